"""The tables and figures of a user's data set, as files."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import pandas as pd

from bccm.core.graph.partition import by_side
from bccm.errors import errors_at
from bccm.estimation.agreement import equal_partitions
from bccm.estimation.fitted import FittedBCCM
from bccm.io.writing import blank_if_isolated, write_frame
from bccm.options import BCCM_SEARCH, FAMILIES
from bccm.plotting.blocks import plot_omega
from bccm.plotting.coefficients import plot_coefficients
from bccm.plotting.networks import plot_network
from bccm.plotting.style import placeholder, save_both
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.analysis.regression import Regression
from bccm.report.tables.comparison import comparison_table
from bccm.report.tables.regression import empty_regression_table, regression_table

_MAX_PANELS = 4
_MAX_NAMES_IN_TITLE = 3


def write_outputs(analysis: DatasetAnalysis, tables: Path, figures: Path, figure_seed: int) -> None:
    """Write the comparison, the labels and the propensities into the folder `tables`, and draw the best partitions."""
    scores = analysis.scores
    comparison_table(analysis).write(tables)
    if not scores.labels:
        for name in ("network", "omega"):
            save_both(
                placeholder("No algorithm applies." if scores.graph else scores.absence), figures / name
            )
        for name in ("labels", "omega"):
            write_frame(pd.DataFrame(columns=["missing"]), tables / f"{name}.csv")
        return
    ranked = scores.ranked(analysis.variant)
    labels = label_table(analysis, ranked)
    if BCCM_SEARCH in ranked:
        probabilities = blank_if_isolated(
            analysis.certainty(BCCM_SEARCH).probabilities[:, 0].round(3), analysis.graph
        )
        labels.insert(labels.shape[1], f"{BCCM_SEARCH}_probability", probabilities, allow_duplicates=True)
    write_frame(labels, tables / "labels.csv")
    write_frame(_propensity_table(analysis, ranked), tables / "omega.csv")

    # The best partition is drawn, then the user's, then the next best.
    models = {
        name: analysis.model(name, blocks=scores.blocks) for name in [ranked[0], *scores.given, *ranked]
    }
    by_aic = sorted(distinct_panels(models, scores.given, _MAX_PANELS).items(), key=lambda pair: pair[1].aic)
    panels = {f"{name} (AIC {model.aic:,.0f})": model for name, model in by_aic}
    title = f"{scores.name}, under {FAMILIES[analysis.family]}"
    save_both(plot_network(panels, figure_seed, title=title), figures / "network")
    save_both(plot_omega(panels, title=title), figures / "omega")


def write_regression(analysis: DatasetAnalysis, tables: Path, figures: Path) -> None:
    """Write the table of the covariates' coefficients, and draw them."""
    if analysis.loaded.graph is None:
        table, figure = empty_regression_table(analysis.loaded.source), placeholder(analysis.loaded.source)
    else:
        degrees = analysis.dataset.regression_degrees
        regression = Regression.as_asked(analysis.dataset, analysis.loaded.graph, analysis.given)
        with errors_at(f"data set {analysis.dataset.name}"):
            models = {title: regression.fit(family, degrees) for family, title in FAMILIES.items()}
        table = regression_table(list(models.values()))
        figure = plot_coefficients(models, title=analysis.dataset.name)
    table.write(tables)
    save_both(figure, figures / "coefficients")


def label_table(analysis: DatasetAnalysis, names: Iterable[str]) -> pd.DataFrame:
    """A row for each vertex, with its block in each of the named partitions. Algorithms give isolated ones none."""
    scores = analysis.scores
    labels = pd.DataFrame(
        {
            name: scores.labels[name]
            if name in scores.given
            else blank_if_isolated(scores.labels[name], analysis.graph)
            for name in names
        }
    )
    labels.insert(0, "vertex", analysis.graph.vertex_names, allow_duplicates=True)
    return labels


def _propensity_table(analysis: DatasetAnalysis, names: list[str]) -> pd.DataFrame:
    def classes(family: str) -> pd.DataFrame:
        tables = {name: analysis.model(name, family, analysis.scores.blocks).class_table() for name in names}
        return pd.concat(tables, names=["partition"])

    table = classes("wallenius")
    table = table.assign(
        omega=table.omega.map("{:.8g}".format), polya_omega=classes("polya").omega.map("{:.4g}".format)
    )
    return table.reset_index()[["partition", "source_block", "target_block", "edges", "omega", "polya_omega"]]


def distinct_panels(
    models: Mapping[str, FittedBCCM], given: Collection[str], limit: int
) -> dict[str, FittedBCCM]:
    """The first `limit` different partitions, by the titles of their panels.

    Equal partitions share a panel, whose blocks are named as in a `given` one if there is one among them.
    """
    codes = {
        name: by_side(model.partition.codes, model.graph.sides)[model.graph.has_edges]
        for name, model in models.items()
    }
    panels = {}
    for group in equal_partitions(codes)[:limit]:
        names = sorted(group, key=lambda name: name not in given)
        title = " = ".join(names[:_MAX_NAMES_IN_TITLE])
        if len(names) > _MAX_NAMES_IN_TITLE:
            title += f" and {len(names) - _MAX_NAMES_IN_TITLE} more"
        panels[title] = models[names[0]]
    return panels
