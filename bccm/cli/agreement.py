"""The command `agree`: how far two partitions agree, each from a label file or a saved model."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

import numpy as np

import bccm
from bccm.cli.output import Result
from bccm.errors import InputError
from bccm.graph.agreement import agreement_on_sides, share_in_commonest
from bccm.graph.partition import Partition
from bccm.model.file import is_saved_model

_SHOWN_NAMES = 3


def _partition_in(path: str, column: str | None, arguments: Namespace) -> tuple[dict[str, Any], set[str]]:
    """Each vertex's label by its name; and the names on the right side, if the file is a two-mode model."""
    if not is_saved_model(path):
        options = {"vertex_column": arguments.vertex_column, "encoding": arguments.encoding}
        options |= {"sheet": arguments.label_sheet, "format": arguments.label_format}
        return bccm.read_labels(path, column=column, allow_missing=True, **options), set()
    model = bccm.load_model(path)
    names = np.array(list(map(str, range(model.n_vertices) if model.names is None else model.names)), object)
    # The block of a vertex without edges means nothing.
    has_edges = model.urn.out_stubs + model.urn.in_stubs > 0
    if isinstance(model, bccm.FittedBCCM):
        has_edges = model.graph.has_edges
    labels = dict(zip(names[has_edges], model.partition.codes[has_edges], strict=True))
    return labels, set() if model.sides is None else set(names[model.sides])


def run_agree(arguments: Namespace) -> Result:
    paths, columns = (arguments.first, arguments.second), arguments.label_column or [None]
    if len(columns) > 2:
        raise InputError("give --label-column once for both files, or once for each")
    (first, on_right), (second, also_on_right) = (
        _partition_in(path, column, arguments)
        for path, column in zip(paths, (columns[0], columns[-1]), strict=True)
    )
    shared = [name for name in first if name in second]
    if len(shared) < 2:
        raise InputError(f"{paths[0]} and {paths[1]} share fewer than two vertices; they are matched by name")
    ours, theirs = (
        Partition.from_labels([each[name] for name in shared], len(shared)) for each in (first, second)
    )
    is_right = np.array([name in on_right or name in also_on_right for name in shared])
    alike = agreement_on_sides(ours.codes, theirs.codes, is_right)
    inside = [share_in_commonest(ours.codes, theirs.codes), share_in_commonest(theirs.codes, ours.codes)]
    unmatched = [
        [name for name in first if name not in second],
        [name for name in second if name not in first],
    ]
    lines = [
        f"On {len(shared):,} shared vertices, in {ours.n_blocks:,} and {theirs.n_blocks:,} blocks: adjusted Rand "
        f"{alike.adjusted_rand:z.3f} (1 if equal, 0 by chance), NMI {alike.nmi:.3f}.",
        f"The first partition's blocks tell those of the second for {inside[0]:.0%} of them, and the reverse for "
        f"{inside[1]:.0%}.",
    ]
    for path, names in zip(paths, unmatched, strict=True):
        if names:
            shown = ", ".join(names[:_SHOWN_NAMES]) + (", ..." if names[_SHOWN_NAMES:] else "")
            lines.append(f"Left out, since only {path} gives them a block: {len(names):,} ({shown}).")
    record = {
        "vertices": len(shared),
        "blocks": [ours.n_blocks, theirs.n_blocks],
        **alike._asdict(),
        "share_in_commonest": inside,
        "only_in_first": unmatched[0],
        "only_in_second": unmatched[1],
    }
    return Result("\n".join(lines), record)
