"""Read the file of a data set, or of a row of a study, in any format."""

from __future__ import annotations

import re
from collections.abc import Sequence

from bccm.core.comparison import LoadedGraph
from bccm.errors import InputError
from bccm.io.assembly.choosing import SeveralNetworks
from bccm.io.tables.vertex_tables import VERTEX_FILE
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.loading import load
from workflow.reproduction.jobs.datasets import with_settings
from workflow.reproduction.load.downloads import DownloadStatus
from workflow.reproduction.load.reading import karate_of_networkx


def load_networks(
    dataset: Dataset, download: DownloadStatus | None, sha256: str | None, takes_all: bool
) -> list[LoadedGraph]:
    """The file's network. If it holds several and none is chosen, `takes_all` gives each as `name.network`."""
    if download and download.why_missing:
        if not download.file.stand_in:
            return [LoadedGraph(dataset.name, download.why_missing)]
        return [load(with_settings(dataset, path=None), data=karate_of_networkx())]
    try:
        return [load(dataset, sha256)]
    except InputError as error:
        if not takes_all:
            raise
        if not (names := _networks_offered(error)) or "network" in dataset.read_options:
            raise InputError(f"{error}\nIn a sample sheet, each file can have settings of its own.") from None
    # Names that repeat give way to positions. In an archive, a table of vertices is no network.
    choices = names if len(set(names)) == len(names) else [str(k + 1) for k in range(len(names))]
    return [
        load(
            with_settings(
                dataset, name=f"{dataset.name}.{each}", read_options=dataset.read_options | {"network": each}
            )
        )
        for each in choices
        if not re.search(VERTEX_FILE, each)
    ]


def _networks_offered(error: BaseException | None) -> Sequence[str]:
    while error and not isinstance(error, SeveralNetworks):
        error = error.__context__
    return error.names if isinstance(error, SeveralNetworks) else ()
