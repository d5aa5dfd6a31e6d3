"""What `bccm fit` adds for covariates: their selection, table and figure."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import pandas as pd

import bccm
from bccm.cli import inputs
from bccm.cli.output import wrote
from bccm.core.files.writing import write_text
from bccm.errors import InputError
from bccm.estimation.covariates import parse_covariates
from bccm.estimation.fitted import FittedBCCM
from bccm.plotting.style import check_suffix, save
from bccm.report.tables.regression import regression_table
from bccm.report.tables.table import SUFFIXES


def fit_regression(arguments: Namespace) -> tuple[FittedBCCM, pd.DataFrame | None]:
    """Fit the model, and write its --table and --figure. Return it and, with --select, the ranking of its terms."""
    suffixes = {path: Path(path).suffix.lower()[1:] for path in arguments.table}
    if unsupported := [path for path, suffix in suffixes.items() if suffix not in SUFFIXES]:
        raise InputError(f"{unsupported[0]}: the coefficients are written as .csv, .md or .tex")
    if arguments.figure:
        check_suffix(arguments.figure)
    if arguments.select:
        model, selection = _select_terms(arguments)
    else:
        model, selection = inputs.fitted_model_of(arguments), None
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


def _select_terms(arguments: Namespace) -> tuple[FittedBCCM, pd.DataFrame]:
    """The model with every term that could be added, and the ranking of the terms by their gain."""
    if not arguments.covariate:
        raise InputError("--select needs the terms to choose among, in --covariate")
    graph, options = inputs.graph_of(arguments), inputs.model_options(arguments)
    labels = inputs.labels_of(arguments, graph, arguments.labels, arguments.attribute)
    selection = bccm.select_covariates(graph, labels, **options)
    terms = parse_covariates(options.pop("covariates"))
    # A term that could not be added has a note that says why.
    usable = {name: terms[name] for name, note in selection.note.items() if name in terms and not note}
    return bccm.fit(graph, labels, covariates=usable or terms, **options), selection
