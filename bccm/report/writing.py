"""`write_report`: from a graph to its page. The command `report` ends here too."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bccm.core.files.writing import PathLike, write_text
from bccm.errors import InputError, check_choice, check_positive
from bccm.estimation.parallel import progress_bar
from bccm.options import (
    BCCM_SEARCH,
    DEGREES,
    DETECTORS,
    FOLDS,
    LEADING_FAMILIES,
    SEARCHED_STRUCTURES,
    TOP_ON_PAGE,
    ReadOptions,
    options_of,
)
from bccm.prediction.cross_validation import check_folds
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.in_process import analyse, with_directed_blocks
from bccm.report.analysis.recorded_warnings import recording_warnings
from bccm.report.page.questions import N_QUESTIONS, answer_questions, render
from bccm.report.page.section import Section


def write_report(
    graph: Any,
    path: PathLike,
    *,
    labels: Any = None,
    attribute: str | list[str] | None = None,
    covariate: Any = None,
    algorithm: str | list[str] | None = None,
    name: str | None = None,
    missing: str = "error",
    blocks: str | None = None,
    family: str | None = None,
    degrees: str = "observed",
    folds: int = FOLDS,
    top: int = TOP_ON_PAGE,
    pairs: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    cores: int | None = None,
    **options: Any,
) -> dict[str, str]:
    """Analyse a graph, and write the findings as one HTML page, as the command `bccm report` does.

    Parameters
    ----------
    graph
        A graph, in any form that `as_graph` takes.
    path
        The page to write, which ends in .html.
    labels
        A partition to test, in any form that `fit` takes; or a label file, or a list of label files.
    attribute
        One or more vertex attributes to test as partitions.
    covariate
        One term, such as "same:team"; or several, as the `covariates` of `fit`.
    algorithm
        One or more of igraph's algorithms, to run beside the model's own search.
    name
        The data set's name on the page; by default that of its file.
    missing, degrees
        As for `fit`. The degrees are those of the regression.
    blocks, family
        As for `detect`. By default the page takes directed blocks if they predict better, and Pólya's urn if the counts
        are overdispersed.
    folds, top, pairs, time_limit
        As for `cross_validate` and `predict_links`.
    seed, cores
        As for `detect`.
    **options
        The options of `read_graph`, such as `directed` and `vertices`. And `partitions`, `covariates` and `algorithms`,
        as `cross_validate` and `fit` call them, where `partitions` maps names to labels or lists attributes.

    Returns
    -------
    dict
        The answers of the page's first screen, by the keys that `bccm report --json` gives them.
    """
    named = options.pop("partitions", ())
    attributes = [*_as_list(attribute), *([] if isinstance(named, Mapping) else _as_list(named))]
    partitions = {each: {"attribute": each} for each in attributes} | _label_sources(labels)
    if isinstance(named, Mapping):
        partitions |= {key: _label_source(each) for key, each in named.items()}
    if covariate is not None and "covariates" in options:
        raise InputError("give covariate or covariates, and not both")
    covariates = options.pop("covariates", covariate)
    algorithms = list(
        dict.fromkeys([BCCM_SEARCH, *_as_list(algorithm), *_as_list(options.pop("algorithms", None))])
    )
    if unknown := options.keys() - options_of(ReadOptions).keys():
        raise TypeError(f"write_report() got an unexpected keyword argument {min(unknown)!r}")
    check_choice("blocks", blocks or "symmetric", SEARCHED_STRUCTURES)
    check_choice("family", family or "auto", LEADING_FAMILIES)
    check_choice("degrees", degrees, DEGREES)
    check_positive("top", top)
    for each in algorithms:
        check_choice("algorithm", each, DETECTORS)
    file = os.fspath(graph) if isinstance(graph, str | os.PathLike) else None
    entry = options | {
        "path": file,
        "partitions": partitions,
        "covariates": [covariates] if isinstance(covariates, str) else covariates,
        "algorithms": algorithms,
        "regression": {"degrees": degrees},
        "blocks": blocks or "symmetric",
        "family": family or "auto",
    }
    entry |= {"missing": missing, "folds": folds, "top": top, "pairs": pairs, "time_limit": time_limit}
    dataset = Dataset.from_entry(name or (Path(file).name if file else Path(path).stem), entry, seed)
    sections = write_page(dataset, path, cores, chooses_blocks=blocks is None, data=graph)[1]
    return {each.key: each.answer for each in sections}


def _as_list(names: Any) -> list[Any]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def _is_file(labels: Any) -> bool:
    return isinstance(labels, os.PathLike) or (isinstance(labels, str) and os.path.isfile(labels))


def _label_source(labels: Any) -> dict[str, Any]:
    return {"path": os.fspath(labels)} if _is_file(labels) else {"labels": labels}


def _label_sources(labels: Any) -> dict[str, dict[str, Any]]:
    """The argument `labels` as partitions by name."""
    files = labels if isinstance(labels, list) and labels else [labels]
    if all(map(_is_file, files)):
        names = [Path(each).stem for each in files]
        are_distinct = len(set(names)) == len(names)
        return dict(zip(names if are_distinct else map(str, files), map(_label_source, files), strict=True))
    return {} if labels is None else {labels if isinstance(labels, str) else "labels": _label_source(labels)}


def write_page(
    dataset: Dataset, path: PathLike, cores: int | None, chooses_blocks: bool, data: Any = None
) -> tuple[DatasetAnalysis, list[Section]]:
    """Analyse a data set and write its page. `data` is its graph, if it has no file."""
    _check_before_reading(dataset, path)
    with progress_bar(2 + len(dataset.seeds) + N_QUESTIONS, "report", " stages", None) as bar:

        def stage(title: str) -> None:
            bar.update()
            bar.set_description_str(title)

        with recording_warnings() as warnings:
            analysis = analyse(dataset, cores, data, stage)
            stage("choosing the block structure")
            if chooses_blocks and analysis.gain_of_directed_blocks:
                logging.getLogger("bccm").info("directed blocks predict better; starting again with those")
                analysis = with_directed_blocks(analysis)
        sections = answer_questions(analysis, stage, warnings)
    write_text(path, render(analysis, sections))
    return analysis, sections


def _check_before_reading(dataset: Dataset, path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is written as .html")
    folder = next(each for each in Path(path).resolve().parents if each.exists())
    if Path(path).is_dir() or not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path}: cannot be written")
    if dataset.path and not Path(dataset.path).is_file():
        raise InputError(f"{dataset.path}: there is no such file")
    if clashes := dataset.partitions.keys() & dataset.seeds.keys():
        raise InputError(f"{min(clashes)!r} names both a partition and an algorithm")
    check_folds(dataset.folds)
