"""The commands `test` and `check`: hypothesis tests, confidence intervals and the model check."""

from __future__ import annotations

import textwrap
from argparse import Namespace
from dataclasses import replace
from functools import partial

import pandas as pd

import bccm
from bccm.cli import inputs
from bccm.cli.numbering import is_numbered_from_zero, key_to_numbers, renumbered_table
from bccm.cli.output import Result, wrote
from bccm.errors import InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import TestResult
from bccm.inference.links import backbone_of
from bccm.inference.nested import refines
from bccm.io.writing import GRAPHS, TABLES, check_written_as, write_frame
from bccm.model.summary import as_note
from bccm.options import FAMILIES

_SHOWN_ROWS = 20


def run_test(arguments: Namespace) -> Result:
    """Run the test that --kind names."""
    _check_test_flags(arguments)
    model = inputs.fitted_model_of(arguments)
    if arguments.kind == "links":
        return _test_links(model, arguments)
    seed = inputs.seed_of(arguments)
    if arguments.kind == "intervals":
        table = bccm.confidence_intervals(
            model, arguments.level, seed=seed, n_samples=arguments.samples, cores=arguments.cores
        )
        heading = f"{100 * arguments.level:g}% intervals for omega, relative to its largest entry"
        return _table_result(table, heading, arguments, blocks_of=model)
    if arguments.kind == "gof":
        result = bccm.gof_test(model, seed=seed, n_samples=arguments.samples, cores=arguments.cores)
        return _test_result(
            result, "the fitted model against one with a propensity for every dyad", arguments
        )
    return _test_against_null(model, arguments)


def _check_test_flags(arguments: Namespace) -> None:
    """Refuse flags that belong to another --kind. An --output that names a graph file becomes the --backbone."""
    if arguments.output and arguments.kind in ("lr", "permutation", "gof"):
        raise InputError("--output is for --kind links and intervals; this result is printed")
    nulls = arguments.null_labels, arguments.null_attribute, arguments.null_column, arguments.null_covariate
    if any(nulls) and arguments.kind not in ("lr", "permutation"):
        raise InputError("a null partition is for --kind lr and permutation")
    if (arguments.dyad or arguments.backbone) and arguments.kind != "links":
        raise InputError("--dyad and --backbone are for --kind links")
    if arguments.output and check_written_as(arguments.output, "a table", TABLES + GRAPHS) in GRAPHS:
        if arguments.backbone:
            raise InputError("with --backbone, --output is for the table: .csv or .tsv")
        arguments.backbone, arguments.output = arguments.output, None


def _test_links(model: FittedBCCM, arguments: Namespace) -> Result:
    table = bccm.link_significance(model, arguments.dyad, arguments.adjust)
    if arguments.backbone:
        backbone, edge_attributes = backbone_of(model, table, arguments.alpha)
        bccm.write_graph(backbone.with_observed(None), arguments.backbone, edge_attributes=edge_attributes)
        n_kept, n_occupied = len(backbone.edges()[0]), len(model.graph.edges()[0])
        wrote(f"{arguments.backbone}: {n_kept:,} of {n_occupied:,} occupied dyads")
    heading = "p-values: {distribution}; adjusted by {adjust} for {family_size:,} dyads".format(**table.attrs)
    if not arguments.dyad:
        table = table.sort_values("p_over", kind="stable")
    return _table_result(table, heading, arguments)


def _test_against_null(model: FittedBCCM, arguments: Namespace) -> Result:
    """The permutation test alone, or the bootstrap with the permutation test beside it where that applies."""
    null = _null_model(arguments, model)
    if null.n_edges < model.n_edges and (arguments.covariate or not model.terms):
        # The null model dropped further vertices, and both models must describe the same graph.
        label_of = dict(zip(model.graph.vertex_names, model.labels, strict=True))
        labels = [label_of.get(name) for name in null.graph.vertex_names]
        model = bccm.fit(
            null.graph,
            labels,
            covariates=arguments.covariate,
            missing=arguments.missing,
            **vars(model.fit_options),
        )
    tested = f"{_in_words(null)} against {_in_words(model)}"
    permutation_test = partial(
        bccm.permutation_test, null, model, arguments.samples, arguments.seed, by_degree=arguments.by_degree
    )
    if arguments.kind == "permutation":
        return _test_result(permutation_test(), tested, arguments)
    bootstrap = bccm.lr_test(
        null, model, seed=arguments.seed, n_samples=arguments.samples, cores=arguments.cores
    )
    result = _test_result(bootstrap, tested, arguments)
    if model.terms or refines(null, model):
        return result
    permutation = permutation_test()
    if permutation.is_conclusive:
        trust = "permutation"
    elif model.burstiness:
        trust = "neither"
    else:
        trust = "bootstrap"
    advice = textwrap.fill(_which_to_trust(bootstrap.p_value, permutation.p_value, trust), 100)
    extra_fields = {
        "permutation_statistic": permutation.statistic,
        "permutation_p_value": permutation.p_value,
        "permutation_notes": permutation.notes,
        "trust": trust,
    }
    return Result(f"{result.text}\n{permutation!r}\n{advice}", result.record | extra_fields)


def _in_words(model: FittedBCCM) -> str:
    text = f"{model.n_blocks} block(s) with {model.degrees} degrees"
    return f"{text} and {', '.join(model.terms.names)}" if model.terms else text


def _which_to_trust(bootstrap_p: float, permutation_p: float, trust: str) -> str:
    if trust == "neither":
        return (
            "Trust neither test: the labels cannot be shuffled, and the counts are overdispersed. "
            "Use --family polya."
        )
    if trust == "bootstrap":
        return (
            f"The labels cannot be shuffled, so go by the bootstrap (p = {bootstrap_p:.4g}), which assumes that the "
            "model fits the counts. It is not valid for blocks that were found in this same graph."
        )
    verdict = "agree" if (bootstrap_p <= 0.05) == (permutation_p <= 0.05) else "disagree"
    return (
        f"The two tests {verdict} at the 5% level. Trust the permutation test (p = {permutation_p:.4g}): it "
        "assumes nothing about the counts, while the bootstrap assumes that the model fits them. Neither is valid "
        "for blocks that were found in this same graph."
    )


def _test_result(result: TestResult, tested: str, arguments: Namespace) -> Result:
    record = {
        "test": arguments.kind,
        "statistic": result.statistic,
        "p_value": result.p_value,
        "samples": result.n_samples,
        "seed": arguments.seed,
        "notes": result.notes,
    }
    title, _, rest = repr(result).partition("\n")
    return Result(f"{title}\n  tested      {tested}\n{rest}", record)


def run_check(arguments: Namespace) -> Result:
    """Compare statistics of the graph with those of samples from its model."""
    from bccm.plotting.style import check_suffix, save

    if arguments.figure:
        check_suffix(arguments.figure)
    model = inputs.fitted_model_of(arguments)
    options = {"level": arguments.level, "n_samples": arguments.samples, "cores": arguments.cores}
    table = bccm.check(model, inputs.seed_of(arguments), **options)
    if arguments.figure:
        save(bccm.plot_check({FAMILIES[model.family]: table}), arguments.figure)
        wrote(arguments.figure)
    level = table.attrs["level"]
    heading = f"{100 * level:.3g}% intervals from {arguments.samples:,} samples of {FAMILIES[model.family]}"
    shown = _table_result(table.reset_index(), heading, arguments)
    return Result("\n".join([shown.text, *map(as_note, model.notes())]), shown.record)


def _null_model(arguments: Namespace, model: FittedBCCM) -> FittedBCCM:
    """The simpler model that the --null flags describe.

    Without a null partition, it is the model without its covariates; or, if it has none, without its blocks; or, if
    it has only one block, with regular degrees.
    """
    path, attribute, column = arguments.null_labels, arguments.null_attribute, arguments.null_column
    labels, degrees = None, model.degrees
    if path or attribute or column:
        if not (path or attribute):
            # --null-column alone names a column of --labels, or else of the vertex table.
            path = arguments.labels
            attribute = None if path else column
        labels = inputs.labels_of(arguments, model.graph, path, attribute, column)
    elif model.terms:
        labels = model.labels
    elif model.n_blocks == 1:
        degrees = "regular"
    fit_options = vars(replace(model.fit_options, degrees=degrees))
    missing = arguments.missing or "error"
    return bccm.fit(model.graph, labels, covariates=arguments.null_covariate, missing=missing, **fit_options)


def _format_number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:z.4g}"


def _table_result(
    table: pd.DataFrame, heading: str, arguments: Namespace, blocks_of: FittedBCCM | None = None
) -> Result:
    """Write the table to --output, and show its first rows. `blocks_of` is the model whose blocks the rows name."""
    if arguments.output:
        write_frame(table, arguments.output)
        wrote(arguments.output)
    shown, notes = table.head(_SHOWN_ROWS), []
    if blocks_of is not None and is_numbered_from_zero(blocks_of):
        shown, notes = renumbered_table(shown, blocks_of), [key_to_numbers(blocks_of)]
    lines = [heading, shown.to_string(index=False, float_format=_format_number), *notes]
    if len(table) > _SHOWN_ROWS:
        lines.append(f"The first {_SHOWN_ROWS} of {len(table):,} rows; --output or --json gives all.")
    record = {
        "test": arguments.kind,
        "method": heading,
        "rows": table.to_dict("records") if arguments.json else None,
    }
    return Result("\n".join(lines), record)
