"""The commands `predict` and `score`, and the flag --cross-validate of `compare`."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict
from typing import Any

import pandas as pd

import bccm
from bccm.cli import inputs
from bccm.cli.output import Result, wrote
from bccm.core.graph import Multigraph
from bccm.errors import InputError
from bccm.io.writing import write_frame
from bccm.model.bccm import BCCM
from bccm.options import FOLDS, TOP
from bccm.prediction.links import MEANING

# If the table goes into a file, so many of its rows are printed.
_SHOWN = 10
_MEANING_OF_GAIN = (
    "gain is the log-likelihood of hidden pairs over that of no blocks. It is clear beyond two std_error and 3 nats.\n"
    "Each algorithm ran anew in each fold, but labels computed from this graph have seen the hidden pairs."
)


def run_predict(arguments: Namespace) -> Result:
    """List the likeliest missing ties, or score the pairs of a file."""
    if arguments.pairs and arguments.top:
        raise InputError("--pairs scores the pairs that it lists, so --top does not apply")
    table = bccm.predict_links(
        inputs.graph_of(arguments),
        arguments.pairs,
        arguments.top or TOP,
        inputs.seed_of(arguments),
        cores=arguments.cores,
    )
    record = {"meaning": MEANING, **table.attrs, "seed": arguments.seed, "pairs": table.to_dict("records")}
    if arguments.output:
        write_frame(table, arguments.output)
        wrote(arguments.output)
    if table.empty:
        return Result("There is no pair to score.", record)
    shown = table.head(_SHOWN) if arguments.output else table
    lines = [shown.to_string(index=False, float_format="{:.3g}".format)]
    if len(shown) < len(table):
        lines.append(f"... and {len(table) - len(shown):,} more")
    return Result("\n".join([*lines, MEANING]), record)


def with_held_out(
    arguments: Namespace, graph: Multigraph, given: dict[str, Any], table: pd.DataFrame
) -> tuple[pd.DataFrame, str]:
    """The table of `compare` with the columns of `cross_validate`, in order of the gain; and its text."""
    held_out = bccm.cross_validate(
        graph,
        given,
        [name for name in arguments.algorithm if name in table.index],
        arguments.folds or FOLDS,
        inputs.seed_of(arguments),
        time_limit=arguments.time_limit,
        **{flag: value for flag in ("blocks", "degrees", "family") if (value := getattr(arguments, flag))},
    )
    table = held_out[["gain", "std_error", "auc"]].join(table)
    criteria = ["aic", "bic", *(["log_evidence"] if "log_evidence" in table else [])]
    text = table.reset_index()[["partition", "blocks", "gain", "std_error", "auc", *criteria]].to_string(
        index=False, float_format="{:z,.1f}".format, formatters={"auc": "{:.3f}".format}, na_rep="NA"
    )
    return table, f"{text}\n{_MEANING_OF_GAIN}"


def run_score(arguments: Namespace) -> Result:
    """Say how well a saved model predicts a graph, and give the graph's probability. One may be undefined."""
    model = bccm.load_model(arguments.model)
    graph = inputs.graph_of(arguments, model)
    record: dict[str, Any] = {"edges": graph.n_edges, "log_probability": None, "possible": False}
    lines, errors = [], []
    for title, part in (("No probability of the whole graph", _probability), ("No prediction", _prediction)):
        try:
            text, fields = part(model, graph, arguments)
        except InputError as error:
            text, fields = f"{title}: {error}.", {}
            errors.append(str(error))
        lines.append(text)
        record |= fields
    if len(errors) == len(lines):
        raise InputError(f"{arguments.graph}: {'; and '.join(errors)}")
    return Result("\n".join(lines), record)


def _prediction(model: Any, graph: Multigraph, arguments: Namespace) -> Result:
    score = bccm.score_graph(model, graph, arguments.seed or 0)
    # On a terminal the last line is the one that is read, so the verdict goes there.
    verdict, *details = str(score).splitlines()
    return Result("\n".join([*details, verdict]), {"prediction": asdict(score)})


def _probability(model: BCCM, graph: Multigraph, _: Namespace) -> Result:
    value = model.with_edges(graph.n_edges).log_probability(graph, model.likelihood)
    is_possible = value > float("-inf")
    text = f"log-probability {value:z,.3f} ({model.likelihood}, given its {graph.n_edges:,} edges)"
    if not is_possible:
        text = "the model cannot give this graph, which has edges where the fit allows none, or allows fewer."
    return Result(
        f"With the estimates taken as true: {text}", {"log_probability": value, "possible": is_possible}
    )
