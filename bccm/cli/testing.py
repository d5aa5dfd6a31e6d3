"""The commands `test` and `check`."""

from __future__ import annotations

import textwrap
from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import Any

import bccm
from bccm.cli import inputs
from bccm.cli.numbering import counts_from_zero, key_to_numbers, table_for_people
from bccm.cli.output import Result, wrote
from bccm.errors import InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import TestResult
from bccm.inference.links import backbone_of
from bccm.inference.nested import refines
from bccm.io.writing import GRAPHS, TABLES, check_written_as, write_frame
from bccm.model.summary import as_note
from bccm.options import FAMILIES
from bccm.report.advice import all_in_flags

_SHOWN_ROWS = 20


def run_test(arguments: Namespace) -> Result:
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
    model = inputs.fitted_model_of(arguments)
    if arguments.kind == "links":
        table = bccm.link_significance(model, arguments.dyad, arguments.adjust)
        if arguments.backbone:
            graph, about_edges = backbone_of(model, table, arguments.alpha)
            bccm.write_graph(graph, arguments.backbone, edge_attributes=about_edges)
            wrote(
                f"{arguments.backbone}: {len(graph.edges()[0]):,} of {len(model.graph.edges()[0]):,} occupied dyads"
            )
        about = "p-values: {distribution}; adjusted by {adjust} for {family_size:,} dyads".format(
            **table.attrs
        )
        return _table_result(
            table if arguments.dyad else table.sort_values("p_over", kind="stable"), about, arguments
        )
    options = {"seed": inputs.seed_of(arguments), "n_samples": arguments.samples, "cores": arguments.cores}
    if arguments.kind == "intervals":
        table = bccm.confidence_intervals(model, arguments.level, **options)
        return _table_result(
            table,
            f"{100 * arguments.level:g}% intervals for omega, relative to its largest entry",
            arguments,
            model,
        )
    if arguments.kind == "gof":
        return _test_result(
            bccm.gof_test(model, **options), "the fitted model against one propensity a dyad", arguments
        )
    null = _null_model(arguments, model)
    if null.n_edges < model.n_edges and (arguments.covariate or not model.terms):
        # The null model dropped further vertices.
        by_name = dict(zip(model.graph.vertex_names, model.labels, strict=True))
        labels = [by_name.get(name) for name in null.graph.vertex_names]
        same_way = {
            "covariates": arguments.covariate,
            "missing": arguments.missing,
            **vars(model.fit_options),
        }
        model = bccm.fit(null.graph, labels, **same_way)
    against = " against ".join(
        f"{each.n_blocks} block(s) with {each.degrees} degrees"
        + (f" and {', '.join(each.terms.names)}" if each.terms else "")
        for each in (null, model)
    )
    shuffle = partial(
        bccm.permutation_test, null, model, arguments.samples, arguments.seed, by_degree=arguments.by_degree
    )
    if arguments.kind == "permutation":
        return _test_result(shuffle(), against, arguments)
    bootstrap = _test_result(bccm.lr_test(null, model, **options), against, arguments)
    if model.terms or refines(null, model):
        return bootstrap
    shuffled = shuffle()
    trust = "permutation" if shuffled.is_conclusive else "neither" if model.burstiness else "bootstrap"
    advice = textwrap.fill(_advice(bootstrap.record["p_value"], shuffled.p_value, trust), 100)
    text = f"{bootstrap.text}\n{shuffled!r}\n{advice}"
    more = {
        "permutation_statistic": shuffled.statistic,
        "permutation_p_value": shuffled.p_value,
        "permutation_notes": shuffled.notes,
        "trust": trust,
    }
    return Result(text, bootstrap.record | more)


def _advice(bootstrap: float, permutation: float, trust: str) -> str:
    if trust == "neither":
        return "Trust neither test: the labels cannot be shuffled, and the counts are bursty. Use --family polya."
    if trust == "bootstrap":
        return (
            f"The labels cannot be shuffled, so go by the bootstrap (p = {bootstrap:.4g}), which needs the urn to fit "
            "the counts. It is not valid for blocks that were found in this same graph."
        )
    verdict = "agree" if (bootstrap <= 0.05) == (permutation <= 0.05) else "disagree"
    return (
        f"The two tests {verdict} at the 5% level. Trust the permutation test (p = {permutation:.4g}): it "
        "assumes nothing about the counts, while the bootstrap needs the urn to fit them. Neither is valid "
        "for blocks that were found in this same graph."
    )


def _test_result(result: TestResult, against: str, arguments: Namespace) -> Result:
    result = replace(result, notes=tuple(all_in_flags(result.notes)))
    record = {
        "test": arguments.kind,
        "statistic": result.statistic,
        "p_value": result.p_value,
        "samples": result.n_samples,
        "seed": arguments.seed,
        "notes": result.notes,
    }
    title, _, rest = repr(result).partition("\n")
    return Result(f"{title}\n  tested      {against}\n{rest}", record)


def run_check(arguments: Namespace) -> Result:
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
    about = f"{100 * level:.3g}% intervals from {arguments.samples:,} samples of {FAMILIES[model.family]}"
    shown = _table_result(table.reset_index(), about, arguments)
    return Result("\n".join([shown.text, *map(as_note, all_in_flags(model.notes()))]), shown.record)


def _null_model(arguments: Namespace, model: FittedBCCM) -> FittedBCCM:
    path, attribute, column = arguments.null_labels, arguments.null_attribute, arguments.null_column
    labels, degrees = None, model.degrees
    if path or attribute or column:
        path = path or (None if attribute else arguments.labels)
        labels = inputs.labels_of(
            arguments, model.graph, path, attribute or (None if path else column), column
        )
    elif model.terms:
        labels = model.labels
    elif model.n_blocks == 1:
        degrees = "regular"
    fit_options = vars(replace(model.fit_options, degrees=degrees))
    missing = arguments.missing or "error"
    return bccm.fit(model.graph, labels, covariates=arguments.null_covariate, missing=missing, **fit_options)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _table_result(
    table: Any, about: str, arguments: Namespace, of_blocks: FittedBCCM | None = None
) -> Result:
    if arguments.output:
        write_frame(table, arguments.output)
        wrote(arguments.output)
    shown, notes = table.head(_SHOWN_ROWS), []
    if of_blocks is not None and counts_from_zero(of_blocks):
        shown, notes = table_for_people(shown, of_blocks), [key_to_numbers(of_blocks)]
    lines = [about, shown.to_string(index=False, float_format=_number), *notes]
    if len(table) > _SHOWN_ROWS:
        lines.append(f"The first {_SHOWN_ROWS} of {len(table):,} rows; --output or --json gives all.")
    record = {
        "test": arguments.kind,
        "method": about,
        "rows": table.to_dict("records") if arguments.json else None,
    }
    return Result("\n".join(lines), record)
