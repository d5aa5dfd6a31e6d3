"""The tables and figures of a user's data set."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import pandas as pd

from bccm.detection.membership import certainty
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.graph import Multigraph
from bccm.graph.agreement import equal_partitions
from bccm.graph.partition import by_side
from bccm.io.writing import write_frame
from bccm.options import BCCM_SEARCH, FAMILIES
from bccm.plotting.blocks import plot_omega
from bccm.plotting.networks import plot_network
from bccm.plotting.style import placeholder, save_both
from bccm.report.analysis.loading import LoadedGraph
from bccm.report.analysis.partition_scores import PartitionScores
from bccm.report.tables.comparison import ranking

_PANELS = 4


def write_outputs(loaded: LoadedGraph, data: PartitionScores, tables: Path, figures: Path, seed: int) -> None:
    ranking(data).write(tables)
    ranked = data.ranked(data.leading)
    if loaded.graph is None or not ranked:
        for name in ("network", "omega"):
            save_both(
                placeholder(data.absence if loaded.graph is None else "No algorithm applies."), figures / name
            )
        for name in ("labels", "omega"):
            write_frame(pd.DataFrame(columns=["missing"]), tables / f"{name}.csv")
        return
    graph = loaded.graph.with_isolated(data.added_vertices, data.added_sides)
    fits = {
        family: {name: fit(graph, data.labels[name], data.blocks, family=family) for name in ranked}
        for family in FAMILIES
    }
    models = fits[data.family]
    labels = label_table(graph, data, ranked)
    if BCCM_SEARCH in models:
        chances = certainty(models[BCCM_SEARCH], seed, progress=False).round(3)
        labels.insert(labels.shape[1], f"{BCCM_SEARCH}_probability", chances, allow_duplicates=True)
    write_frame(labels, tables / "labels.csv")
    classes, bursty = (
        pd.concat({name: model.class_table() for name, model in fits[family].items()}, names=["partition"])
        for family in ("wallenius", "polya")
    )
    classes = classes.assign(
        omega=classes.omega.map("{:.8g}".format), polya_omega=bursty.omega.map("{:.4g}".format)
    )
    columns = ["partition", "source_block", "target_block", "edges", "omega", "polya_omega"]
    write_frame(classes.reset_index()[columns], tables / "omega.csv")

    # The best partition, then the user's own, then the next best.
    shown = distinct_panels(models, [ranked[0], *data.given, *ranked], data.given, _PANELS)
    shown = {
        f"{name} (AIC {model.aic:,.0f})": model
        for name, model in sorted(shown.items(), key=lambda p: p[1].aic)
    }
    title = f"{data.name}, under {FAMILIES[data.family]}"
    save_both(plot_network(shown, seed, title=title), figures / "network")
    save_both(plot_omega(shown, title=title), figures / "omega")


def label_table(graph: Multigraph, data: PartitionScores, names: Iterable[str]) -> pd.DataFrame:
    labels = pd.DataFrame({name: data.labels[name] for name in names})
    labels.insert(0, "vertex", graph.vertex_names, allow_duplicates=True)
    return labels


def distinct_panels(
    models: Mapping[str, FittedBCCM], wanted: Iterable[str], given: Collection[str], limit: int
) -> dict[str, FittedBCCM]:
    """The first of the `wanted` partitions. Equal ones share a title, and take their blocks' names from a given one."""
    graph = next(iter(models.values())).graph
    codes = {name: by_side(models[name].partition.codes, graph.sides)[graph.has_edges] for name in wanted}
    groups = equal_partitions(codes)[:limit]
    groups = [sorted(names, key=lambda name: name not in given) for names in groups]
    titles = (" = ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3) for names in groups)
    return {title: models[names[0]] for title, names in zip(titles, groups, strict=True)}
