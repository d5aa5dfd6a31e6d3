"""The table and the figure of a data set's covariates."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bccm.errors import blaming
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.options import FAMILIES
from bccm.plotting.coefficients import plot_coefficients
from bccm.plotting.style import placeholder, save_both
from bccm.report.advice import all_in_flags
from bccm.report.analysis.loading import LoadedGraph
from bccm.report.tables.table import Cell, Table

_TITLE = "Coefficients of the covariates"
_COLUMNS = ("term", "family", "estimate", "std_error", "low", "high", "p_value")


def _notes(model: FittedBCCM, has_both_urns: bool) -> list[str]:
    """Those on bursts lead to the other urn, which is idle if that stands in the same table."""
    return all_in_flags(note for note in model.notes() if not (has_both_urns and "bursts" in note))


def regression_table(models: Sequence[FittedBCCM]) -> Table:
    rows = [
        [
            term,
            model.family,
            Cell(f"{row.estimate:.4g}", bold=row.p_value < 0.05),
            *map("{:.3g}".format, row.iloc[1:]),
        ]
        for model in models
        for term, row in model.coefficients.iterrows()
    ]
    notes = [
        f"{models[0].graph.describe()}; {models[0].n_blocks:,} block{'s' * (models[0].n_blocks > 1)}. "
        "A unit of a term multiplies a dyad's "
        "propensity by exp(estimate). From low to high is the 95% interval, and bold estimates have p below 0.05.",
        *(
            f"{FAMILIES[m.family]}: AIC {m.aic:,.1f}. {' '.join(_notes(m, len(models) > 1))}".strip()
            for m in models
        ),
    ]
    return Table("regression", _TITLE, _COLUMNS, rows, notes)


def fit_regression(
    loaded: LoadedGraph, partitions: dict[str, Any], settings: dict[str, Any]
) -> dict[str, FittedBCCM]:
    """By the title of each family. `settings` are a data set's `regression`."""
    labels = partitions[settings["partition"]] if settings["partition"] else None
    options = {key: settings[key] for key in ("blocks", "degrees", "covariates", "missing")}
    with blaming(f"data set {loaded.name}"):
        return {
            title: fit(loaded.graph, labels, family=family, **options) for family, title in FAMILIES.items()
        }


def write_regression(
    loaded: LoadedGraph, partitions: dict[str, Any], settings: dict[str, Any], tables: Path, figures: Path
) -> None:
    if loaded.graph is None:
        Table("regression", _TITLE, _COLUMNS, [], [loaded.source]).write(tables)
        save_both(placeholder(loaded.source), figures / "coefficients")
        return
    models = fit_regression(loaded, partitions, settings)
    regression_table(list(models.values())).write(tables)
    save_both(plot_coefficients(models, title=loaded.name), figures / "coefficients")
