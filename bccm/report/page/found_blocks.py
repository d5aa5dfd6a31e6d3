"""What blocks were found, and how surely?"""

from __future__ import annotations

from collections import Counter

import numpy as np

from bccm.core.numerics.arrays import Floats
from bccm.detection.hierarchy import hierarchy
from bccm.errors import counted
from bccm.estimation.agreement import agreement, share_in_commonest
from bccm.estimation.fitted import FittedBCCM
from bccm.options import BCCM_SEARCH, FAMILIES
from bccm.plotting.adjacency import plot_adjacency
from bccm.plotting.blocks import plot_omega
from bccm.plotting.networks import is_drawn_by_block, plot_network
from bccm.plotting.style import as_bytes, new_figure
from bccm.report.analysis.block_checks import CLEAR_EVIDENCE, BlockChecks
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.html import Picture
from bccm.report.page.prediction import held_out_table, prediction_of_blocks
from bccm.report.page.section import Section
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.user_dataset import distinct_panels
from bccm.report.wording import listing, quoted, titled

# The probability from which a vertex counts as surely placed.
_SURE = 0.9
# One partition counts as lying inside another from this share of the vertices on.
_NESTED = 0.9
_SHOWN_BLOCKS, _SHOWN_VERTICES = 15, 8
# The preview is too small for more blocks, so their matrix is drawn again.
_BLOCKS_IN_PREVIEW = 15


def what_was_found(analysis: DatasetAnalysis, section: Section) -> None:
    scores, name, winner = analysis.scores, analysis.found, analysis.found_if_real
    if name is None:
        section.say("No algorithm gave a result." if scores.skipped else "No algorithm was asked for.")
    elif winner and (checks := analysis.checks):
        (_describe if checks.are_passed else _doubt)(analysis, section, winner, checks)
    else:
        section.say("None: no partition that was found explains more of the graph than its labels cost.")
        section.parts.append(
            "That does not rule out weak blocks, or those of a graph with too few edges to show them."
        )
    if name is not None and BCCM_SEARCH not in scores.runs:
        section.say("The model's own search, which may find more, was not run.")
    if any(note.startswith(f"{name} ") for note in scores.at_limit):
        section.say(f"{name} has reached the most blocks that it can find.")
    if analysis.model(winner).set_aside:
        section.parts.append(
            "The evidence leaves out the loops, which would otherwise be taken for small blocks."
        )
    models = {each: analysis.model(each) for each in (winner, *analysis.ranked(scores.given)) if each}
    _draw(analysis, section, {each: model for each, model in models.items() if model.n_blocks > 1})
    section.parts.append(_ranking(analysis))
    section.preview = _preview(analysis)


def _preview(analysis: DatasetAnalysis) -> Picture:
    """A small adjacency matrix, sorted by the partition on which the page's other answers rest."""
    figure, axes = new_figure(3.1, 2.7)
    plot_adjacency(analysis.model(analysis.best), ax=axes)
    order = "degree"
    if analysis.best:
        order = (
            f"the blocks of {quoted([analysis.best])}"
            if analysis.best in analysis.scores.given
            else "the blocks found"
        )
    return Picture("preview", as_bytes(figure), f"The ties as a matrix, with the vertices sorted by {order}.")


def _doubt(analysis: DatasetAnalysis, section: Section, name: str, checks: BlockChecks) -> None:
    """Say why blocks that have evidence are not to be relied on. Nothing is said of how surely vertices lie in them."""
    who = "The search" if name == BCCM_SEARCH else name
    finding = f"{who} finds {counted(analysis.model(name).n_blocks, 'block')} ({checks.evidence:,.0f} nats)"
    if checks.held_out is None:
        section.say(f"None that is confirmed. {finding}.")
        section.say(f"Whether they predict hidden pairs was not tested: {checks.why_untested}.")
        return
    section.say(f"None that can be relied on. {finding}.")
    if not checks.beat_rewired:
        section.say(
            f"It also finds blocks in a rewired copy of the graph, which has none ({checks.rewired:,.0f} nats)."
        )
    section.say(prediction_of_blocks(analysis, name)[0])
    section.parts += [
        "The evidence rests on the model, and can be misled where that misfits, as by hubs. The pictures below show "
        "these blocks all the same, but the other answers on this page do not use them.",
        held_out_table(analysis, name),
    ]


def _describe(analysis: DatasetAnalysis, section: Section, name: str, checks: BlockChecks) -> None:
    model, graph, pooled = analysis.model(name), analysis.graph, analysis.certainty(name)
    certainty = pooled.probabilities[:, 0]
    percent_sure = int(100 * (certainty[graph.has_edges] >= _SURE).mean())
    strength = "clear" if checks.evidence >= CLEAR_EVIDENCE else "only weak"
    prediction, predict_best = prediction_of_blocks(analysis, name)
    # If the user's own labels predict as well, that comes first.
    if not predict_best:
        section.say(prediction)
    section.say(
        f"{'' if predict_best else 'There are '}{counted(model.n_blocks, 'block')}, "
        f"with {strength} evidence over no blocks ({checks.evidence:,.0f} nats). "
        f"{percent_sure}% of the vertices are placed with a probability of {_SURE} or more."
    )
    if len(set(pooled.blocks_of_runs)) > 1:
        section.say(f"Other runs find {pooled.other_counts}.")
    elif len(pooled.blocks_of_runs) == 1:
        section.say("That rests on one run, so another seed may place more of them elsewhere.")
    if predict_best:
        section.say(prediction)
    if analysis.scores.given:
        section.say(_beside_given(analysis, name, analysis.ranked(analysis.scores.given)[0]))
    in_copy = f"blocks of {checks.rewired:,.0f} nats" if checks.rewired >= 0.5 else "no blocks"
    section.parts += [
        f"Of the algorithms that ran, “{name}” has the best evidence. In a rewired copy of the graph it finds "
        f"{in_copy}. Here {pooled.in_words}. No p-value is valid for blocks that were found in the same graph.",
        held_out_table(analysis, name),
        _block_table(analysis, model, certainty),
    ]
    if len(levels := hierarchy(model)) > 2:
        section.parts.append(_level_table(analysis, levels[:-1]))
    unsure = [v for v in np.argsort(certainty, kind="stable") if certainty[v] < _SURE and graph.has_edges[v]]
    if unsure:
        labels = model.labels
        words = [
            f"{graph.vertex_name(v)} (block {labels[v]}, {certainty[v]:.2f})"
            for v in unsure[:_SHOWN_VERTICES]
        ]
        section.parts.append(f"Least surely placed: {listing(words, _SHOWN_VERTICES)}.")


def _beside_given(analysis: DatasetAnalysis, found: str, given: str) -> str:
    """A sentence that compares the blocks that were found with the best of the user's partitions."""
    alike = analysis.agreement(found, given).adjusted_rand
    is_one_sided = analysis.side_of(given) is not None
    if alike == 1:
        by_side = (
            ", on the side that has it"
            if is_one_sided
            else ", counted on each side" * analysis.graph.two_mode
        )
        return f"The blocks are the same as {quoted([given])}{by_side}."
    inside_given, inside_found = (
        share_in_commonest(
            *(analysis.model(name).partition.codes[analysis.described_by(given)] for name in names)
        )
        for names in ((found, given), (given, found))
    )
    if inside_given >= _NESTED > inside_found:
        relation = f"subdivide it: {inside_given:.0%} of the vertices are in their block's commonest group"
    elif inside_found >= _NESTED > inside_given:
        relation = f"join its groups: {inside_found:.0%} of the vertices are in their group's commonest block"
    else:
        relation = f"agree with it to {min(alike, 0.99):z.2f}, where 1 is equal"
    if is_one_sided:
        return f"On the side that has {quoted([given])}, they {relation}."
    if (added := analysis.gain_beyond(found, given)) >= CLEAR_EVIDENCE:
        return f"They add to {quoted([given])} ({added:,.0f} nats of evidence), and {relation}."
    if analysis.held_out(found).gain(found, given).clear_sign > 0:
        return f"They add to {quoted([given])} in prediction, though not in evidence, and {relation}."
    return f"There is no sign that they add to {quoted([given])}. They {relation}."


def _level_table(analysis: DatasetAnalysis, levels: list[FittedBCCM]) -> Table:
    """The blocks and their coarser groupings, each beside the best of the user's partitions."""
    graph, best_given = analysis.graph, analysis.ranked(analysis.scores.given)[:1]
    rows = []
    for number, level in enumerate(levels):
        codes = level.partition.codes
        sizes = np.sort(np.bincount(codes[graph.has_edges]))[::-1]
        alike = (
            agreement(graph, codes, analysis.model(name).partition.codes, analysis.described_by(name))
            for name in best_given
        )
        rows.append(
            [
                str(number),
                f"{level.n_blocks:,}",
                listing([f"{size:,}" for size in sizes], _SHOWN_VERTICES),
                *(f"{each.adjusted_rand:z.2f}" for each in alike),
            ]
        )
    columns = [
        "level",
        "groups",
        "their vertices",
        *(f"agreement with {quoted([name])}" for name in best_given),
    ]
    note = (
        "Level 0 has the blocks, and each level joins groups of the one before. "
        "More than 12 are joined in any case, so "
        "that they can be read; a level is no finding in itself."
    )
    return Table("levels", "The blocks, grouped into coarser levels", columns, rows, [note])


def _block_table(analysis: DatasetAnalysis, model: FittedBCCM, certainty: Floats) -> Table:
    graph, partition = model.graph, model.partition
    degrees, best_given = graph.out_degrees + graph.in_degrees, analysis.ranked(analysis.scores.given)[:1]
    rows = []
    for block in np.argsort(-partition.sizes, kind="stable")[:_SHOWN_BLOCKS]:
        members = np.flatnonzero((partition.codes == block) & graph.has_edges)
        busiest = members[np.argsort(-degrees[members], kind="stable")[:3]]
        row = [str(partition.names[block]), f"{len(members):,}", f"{certainty[members].mean():.2f}"]
        for name in best_given:
            [(label, count)] = Counter(analysis.model(name).labels[members].tolist()).most_common(1)
            row.append(
                f"{label} ({count / len(members):.0%})" if analysis.described_by(name)[members].any() else ""
            )
        rows.append([*row, listing([str(graph.vertex_name(vertex)) for vertex in busiest])])
    columns = [
        "block",
        "vertices",
        "mean probability",
        *(f"commonest {quoted([name])}" for name in best_given),
        "most active",
    ]
    title = (
        "The blocks"
        if len(rows) == model.n_blocks
        else f"The {len(rows)} largest of {model.n_blocks:,} blocks"
    )
    notes = [] if graph.has_edges.all() else ["Vertices without edges are not counted."]
    return Table("blocks", title, columns, rows, notes)


def _draw(analysis: DatasetAnalysis, section: Section, models: dict[str, FittedBCCM]) -> None:
    panels = distinct_panels(models, analysis.scores.given, 2)
    is_too_large_to_draw = is_drawn_by_block(analysis.graph)
    if not is_too_large_to_draw:
        caption = "The layout is not told the blocks. Dots grow with the degree, and lines with the count."
        section.draw("network", plot_network(panels or analysis.model(None), analysis.seed), caption)
    if not panels:
        return
    caption = "The ties, with the vertices sorted by block and then by degree. Red marks part the blocks."
    most_blocks = max(model.n_blocks for model in panels.values())
    # Many blocks need the page's whole width.
    figures = [{title: model} for title, model in panels.items()] if most_blocks > 20 else [panels]
    if len(panels) > 1 or analysis.best not in models or most_blocks > _BLOCKS_IN_PREVIEW:
        for shown in figures:
            section.draw("adjacency", plot_adjacency(shown), caption)
    if is_too_large_to_draw or most_blocks > 4:
        caption = (
            "Where the blocks hold more edges than the degrees alone would give them, allowing for overdispersion. "
            "Larger dots have more vertices, and darker lines a greater excess."
        )
        section.draw("excess", plot_network(panels, by_block=True), caption)
    caption = (
        "The propensity ω of each pair of blocks, with the largest at 1: how readily their vertices link, given how "
        "active they are. Blocks that belong together stand together."
    )
    for shown in figures:
        section.draw("omega", plot_omega(shown), caption)


def _ranking(analysis: DatasetAnalysis) -> Table:
    scores = analysis.scores
    names = analysis.ranked([None, *scores.labels])
    origins = dict.fromkeys(scores.runs, "found") | dict.fromkeys(scores.given, "given")
    rows: list[list[Cell | str]] = [
        [
            Cell(titled(name or "no blocks"), bold=name == analysis.best),
            origins[name] if name else "",
            f"{analysis.model(name).n_blocks:,}",
            f"{analysis.gain(name):+z,.1f}",
            f"{analysis.model(name).aic:,.1f}",
            f"{analysis.model(name).bic:,.1f}",
            f"{analysis.agreement(name, names[0]).adjusted_rand:z.2f}",
        ]
        for name in names
    ]
    notes = [
        "Higher evidence is better, and 3 nats are odds of 20 to 1; found blocks pay for their labels, and given ones "
        "do not. Each partition is scored under the urn that suits it better, and the bold one is used on this page. "
        f"Lower AIC and BIC, here of {FAMILIES[analysis.family]}, are better, but neither charges for "
        "choosing the labels, so they flatter found blocks. The agreement with the first row is the adjusted Rand "
        f"index: 1 if equal, 0 by chance. “{BCCM_SEARCH}” is the model's own search.",
        *(f"Here {note}." for note in scores.at_limit),
        *(f"No result of {name}: {why}." for name, why in scores.skipped.items()),
    ]
    columns = ["partition", "origin", "blocks", "evidence over no blocks", "AIC", "BIC", "agreement"]
    return Table("ranking", "All partitions, by evidence", columns, rows, notes)
