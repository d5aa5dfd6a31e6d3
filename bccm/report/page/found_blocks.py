"""What blocks were found, and how surely."""

from __future__ import annotations

from collections import Counter

import numpy as np

from bccm.detection.membership import certainty
from bccm.estimation.fitted import FittedBCCM
from bccm.graph.agreement import agreement
from bccm.numerics.arrays import Floats
from bccm.options import BCCM_SEARCH, FAMILIES
from bccm.plotting.blocks import plot_omega
from bccm.plotting.networks import is_drawn_by_block, plot_network
from bccm.report.advice import in_flags
from bccm.report.analysis.dataset_analysis import CLEAR_EVIDENCE, DatasetAnalysis
from bccm.report.page.section import Section, counted, listing
from bccm.report.tables.table import Cell, Table
from bccm.report.user_dataset import distinct_panels

_SURE, _SHOWN_BLOCKS, _SHOWN_VERTICES = 0.9, 15, 8


def _agreement(analysis: DatasetAnalysis, first: str | None, second: str | None) -> float:
    one, other = (analysis.model(name).partition.codes for name in (first, second))
    return agreement(analysis.graph, one, other).adjusted_rand


def _ranking(analysis: DatasetAnalysis) -> Table:
    data, names = analysis.data, analysis.ranked([None, *analysis.data.labels])
    rows: list[list[Cell | str]] = [
        [
            Cell(name or "no blocks", bold=name == analysis.best),
            "given" if name in data.given else "found" * bool(name),
            f"{analysis.model(name).n_blocks:,}",
            f"{analysis.gain(name):+z,.1f}",
            *(f"{getattr(analysis.model(name), key):,.1f}" for key in ("aic", "bic")),
            f"{_agreement(analysis, name, names[0]):z.2f}",
        ]
        for name in names
    ]
    notes = [
        "Higher evidence is better, and 3 nats are odds of 20 to 1; each partition gets its better urn. Lower AIC and "
        f"BIC, here of {FAMILIES[analysis.family]}, "
        "are better, but neither pays for choosing the labels, so they flatter found blocks. The agreement with the "
        f"first row is the adjusted Rand index: 1 if equal, 0 by chance. “{BCCM_SEARCH}” is the model's own search.",
        *(f"No result of {name}: {in_flags(why)}." for name, why in data.skipped.items()),
    ]
    columns = ["partition", "origin", "blocks", "evidence over no blocks", "AIC", "BIC", "agreement"]
    return Table("ranking", "All partitions, by evidence", columns, rows, notes)


def _block_table(analysis: DatasetAnalysis, model: FittedBCCM, chances: Floats) -> Table:
    graph, partition = model.graph, model.partition
    degrees, given = graph.out_degrees + graph.in_degrees, analysis.ranked(analysis.data.given)[:1]
    rows = []
    for block in np.argsort(-partition.sizes, kind="stable")[:_SHOWN_BLOCKS]:
        members = np.flatnonzero((partition.codes == block) & graph.has_edges)
        busiest = members[np.argsort(-degrees[members], kind="stable")[:3]]
        row = [str(partition.names[block]), f"{len(members):,}", f"{chances[members].mean():.2f}"]
        for name in given:
            [(label, count)] = Counter(analysis.model(name).labels[members].tolist()).most_common(1)
            row.append(f"{label} ({count / len(members):.0%})")
        rows.append([*row, listing([str(graph.vertex_name(vertex)) for vertex in busiest])])
    columns = [
        "block",
        "vertices",
        "mean probability",
        *(f"commonest “{name}”" for name in given),
        "most active",
    ]
    title = (
        "The blocks"
        if len(rows) == model.n_blocks
        else f"The {len(rows)} largest of {model.n_blocks:,} blocks"
    )
    return Table(
        "blocks",
        title,
        columns,
        rows,
        ["Vertices without edges are not counted."] * (not graph.has_edges.all()),
    )


def _describe(analysis: DatasetAnalysis, section: Section, name: str) -> None:
    model, graph, gain = analysis.model(name), analysis.graph, analysis.gain(name)
    chances = certainty(analysis.likelier(name), analysis.seed)
    share = int(100 * (chances[graph.has_edges] >= _SURE).mean())
    section.answer = (
        f"{counted(model.n_blocks, 'block')}, with {'clear' if gain >= CLEAR_EVIDENCE else 'only weak'} evidence "
        f"against none ({gain:,.0f} nats). {share}% of the vertices are placed with a probability of {_SURE} or more."
    )
    for rival in analysis.ranked(analysis.data.given)[:1]:
        lead, alike = gain - analysis.gain(rival), _agreement(analysis, name, rival)
        verdict = (
            "about as well as"
            if abs(lead) < CLEAR_EVIDENCE
            else "better than"
            if lead > 0
            else "less well than"
        )
        section.answer += (
            f" They are those of “{rival}”{', counted on each side' * graph.two_mode}."
            if alike == 1
            else f" They explain the graph {verdict} “{rival}”, "
            f"and agree with it to {min(alike, 0.99):z.2f}, where 1 is equal."
        )
    counts = sorted({run["blocks"] for run in analysis.data.runs[name]})
    seeds = f" Over its seeds, it found {counts[0]} to {counts[-1]}." if counts[1:] else ""
    section.parts += [
        f"Of the algorithms that ran, “{name}” has the best evidence. The probabilities take its number of blocks as "
        f"given, and another seed may find another number.{seeds} No p-value is valid for blocks that were found in "
        "the same graph.",
        _block_table(analysis, model, chances),
    ]
    unsure = [v for v in np.argsort(chances, kind="stable") if chances[v] < _SURE and graph.has_edges[v]]
    if unsure:
        labels = model.labels
        words = [
            f"{graph.vertex_name(v)} (block {labels[v]}, {chances[v]:.2f})" for v in unsure[:_SHOWN_VERTICES]
        ]
        section.parts.append(f"Least surely placed: {listing(words, _SHOWN_VERTICES)}.")


def _draw(analysis: DatasetAnalysis, section: Section, names: list[str]) -> None:
    shown = (
        distinct_panels({name: analysis.model(name) for name in names}, names, analysis.data.given, 2)
        if names
        else {}
    )
    if not is_drawn_by_block(analysis.graph):
        caption = "The layout is not told the blocks. Dots grow with the degree, and lines with the count."
        section.draw("network", plot_network(shown or analysis.model(None), analysis.seed), caption)
    if not shown:
        return
    if is_drawn_by_block(analysis.graph) or max(model.n_blocks for model in shown.values()) > 4:
        caption = (
            "Where the blocks hold more edges than the degrees alone would give them, with bursts discounted. Larger "
            "dots have more vertices, and darker lines a greater excess."
        )
        section.draw("excess", plot_network(shown, by_block=True), caption)
    caption = (
        "The propensity ω of each pair of blocks, with the largest at 1: how readily their vertices link, given their "
        "degrees. Blocks that belong together stand together."
    )
    # Many blocks need the page's whole width for their names.
    are_many = max(model.n_blocks for model in shown.values()) > 20
    for panels in [{title: model} for title, model in shown.items()] if are_many else [shown]:
        section.draw("omega", plot_omega(panels), caption)


def what_was_found(analysis: DatasetAnalysis, section: Section) -> None:
    name, given = analysis.found, analysis.ranked(analysis.data.given)
    is_real = name is not None and analysis.gain(name) > 1e-3
    if name is None:
        section.answer = (
            "No algorithm gave a result." if analysis.data.skipped else "No algorithm was asked for."
        )
    elif is_real:
        _describe(analysis, section, name)
    else:
        section.answer = "None: no partition that was found explains more of the graph than its labels cost."
        section.parts.append(
            "That does not rule out weak blocks, those of a graph with too few edges to show them, or those that show "
            "only in how long the bursts are."
        )
    if name is not None and BCCM_SEARCH not in analysis.data.runs:
        section.answer += " The model's own search, which may find more, was not run."
    if outliers := analysis.likelier(name if is_real else None).set_aside:
        section.parts.append(f"The evidence sets aside {outliers}, which blocks would only mimic.")
    names = [each for each in (*[name] * is_real, *given) if analysis.model(each).n_blocks > 1]
    _draw(analysis, section, names)
    section.parts.append(_ranking(analysis))
