"""What each command does."""

from __future__ import annotations

import logging
from argparse import Namespace
from pathlib import Path
from typing import Any

import bccm
from bccm.cli import inputs
from bccm.cli.output import Result
from bccm.detection.algorithms import NotApplicable
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.errors import InputError, blaming
from bccm.estimation.fitted import FittedBCCM
from bccm.io.labelling import partition_graph
from bccm.io.writing import frame_text, write_frame

_SHOWN_ROWS = 20


def _wrote(path: str) -> None:
    logging.getLogger("bccm").info(f"wrote {path}")


def _described(model: FittedBCCM, save: str | None, **more: Any) -> Result:
    if save:
        model.save(save)
        _wrote(save)
    record = {
        "vertices": model.n_vertices,
        "edges": model.n_edges,
        "directed": model.directed,
        "self_loops": model.self_loops,
        **model.scores(),
        "description_length": model.description_length,
    }
    return Result(repr(model), {**record, **more})


def run_fit(arguments: Namespace) -> Result:
    return _described(inputs.fitted_model_of(arguments), arguments.save)


def run_compare(arguments: Namespace) -> Result:
    if not (arguments.labels or arguments.attribute or arguments.algorithm):
        raise InputError("there is nothing to compare; give --labels, --attribute or --algorithm")
    graph = inputs.graph_of(arguments)
    stems = [Path(path).stem for path in arguments.labels]
    others = [*arguments.attribute, *arguments.algorithm]
    if clashes := set(arguments.attribute) & set(arguments.algorithm):
        raise InputError(f"{clashes.pop()!r} names both an attribute and an algorithm")
    labellings = {name: name for name in arguments.attribute}
    for path, stem in zip(arguments.labels, stems, strict=True):
        labellings[stem if [*stems, *others].count(stem) == 1 else path] = inputs.labels_of(
            arguments, graph, path, None
        )
    graph, partitions = partition_graph(graph, labellings)
    labels = {name: partition.codes for name, partition in partitions.items()}
    skipped = {}
    settings = Settings(arguments.blocks or "symmetric", time_limit=arguments.time_limit)
    for name in arguments.algorithm:
        logging.getLogger("bccm").info(f"running {name}")
        try:
            labels[name] = DETECTOR_OF[name](graph, settings)(inputs.seed_of(arguments))
        except NotApplicable as reason:
            skipped[name] = str(reason)
    if not labels:
        raise InputError("; ".join(skipped.values()))
    table = bccm.compare(
        graph, labels, criterion=arguments.criterion, **inputs.model_options(arguments)
    ).reset_index()
    lines = [
        table.to_string(index=False, float_format="{:,.2f}".format),
        *(f"{n}: NA, {why}" for n, why in skipped.items()),
    ]
    return Result(
        "\n".join(lines),
        [*table.to_dict("records"), *({"partition": n, "note": why} for n, why in skipped.items())],
    )


def run_test(arguments: Namespace) -> Result:
    if arguments.output and arguments.kind in ("lr", "gof"):
        raise InputError("--output is for --kind links and intervals; this result is printed")
    if (arguments.null_labels or arguments.null_attribute) and arguments.kind != "lr":
        raise InputError("a null partition is for --kind lr")
    if arguments.dyad and arguments.kind != "links":
        raise InputError("--dyad is for --kind links")
    model = inputs.fitted_model_of(arguments)
    if arguments.kind == "links":
        table = bccm.link_significance(model, arguments.dyad, arguments.adjust)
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
            table, f"{100 * arguments.level:g}% intervals for omega, relative to its largest entry", arguments
        )
    if arguments.kind == "gof":
        result, against = bccm.gof_test(model, **options), "the fitted model against one propensity a dyad"
    else:
        null = _null_model(arguments, model)
        result = bccm.lr_test(null, model, **options)
        against = " against ".join(
            f"{each.n_blocks} block(s) with {each.degrees} degrees" for each in (null, model)
        )
    record = {
        "test": arguments.kind,
        "statistic": result.statistic,
        "p_value": result.p_value,
        "samples": result.n_samples,
    }
    return Result(f"{result!r}\n  tested      {against}", {**record, "seed": arguments.seed})


def _null_model(arguments: Namespace, model: FittedBCCM) -> FittedBCCM:
    labels = inputs.labels_of(arguments, model.graph, arguments.null_labels, arguments.null_attribute)
    degrees = "regular" if labels is None and model.n_blocks == 1 else model.degrees
    return bccm.fit(model.graph, labels, model.blocks, degrees, model.likelihood, model.convention)


def _table_result(table: Any, about: str, arguments: Namespace) -> Result:
    if arguments.output:
        write_frame(table, arguments.output)
        _wrote(arguments.output)
    lines = [about, table.head(_SHOWN_ROWS).to_string(index=False, float_format="{:.4g}".format)]
    if len(table) > _SHOWN_ROWS:
        lines.append(f"The first {_SHOWN_ROWS} of {len(table):,} rows; --output or --json gives all.")
    record = {
        "test": arguments.kind,
        "method": about,
        "rows": table.to_dict("records") if arguments.json else None,
    }
    return Result("\n".join(lines), record)


def run_sample(arguments: Namespace) -> Result:
    model = inputs.model_of(arguments)
    graph = (model.with_edges(arguments.edges) if arguments.edges else model).sample(
        inputs.seed_of(arguments)
    )
    record = {"vertices": graph.n_vertices, "edges": graph.n_edges, "seed": arguments.seed}
    if arguments.output:
        bccm.write_graph(graph, arguments.output)
        return Result(f"wrote {arguments.output}: {graph.describe()}", {**record, "output": arguments.output})
    if arguments.json:
        return Result("", {**record, "rows": graph.to_pandas().to_dict("records")})
    return Result(frame_text(graph.to_pandas()).removesuffix("\n"), None)


def run_score(arguments: Namespace) -> Result:
    model = bccm.load_model(arguments.model)
    graph = inputs.graph_of(arguments, model.directed)
    with blaming(arguments.graph):
        value = model.with_edges(graph.n_edges).log_probability(graph, model.likelihood)
    is_possible = value > float("-inf")
    text = f"log-probability {value:,.3f} ({model.likelihood}, given its {graph.n_edges:,} edges)"
    if not is_possible:
        text += "\nThe model cannot give this graph: some dyad has propensity 0, or more edges than balls."
    return Result(text, {"edges": graph.n_edges, "log_probability": value, "possible": is_possible})


def run_plot(arguments: Namespace) -> Result:
    from bccm.plotting.style import check_suffix, save

    check_suffix(arguments.output)
    if arguments.kind == "omega":
        figure = bccm.plot_omega(inputs.model_of(arguments))
    else:
        figure = bccm.plot_network(
            inputs.fitted_model_of(arguments), arguments.seed or 0, by_block=arguments.kind == "blocks"
        )
    save(figure, arguments.output)
    return Result(f"wrote {arguments.output}", {"output": arguments.output})


def run_detect(arguments: Namespace) -> Result:
    graph = inputs.graph_of(arguments)
    initial = inputs.labels_of(arguments, graph, arguments.labels, arguments.attribute)
    options = {flag: getattr(arguments, flag) for flag in ("blocks", "n_blocks", "restarts", "cores")}
    model = bccm.detect(graph, arguments.criterion, inputs.seed_of(arguments), initial=initial, **options)
    if arguments.output:
        bccm.write_labels(model, arguments.output)
        _wrote(arguments.output)
    labels = dict(zip(model.graph.vertex_names, model.labels.tolist(), strict=True))
    return _described(
        model, arguments.save, criterion=arguments.criterion, seed=arguments.seed, labels=labels
    )
