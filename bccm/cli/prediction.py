"""The commands `predict` and `score`, and the flag --cross-validate of `compare`."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict
from typing import Any

import pandas as pd

import bccm
from bccm.cli import inputs
from bccm.cli.output import Result, wrote
from bccm.errors import InputError, blaming
from bccm.graph import Multigraph
from bccm.io.writing import write_frame
from bccm.model import BCCM
from bccm.options import FOLDS, TOP
from bccm.prediction.links import MEANING

# If the table goes into a file, so many of its rows are printed.
_SHOWN = 10
_MEANING_OF_GAIN = (
    "gain is the log-likelihood of hidden pairs over that of no blocks, in nats. Within two std_error of 0 it shows "
    "nothing.\nEach algorithm ran anew in each fold, "
    "but labels that were found in this graph have seen the hidden pairs."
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
    """Say how well a saved model predicts a graph, and give the graph's probability. Either may not be defined."""
    model = bccm.load_model(arguments.model)
    graph = inputs.graph_of(arguments, model)
    lines: list[str] = []
    record: dict[str, Any] = {"edges": graph.n_edges, "log_probability": None, "possible": False}
    try:
        score = bccm.score_graph(model, graph, arguments.seed or 0)  # type: ignore[arg-type]
    except InputError as error:
        no_prediction: InputError | None = error
    else:
        no_prediction, lines, record["prediction"] = None, [str(score)], asdict(score)
    try:
        with blaming(arguments.graph if no_prediction else None):
            value = model.with_edges(graph.n_edges).log_probability(graph, model.likelihood)
    except InputError as error:
        if no_prediction:
            raise
        lines.append(f"The graph as a whole has no probability under the fit: {error}.")
    else:
        record |= {"log_probability": value, "possible": value > float("-inf")}
        lines.append(_probability_in_words(model, graph, value))
    if no_prediction:
        lines.append(f"No prediction: {no_prediction}.")
    return Result("\n".join(lines), record)


def _probability_in_words(model: BCCM, graph: Multigraph, value: float) -> str:
    if value > float("-inf"):
        return f"log-probability {value:,.3f} ({model.likelihood}, given its {graph.n_edges:,} edges)"
    return "The model cannot give this graph exactly: some dyad with edges has the propensity 0, or too few balls."
