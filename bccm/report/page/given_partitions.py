"""Which of the user's partitions matter?"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import kl_div

from bccm.core.numerics.arrays import Ints, float_sums
from bccm.errors import by_interface
from bccm.estimation.configuration import urn_of_counts, whole_weight
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.inference.bootstrap import TestResult
from bccm.inference.links import adjusted
from bccm.inference.nested import refines
from bccm.inference.one_side import shares_by_block
from bccm.inference.permutation import permutation_test
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.wording import LEVEL, amount, listing, p_text, quoted, titled

_SHOWN_DRIVERS = 3


class _Outcome(NamedTuple):
    """A permutation test's adjusted p-value, and whether shuffling could tell the labels from the degrees.

    For labels of one side of two, `shares` are the test's statistic and its mean over the shuffles.
    """

    p_value: float
    is_conclusive: bool
    beats_all_shuffles: bool
    shares: tuple[float, float]


def which_partitions_matter(analysis: DatasetAnalysis, section: Section) -> None:
    names = analysis.ranked(analysis.scores.given)
    if not names:
        section.say("None was given.")
        if attributes := [
            key for key in analysis.graph.attributes if key not in ("id", "name", "label", "bipartite")
        ]:
            where = by_interface(
                python="the partitions", command="--attribute", config="the config's partitions"
            )
            section.parts.append(
                f"The vertices have the attributes {quoted(attributes, 12)}. To test some, name them in {where}."
            )
        return
    alone = _test_alone(analysis)
    one_sided = [name for name in names if name in alone and analysis.side_of(name) is not None]
    # The evidence says nothing of these, so they come last, in the order of their excess.
    one_sided.sort(key=lambda name: alone[name].shares[1] - alone[name].shares[0])
    names = [*(name for name in names if name not in one_sided), *one_sided]
    matter = [name for name in names if name in _significant(alone)]
    given_first = _test_given(analysis, matter[0], matter[1:]) if len(matter) > 1 else {}
    implied = [name for name in matter[1:] if refines(analysis.model(matter[0]), analysis.model(name))]
    sentences = {
        "These matter, the strongest first: {}." if len(matter) > 1 else "{} matters.": matter,
        "A few shuffles do as well as {}, so that could still be chance.": [
            name for name in matter if not alone[name].beats_all_shuffles
        ],
        "The first already implies {}.": implied,
        "Given the first, there is still an effect of {}.": _significant(given_first),
        "Given the first, there is no sign of an effect of {}.": _without_effect(given_first),
        "There is no sign of an effect of {}.": _without_effect(alone),
        "The test cannot tell {} from the degrees.": [
            name for name in alone if not alone[name].is_conclusive
        ],
        "There is nothing to test in {}.": [name for name in names if name not in alone],
    }
    for sentence, partitions in sentences.items():
        if partitions:
            section.say(sentence.format(quoted(partitions)))
    section.parts.append(
        f"Each partition's labels were shuffled over the vertices {_n_shuffles(analysis):,} times. That test assumes "
        "nothing about the counts. It is not valid for labels that were themselves derived from this graph."
    )
    for name in one_sided:
        observed, chance = alone[name].shares
        section.parts.append(
            f"{quoted([name])} divides only one side. Of the pairs there with a common partner, {observed:.0%} have "
            f"the same label, against {chance:.0%} when shuffled. The test asks whether that is more than chance; "
            "the model's scores cannot see it."
        )
    section.parts += filter(None, (_drivers(analysis, name) for name in matter))
    section.parts.append(_table(analysis, names, alone, given_first))


def _drivers(analysis: DatasetAnalysis, name: str) -> str:
    """A sentence that names the groups, or pairs of groups, that exceed most what the degrees would give them."""
    model, graph = analysis.model(name), analysis.graph
    groups, codes, count = model.partition.names, model.partition.codes, graph.edges()[2].astype(float)
    if (side := analysis.side_of(name)) is not None:
        what, observed = "pairs with a common partner", shares_by_block(graph, side, codes, count)
        degrees = (graph.out_degrees + graph.in_degrees) * side / graph.n_edges
        expected = float_sums(codes, degrees, len(groups)) ** 2 - float_sums(codes, degrees**2, len(groups))
        expected, rows, columns = (
            expected / (1 - (degrees**2).sum()),
            np.arange(len(groups)),
            np.arange(len(groups)),
        )
    else:
        keys, edges = model.classes.count_edges(graph)
        urn, what, observed = urn_of_counts(graph, count), "edges", edges / graph.n_edges
        expected = urn.over(model.partition).class_balls(model.classes, keys) / whole_weight(urn)
        rows, columns = np.divmod(keys, len(groups))
    excess = np.where(observed > expected, kl_div(observed, expected), 0)
    words = []
    for place in np.argsort(-excess, kind="stable")[:_SHOWN_DRIVERS]:
        first, second = (f"“{groups[each[place]]}”" for each in (rows, columns))
        where = (
            f"from {first} to {second}" if analysis.blocks == "directed" else f"between {first} and {second}"
        )
        if excess[place] > excess.max() / 10:
            shares = f"{amount(100 * observed[place])}% against {amount(100 * expected[place])}%"
            words.append(f"{f'within {first}' if first == second else where} ({shares})")
    return (
        f"In {quoted([name])}, the {what} most exceed what the degrees would give {listing(words)}."
        if words
        else ""
    )


def partitions_that_matter(analysis: DatasetAnalysis) -> list[str]:
    return _significant(_test_alone(analysis))


def _test_alone(analysis: DatasetAnalysis) -> dict[str, _Outcome]:
    """Test each of the user's partitions against no blocks, the strongest first."""
    names = analysis.ranked(analysis.scores.given)
    return _test_against(analysis, analysis.model(None), {name: analysis.model(name) for name in names})


def _significant(outcomes: dict[str, _Outcome]) -> list[str]:
    return [name for name, outcome in outcomes.items() if outcome.p_value <= LEVEL]


def _without_effect(outcomes: dict[str, _Outcome]) -> list[str]:
    return [name for name, outcome in outcomes.items() if outcome.p_value > LEVEL and outcome.is_conclusive]


def _n_shuffles(analysis: DatasetAnalysis) -> int:
    """Enough for the smallest p-value to stay significant after the adjustment."""
    return max(199 if analysis.is_large else 999, 100 * len(analysis.scores.given) - 1)


def _test_against(
    analysis: DatasetAnalysis, null: FittedBCCM, finer: dict[str, FittedBCCM]
) -> dict[str, _Outcome]:
    """Test each of the `finer` models that splits a block of the null model."""
    results = {
        name: permutation_test(null, model, _n_shuffles(analysis), analysis.seed)
        for name, model in finer.items()
        if not refines(null, model)
    }
    results = {name: result for name, result in results.items() if not _shuffles_change_nothing(result)}
    p_values = adjusted(np.array([result.p_value for result in results.values()]), len(results), "holm")
    return {
        name: _Outcome(
            p,
            result.is_conclusive,
            result.p_value < 1.5 / (_n_shuffles(analysis) + 1),
            (result.statistic, result.null_statistics.mean()),
        )
        for (name, result), p in zip(results.items(), p_values, strict=True)
    }


def _shuffles_change_nothing(result: TestResult) -> bool:
    """That happens if each vertex is its own block, or if no two vertices of the labelled side share a partner."""
    return result.is_conclusive and np.allclose(
        result.null_statistics, result.statistic, rtol=1e-9, atol=1e-6
    )


def _test_given(analysis: DatasetAnalysis, first: str, others: list[str]) -> dict[str, _Outcome]:
    """Test what each of the `others` adds to the first partition, by crossing the two."""
    codes = analysis.model(first).partition.codes

    def fitted(labels: Ints) -> FittedBCCM:
        return fit(analysis.graph, labels, analysis.blocks, family=analysis.family)

    crossed = {name: fitted(analysis.model(name).partition.codes * len(codes) + codes) for name in others}
    return _test_against(analysis, fitted(codes), crossed)


def _table(
    analysis: DatasetAnalysis, names: list[str], alone: dict[str, _Outcome], given_first: dict[str, _Outcome]
) -> Table:
    columns: dict[str, list[Cell] | list[str]] = {
        "partition": list(map(titled, names)),
        "blocks": [f"{_n_groups(analysis, name):,}" for name in names],
    }
    if not analysis.graph.two_mode:
        columns["share inside (by chance)"] = [_share_inside(analysis.model(name)) for name in names]
    columns["p-value"] = [_p_value_cell(alone.get(name)) for name in names]
    if given_first:
        columns["p-value given the strongest"] = [_p_value_cell(given_first.get(name)) for name in names]
    columns["evidence over no blocks"] = [
        f"{analysis.gain(name):+z,.1f}" if analysis.side_of(name) is None else "" for name in names
    ]
    note = (
        f"The p-values are adjusted for the number of partitions by Holm's method, and bold up to {LEVEL}. "
        "The order is that of the evidence, in nats. It charges for each propensity, "
        "but not for labels that were given."
    )
    rows = list(zip(*columns.values(), strict=True))
    return Table("given", "Your partitions, the strongest first", list(columns), rows, [note])


def _n_groups(analysis: DatasetAnalysis, name: str) -> int:
    codes, side = analysis.model(name).partition.codes, analysis.side_of(name)
    return len(np.unique(codes if side is None else codes[side]))


def _share_inside(model: FittedBCCM) -> str:
    """The share of the edges inside blocks, and in brackets what the degrees alone would give."""
    graph, codes = model.graph, model.partition.codes
    source, target, count = graph.edges()
    urn = urn_of_counts(graph, count.astype(float))
    chance = urn.over(model.partition).inside.sum() / whole_weight(urn)
    return f"{count[codes[source] == codes[target]].sum() / graph.n_edges:.0%} ({chance:.0%})"


def _p_value_cell(outcome: _Outcome | None) -> Cell:
    if outcome is None:
        return Cell("")
    if not outcome.is_conclusive:
        return Cell("cannot tell")
    return Cell(p_text(outcome.p_value), bold=outcome.p_value <= LEVEL)
