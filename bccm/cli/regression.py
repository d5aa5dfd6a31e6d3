"""What `bccm fit` adds for covariates: their selection, table and figure."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

import bccm
from bccm.cli import inputs
from bccm.cli.output import wrote
from bccm.errors import InputError
from bccm.estimation.covariates import stated
from bccm.estimation.fitted import FittedBCCM
from bccm.io.bytes.files import write_text
from bccm.plotting.style import check_suffix, save
from bccm.report.tables.regression import regression_table
from bccm.report.tables.table import SUFFIXES


def regression_outputs(arguments: Namespace) -> tuple[FittedBCCM, Any]:
    """The model, and the table of the selection if that was asked for."""
    suffixes = {path: Path(path).suffix.lower()[1:] for path in arguments.table}
    if odd := [path for path, suffix in suffixes.items() if suffix not in SUFFIXES]:
        raise InputError(f"{odd[0]}: the coefficients are written as .csv, .md or .tex")
    if arguments.figure:
        check_suffix(arguments.figure)
    model, selection = _selected(arguments) if arguments.select else (inputs.fitted_model_of(arguments), None)
    if model.terms is None:
        raise InputError("--table and --figure need a model with a --covariate")
    texts = regression_table([model]).texts()
    for path, suffix in suffixes.items():
        write_text(path, texts[suffix])
        wrote(path)
    if arguments.figure:
        save(bccm.plot_coefficients(model), arguments.figure)
        wrote(arguments.figure)
    return model, selection


def _selected(arguments: Namespace) -> tuple[FittedBCCM, Any]:
    """The model has all the terms that could be added."""
    if not arguments.covariate:
        raise InputError("--select needs the terms to choose among, in --covariate")
    graph, options = inputs.graph_of(arguments), inputs.model_options(arguments)
    labels = inputs.labels_of(arguments, graph, arguments.labels, arguments.attribute)
    selection, terms = bccm.select_covariates(graph, labels, **options), stated(options.pop("covariates"))
    usable = {name: terms[name] for name, note in selection.note.items() if name in terms and not note}
    return bccm.fit(graph, labels, covariates=usable or terms, **options), selection
