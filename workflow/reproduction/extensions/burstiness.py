"""What the overdispersion of the five networks' counts does to the paper's model, and to its ranking of algorithms."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.algorithms import Runner
from bccm.core.comparison import rank_of
from bccm.core.graph import Multigraph
from bccm.errors import FitWarning
from bccm.estimation.fitting import fit
from bccm.inference.checking import check
from bccm.inference.nested import lr_test
from bccm.inference.permutation import permutation_test
from bccm.options import FAMILIES, INFORMATION_CRITERIA
from bccm.plotting.checks import add_check_legend, draw_intervals
from bccm.plotting.style import FONT, GREY, PALETTE, new_figure
from bccm.report.analysis.partition_scores import PAPER, POLYA, PartitionScores
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table, few_digits
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.load.paper_networks import KNOWN_GROUPS, PAPER_ALGORITHMS, PAPER_NETWORKS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = {
    "lr_test": "likelihood ratio, Wallenius",
    "bic": "BIC, Wallenius",
    "polya_bic": "BIC, Pólya",
    "permutation": "permutation test",
}
_DRAWN = ("occupied dyads", "spread of counts", "clustering")
# The fewest samples with which a test can reject at exactly 5%.
_SAMPLES_FOR_A_TEST = 19


def _coin_flips(graph: Multigraph, n_flips: int, rng: np.random.Generator) -> dict[str, int]:
    """How often labels that mean nothing are taken to matter."""
    plain, plain_polya = (fit(graph, family=family) for family in FAMILIES)
    found = []
    for _ in range(n_flips):
        labels = rng.integers(2, size=graph.n_vertices)
        labels[:2] = 0, 1  # Never one block.
        flipped = fit(graph, labels)
        # The warning that the urn does not fit is the very thing whose cost is measured.
        with warnings.catch_warnings(action="ignore", category=FitWarning):
            bootstrap = lr_test(plain, flipped, rng, n_samples=_SAMPLES_FOR_A_TEST, cores=1, progress=False)
        shuffles = permutation_test(plain, flipped, 199, rng, progress=False)
        polya_bic = fit(graph, labels, family="polya").bic
        found.append(
            (
                bootstrap.p_value <= 0.05,
                flipped.bic < plain.bic,
                polya_bic < plain_polya.bic,
                shuffles.p_value <= 0.05,
            )
        )
    return dict(zip(_METHODS, np.sum(found, axis=0), strict=True))


def compute(run: ExperimentInputs) -> dict[str, Any]:
    results, settings = {}, run.settings
    for number, name in enumerate(PAPER_NETWORKS):
        if (graph := run.graph(name).graph) is None:
            continue
        rng = np.random.default_rng([settings["seed"], number])
        labels = KNOWN_GROUPS.get(name) or Runner(graph).run("louvain", 0, math.inf)
        models = {family: fit(graph, labels, family=family) for family in FAMILIES}
        checks = {
            family: check(model, rng, n_samples=settings["check_samples"], cores=1, progress=False).to_dict(
                "index"
            )
            for family, model in models.items()
        }
        flips = _coin_flips(graph, settings["coin_flips"], rng)
        results[name] = {
            "dispersion": models["polya"].dispersion,
            "checks": checks,
            "flips": flips,
            "n_flips": settings["coin_flips"],
        }
    return results


def tables(run: ExperimentInputs) -> Iterator[Table]:
    yield from (_coin_flip_table(run), _check_table(run), _ranking_table(run.study))


def _coin_flip_table(run: ExperimentInputs) -> Table:
    rows = [
        [name, KNOWN_GROUPS.get(name, "louvain"), f"{each['dispersion']:.1f}", *each["flips"].values()]
        for name, each in run.result.items()
    ]
    note = (
        "The dispersion is the variance of the counts over the multinomial's, given the partition. The last four "
        f"columns count how often, of {run.settings['coin_flips']}, two blocks drawn at random are significant at 5% "
        "or beat one block. A sound test does so once in 20. Standard convention."
    )
    columns = ["dataset", "partition", "dispersion", *_METHODS.values()]
    return Table(
        "burstiness",
        "Overdispersed counts, and labels by coin flip",
        columns,
        rows,
        [note, *run.study.absences],
    )


def _check_table(run: ExperimentInputs) -> Table:
    def interval(row: dict[str, Any]) -> Cell:
        return Cell(
            f"{few_digits(row['lower'])} to {few_digits(row['upper'])}", bold=row["verdict"] == "fits"
        )

    rows = [
        [
            name,
            statistic,
            few_digits(row["observed"]),
            interval(row),
            interval(each["checks"]["polya"][statistic]),
        ]
        for name, each in run.result.items()
        for statistic, row in each["checks"]["wallenius"].items()
    ]
    note = (
        f"95% intervals from {run.settings['check_samples']} samples of models fitted under the standard convention. "
        "Those that hold the observed value are bold."
    )
    columns = ["dataset", "statistic", "observed", *FAMILIES.values()]
    return Table(
        "model_check",
        "The five networks beside samples of both urns",
        columns,
        rows,
        [note, *run.study.absences],
    )


def _ranking_table(study: PaperResults[PartitionScores]) -> Table:
    rows = []
    for data in study.networks:
        for name in data.ranked(POLYA, PAPER_ALGORITHMS):
            scores = data.scores(POLYA)[name]
            row = [data.name, name, scores["blocks"]]
            for key in INFORMATION_CRITERIA:
                ranks = [
                    rank_of(name, data.values(variant, key, PAPER_ALGORITHMS)) for variant in (PAPER, POLYA)
                ]
                row += [Cell(f"{scores[key]:.1f}", bold=ranks[1] == 1), f"{ranks[1]} ({ranks[0]})"]
            rows.append(row)
    columns = ["dataset", "algorithm", "blocks", "AIC", "rank by AIC", "BIC", "rank by BIC"]
    notes = [
        "The partitions of Table 3, scored by Pólya's urn under the standard convention. "
        "In brackets are their ranks in "
        "Table 3, which uses Wallenius' urn and the paper's convention.",
        *study.absences,
    ]
    return Table("polya_ranking", "The paper's ranking of algorithms under Pólya's urn", columns, rows, notes)


def figure(run: ExperimentInputs, _: str) -> Figure:
    results = run.result
    figure, unused = new_figure(7.5, 0.6 + 1.3 * len(results))
    unused.remove()
    bands: Any = figure.subfigures(len(results) + 1, height_ratios=[*[1] * len(results), 0.25])
    for number, (band, (name, each)) in enumerate(zip(bands[:-1], results.items(), strict=True)):
        band.set_facecolor("white" if number % 2 else "#ececec")
        band.suptitle(
            f"{name}: dispersion {each['dispersion']:.3g}",
            x=0.01,
            ha="left",
            weight="bold",
            fontsize=FONT + 1,
        )
        flips, *others = band.subplots(1, 1 + len(_DRAWN), width_ratios=[1.25, *[1] * len(_DRAWN)])
        colours = [PALETTE[0], PALETTE[0], PALETTE[1], GREY]
        bars = flips.barh(list(_METHODS.values()), list(each["flips"].values()), color=colours)
        flips.bar_label(bars, fontsize=FONT - 2, padding=2)
        flips.set(xlim=(0, 1.15 * run.settings["coin_flips"]), ylim=(len(_METHODS) - 0.4, -0.6), xticks=[])
        flips.spines["bottom"].set_visible(False)
        for axes, statistic in zip(others, _DRAWN, strict=True):
            draw_intervals(axes, [each["checks"][family][statistic] for family in FAMILIES])
        titles = f"coin flips taken for real, of {run.settings['coin_flips']}", *_DRAWN
        for axes, title in zip((flips, *others), titles, strict=True):
            axes.set_xlabel(title, fontsize=FONT - 1, labelpad=1)
            axes.set_facecolor("none")
            axes.spines[["top", "right"]].set_visible(False)
            axes.tick_params(labelsize=FONT - 1)
    add_check_legend(figure, list(FAMILIES.values()))
    return figure
