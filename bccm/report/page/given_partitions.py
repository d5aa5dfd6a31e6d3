"""Which of the user's partitions matter."""

from __future__ import annotations

import numpy as np

from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.inference.bootstrap import TestResult
from bccm.inference.links import adjusted
from bccm.inference.nested import refines
from bccm.inference.permutation import permutation_test
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import LEVEL, Section, p_text, quoted
from bccm.report.tables.table import Cell, Table


def _n_shuffles(analysis: DatasetAnalysis) -> int:
    """Enough for the smallest p-value to stay significant after the adjustment."""
    return max(199 if analysis.is_large else 999, 100 * len(analysis.data.given) - 1)


def _tested(
    analysis: DatasetAnalysis, null: FittedBCCM, finer: dict[str, FittedBCCM]
) -> dict[str, tuple[float, bool]]:
    """For each that splits the null's blocks, its adjusted p-value, and whether the test could tell."""
    results: dict[str, TestResult] = {
        name: permutation_test(null, model, _n_shuffles(analysis), analysis.seed)
        for name, model in finer.items()
        if not refines(null, model)
    }
    # Shuffling changes nothing if each vertex is its own block, or if one side of two has a single block.
    results = {
        name: each
        for name, each in results.items()
        if not (
            each.is_conclusive and np.allclose(each.null_statistics, each.statistic, rtol=1e-9, atol=1e-6)
        )
    }
    p_values = adjusted(np.array([each.p_value for each in results.values()]), len(results), "holm")
    return {name: (p, each.is_conclusive) for (name, each), p in zip(results.items(), p_values, strict=True)}


def _beyond(analysis: DatasetAnalysis, first: str, others: list[str]) -> dict[str, tuple[float, bool]]:
    """Each partition crossed with the first, against the first. Every pair of blocks has its own propensity."""
    codes = analysis.model(first).partition.codes

    def fitted(labels: object) -> FittedBCCM:
        return fit(analysis.graph, labels, analysis.blocks, family=analysis.family)

    crossed = {name: fitted(analysis.model(name).partition.codes * len(codes) + codes) for name in others}
    return _tested(analysis, fitted(codes), crossed)


def _inside(model: FittedBCCM) -> str:
    """The share of the edges inside blocks, and what the degrees alone would give."""
    graph, codes = model.graph, model.partition.codes
    source, target, count = graph.edges()
    outs, ins = graph.out_degrees.astype(float), graph.in_degrees.astype(float)
    loops = 0 if graph.self_loops else outs @ ins
    chance = (np.bincount(codes, outs) @ np.bincount(codes, ins) - loops) / (outs.sum() * ins.sum() - loops)
    return f"{count[codes[source] == codes[target]].sum() / graph.n_edges:.0%} ({chance:.0%})"


def _cell(test: tuple[float, bool] | None) -> Cell:
    return (
        Cell("")
        if test is None
        else Cell(p_text(test[0]), test[0] <= LEVEL)
        if test[1]
        else Cell("cannot tell")
    )


def which_partitions_matter(analysis: DatasetAnalysis, section: Section) -> None:
    names = analysis.ranked(analysis.data.given)
    if not names:
        section.answer = "None was given."
        if attributes := [
            key for key in analysis.graph.attributes if key not in ("id", "name", "label", "bipartite")
        ]:
            section.parts.append(
                f"The vertices have the attributes {quoted(attributes, 12)}. To test some, name them in --attribute, "
                "or in the config's partitions."
            )
        return
    tests = _tested(analysis, analysis.model(None), {name: analysis.model(name) for name in names})
    matter = [name for name in tests if tests[name][0] <= LEVEL]
    beyond = _beyond(analysis, matter[0], matter[1:]) if matter[1:] else {}
    groups = {
        "These matter, the strongest first: {}." if matter[1:] else "{} matters.": matter,
        "The first already implies {}.": [
            name for name in matter[1:] if refines(analysis.model(matter[0]), analysis.model(name))
        ],
        "Given the first, there is still an effect of {}.": [
            name for name, (p, _) in beyond.items() if p <= LEVEL
        ],
        "Given the first, there is no sign of an effect of {}.": [
            name for name, (p, told) in beyond.items() if p > LEVEL and told
        ],
        "There is no sign of an effect of {}.": [
            name for name, (p, told) in tests.items() if p > LEVEL and told
        ],
        "The test cannot tell {} from the degrees.": [name for name, (_, told) in tests.items() if not told],
        "There is nothing to test in {}.": [name for name in names if name not in tests],
    }
    section.answer = " ".join(words.format(quoted(group)) for words, group in groups.items() if group)
    section.parts.append(
        f"Each partition's labels were shuffled over the vertices {_n_shuffles(analysis):,} times. That test assumes "
        "nothing about the counts. It is not valid for labels that were themselves derived from this graph."
    )
    if analysis.graph.two_mode:
        section.parts.append("In a two-mode graph a partition can be tested only if it divides both sides.")
    columns = {
        "partition": names,
        "blocks": [f"{analysis.model(name).n_blocks:,}" for name in names],
        "edges inside (by chance)": []
        if analysis.graph.two_mode
        else [_inside(analysis.model(name)) for name in names],
        "p-value": [_cell(tests.get(name)) for name in names],
        "p-value given the strongest": [_cell(beyond.get(name)) for name in names] if beyond else [],
        "evidence over no blocks": [f"{analysis.gain(name):+z,.1f}" for name in names],
    }
    columns = {title: cells for title, cells in columns.items() if cells}
    note = (
        "The p-values are adjusted for the number of partitions by Holm's method, and bold up to 0.05. The evidence, "
        "in nats, charges for the labels as if they had been searched for, so a partition can matter and yet fall "
        "below 0."
    )
    rows = list(zip(*columns.values(), strict=True))
    section.parts.append(Table("given", "Your partitions, the strongest first", list(columns), rows, [note]))
