"""The commands `fit`, `compare`, `sample`, `plot` and `detect`."""

from __future__ import annotations

import logging
from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

import bccm
from bccm.cli import inputs
from bccm.cli.numbering import is_numbered_from_zero, key_to_numbers, renumbered
from bccm.cli.output import Result, wrote
from bccm.cli.prediction import with_held_out
from bccm.core.algorithms import NotApplicable
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.errors import InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import NO_BLOCKS, with_combinations
from bccm.io.labels.partitions import partition_graph
from bccm.io.writing import blank_if_isolated, edge_list, frame_text, write_frame
from bccm.model.summary import MAX_SHOWN_BLOCKS, as_text


def _model_result(model: FittedBCCM, save: str | None, **extra_fields: Any) -> Result:
    """Save the model if `save` names a file, and return its summary. `extra_fields` are added to the JSON."""
    if save:
        model.save(save)
        wrote(save)
    record = {
        "vertices": model.n_vertices,
        "edges": model.n_edges,
        "directed": model.directed,
        "self_loops": model.self_loops,
        **model.scores(),
        "description_length": model.description_length,
        "family": model.family,
        "notes": model.notes(),
    }
    if model.terms is not None:
        extra_fields["coefficients"] = model.coefficients.reset_index().to_dict("records")
    # The blocks' numbers appear only in the block matrix, which is not printed if it is large.
    is_renumbered = is_numbered_from_zero(model) and model.n_blocks <= MAX_SHOWN_BLOCKS
    text = as_text(renumbered(model) if is_renumbered else model)
    if is_renumbered and model.n_blocks > 1:
        text += f"\n{key_to_numbers(model)}"
    return Result(text, {**record, **extra_fields})


def run_fit(arguments: Namespace) -> Result:
    """Fit a model, or load one, and summarise it."""
    if not (arguments.table or arguments.figure or arguments.select):
        return _model_result(inputs.fitted_model_of(arguments), arguments.save)
    from bccm.cli.regression import fit_regression

    model, selection = fit_regression(arguments)
    if selection is None:
        return _model_result(model, arguments.save)
    result = _model_result(model, arguments.save, selection=selection.reset_index().to_dict("records"))
    shown = selection.to_string(
        float_format="{:,.4g}".format,
        formatters=dict.fromkeys(selection.columns[:4], "{:z,.2f}".format),
        na_rep="",
        index_names=False,
    )
    return Result(f"{result.text}\nThe terms in order of their gain:\n{shown}", result.record)


def run_compare(arguments: Namespace) -> Result:
    """Rank the partitions from attributes, label files and algorithms."""
    inputs.take_columns(arguments)
    if not (arguments.labels or arguments.attribute or arguments.algorithm):
        raise InputError("there is nothing to compare; give --labels, --attribute or --algorithm")
    if arguments.folds and not arguments.cross_validate:
        raise InputError("--folds needs --cross-validate")
    if arguments.cross_validate and arguments.covariate:
        raise InputError("--cross-validate judges blocks alone, and takes no --covariate")
    graph = inputs.graph_of(arguments)
    # The most attributes that are crossed into one partition. With 0, the model without blocks is left out too.
    combine = arguments.combine or (2 if arguments.vertices else 0)
    labellings: dict[str, Any] = {NO_BLOCKS: None} if combine else {}
    labellings |= {name: name for name in with_combinations(arguments.attribute, combine or 1)}
    for name, path in inputs.named_label_files(arguments).items():
        labellings[name] = inputs.labels_of(arguments, graph, path, None)
    graph, partitions = partition_graph(graph, labellings, arguments.missing or "error")
    labels = {name: partition.codes for name, partition in partitions.items()}
    given, skipped = dict(labels), {}
    settings = Settings(
        arguments.blocks or "symmetric", family=arguments.family, time_limit=arguments.time_limit
    )
    for name in arguments.algorithm:
        logging.getLogger("bccm").info(f"running {name}")
        try:
            labels[name] = DETECTOR_OF[name](graph, settings)(inputs.seed_of(arguments))
        except NotApplicable as reason:
            skipped[name] = str(reason)
    if not labels:
        raise InputError("; ".join(skipped.values()))
    table = bccm.compare(graph, labels, criterion=arguments.criterion, **inputs.model_options(arguments))
    if arguments.cross_validate:
        table, text = with_held_out(arguments, graph, given, table)
    else:
        text = table.reset_index().to_string(index=False, float_format="{:z,.2f}".format)
    lines, records = [text], table.reset_index().to_dict("records")
    for name, note in skipped.items():
        lines.append(f"{name}: NA, {note}")
        records.append({"partition": name, "note": note})
    return Result("\n".join(lines), records)


def run_sample(arguments: Namespace) -> Result:
    """Draw one graph from a model, and write or print it."""
    model = inputs.model_of(arguments)
    if arguments.edges:
        model = model.with_edges(arguments.edges)
    graph = model.sample(inputs.seed_of(arguments))
    if (unit := inputs.unit_of(model)) != 1:
        logging.getLogger("bccm").info(
            f"the weights count units of {unit:g}; --unit 1 reads them as they are"
        )
    record = {"vertices": graph.n_vertices, "edges": graph.n_edges, "seed": arguments.seed}
    if arguments.output:
        bccm.write_graph(graph, arguments.output)
        return Result(f"wrote {arguments.output}: {graph.describe()}", {**record, "output": arguments.output})
    if arguments.json:
        return Result("", {**record, "rows": graph.to_pandas().to_dict("records")})
    return Result(frame_text(edge_list(graph)).removesuffix("\n"), None)


def run_plot(arguments: Namespace) -> Result:
    """Draw the network, its blocks or one of its matrices into a file."""
    from bccm.plotting.style import check_suffix, save

    check_suffix(arguments.output)
    model = inputs.model_of(arguments) if arguments.kind == "omega" else inputs.fitted_model_of(arguments)
    if is_numbered_from_zero(model) and model.n_blocks > 1:
        logging.getLogger("bccm").info(key_to_numbers(model))
    if arguments.kind == "omega":
        figure = bccm.plot_omega(renumbered(model))
    elif arguments.kind == "adjacency":
        figure = bccm.plot_adjacency(renumbered(model))
    else:
        figure = bccm.plot_network(
            renumbered(model), arguments.seed or 0, by_block=arguments.kind == "blocks"
        )
    save(figure, arguments.output)
    return Result(f"wrote {arguments.output}", {"output": arguments.output})


def run_detect(arguments: Namespace) -> Result:
    """Search for blocks, write the files that were asked for, and summarise the model."""
    graph = inputs.graph_of(arguments)
    initial = inputs.labels_of(arguments, graph, arguments.labels, arguments.attribute)
    options = {
        flag: getattr(arguments, flag) for flag in ("family", "blocks", "n_blocks", "restarts", "cores")
    }
    model = bccm.detect(graph, arguments.criterion, inputs.seed_of(arguments), initial=initial, **options)
    own_probabilities = None
    if arguments.membership:
        table = bccm.membership(model, arguments.seed, cores=arguments.cores)
        own_probabilities = table.to_numpy()[np.arange(len(table)), model.partition.codes]
        table.loc[~model.graph.has_edges] = np.nan
        write_frame(table.round(4).reset_index(), arguments.membership)
        wrote(arguments.membership)
    if arguments.output:
        if own_probabilities is None:
            own_probabilities = bccm.certainty(model, arguments.seed, cores=arguments.cores)
        bccm.write_labels(model, arguments.output, probabilities=own_probabilities)
        wrote(arguments.output)
    if arguments.hierarchy:
        levels = {
            f"level_{k}": blank_if_isolated(level.labels, model.graph)
            for k, level in enumerate(bccm.hierarchy(model))
        }
        write_frame(pd.DataFrame({"vertex": model.graph.vertex_names, **levels}), arguments.hierarchy)
        wrote(arguments.hierarchy)
    labels = dict(zip(model.graph.vertex_names, model.labels.tolist(), strict=True))
    text, record = _model_result(
        model,
        arguments.save,
        criterion=arguments.criterion,
        log_evidence=model.log_evidence,
        seed=arguments.seed,
        labels=labels,
    )
    if arguments.criterion == "evidence":
        text += f"\nIts log evidence is {model.log_evidence:,.1f}."
    return Result(text, record)
