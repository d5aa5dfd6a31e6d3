"""Which ties are surprising?"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from bccm.core.graph.dyads import dyad_keys
from bccm.core.numerics.arrays import Floats, look_up
from bccm.errors import counted
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.links import link_significance
from bccm.io.vertex_names import vertex_numbers
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.wording import LEVEL, amount, p_text

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 10
# A small excess on a heavy tie gets a small p-value as soon as the model is slightly off, so a tie must also have this
# many times its expected count.
_LEAST_FACTOR = 3


def which_ties_surprise(analysis: DatasetAnalysis, section: Section) -> None:
    model = analysis.best_model
    links = link_significance(model)
    is_loop = links.source == links.target
    if analysis.graph.has_edges.sum() / 2 < is_loop.sum() < len(links):
        links = links[~is_loop]
        section.parts.append("Most vertices have a loop, so loops are not listed.")
    stands_out = (links.p_over_adjusted <= LEVEL) & (links.observed >= _LEAST_FACTOR * links.expected)
    top = (
        links.assign(stands_out=stands_out, excess=links.observed - links.expected)
        .sort_values(["stands_out", "p_over", "excess"], ascending=[False, True, False])
        .head(_SHOWN)
    )
    is_polya = model.family == "polya"
    top["given_degrees"] = _expected_given_degrees(model, top) if is_polya else top.expected
    graph, is_repeated = analysis.graph, top.observed.iloc[0] > 1
    if graph.amounts is not None:
        keys, wanted = (
            dyad_keys(tails, heads, graph.n_vertices, graph.directed)
            for tails, heads in (
                graph.edges()[:2],
                (vertex_numbers(model, top.source), vertex_numbers(model, top.target)),
            )
        )
        top["observed"] = look_up(keys, graph.amounts, wanted)
        top[["expected", "given_degrees"]] *= graph.unit
    first, has_direction = top.iloc[0], analysis.graph.directed and not analysis.graph.two_mode
    ends = f"“{first.source}” {'to' if has_direction else 'with'} “{first.target}”"
    size = (
        counted(first.observed, "edge") if graph.amounts is None else f"a weight of {amount(first.observed)}"
    )
    tie = f"{ends}: {size}, where {amount(first.expected)} would be expected"
    if first.given_degrees > 1.5 * first.expected:
        tie += f" (but {amount(first.given_degrees)} given the degrees of its ends)"
    if first.stands_out and _tail_is_too_light(analysis):
        section.say(f"Most surprising is {tie}.")
        section.say(
            "No tie can be called significant, since the counts as a whole are more uneven than the model's."
        )
        section.parts.append("The p-values below are therefore too small. Rely only on their order.")
    elif first.stands_out:
        section.say(f"{counted(stands_out.sum(), 'tie stands', 'ties stand')} out. Most surprising is {tie}.")
    else:
        section.say(f"None stands out. The nearest is {tie}.")
        if first.p_over_adjusted <= LEVEL:
            section.say(f"That is significant, but under {_LEAST_FACTOR} times its expectation.")
        elif is_polya and is_repeated:
            section.say("With overdispersed counts, chance alone can make a tie that heavy.")
    section.parts.append(
        f"Each pair is judged against {analysis.best_in_words}. A tie stands out if its p-value is at most {LEVEL}, "
        f"and it is at least {_LEAST_FACTOR} times as heavy as expected."
    )
    if is_polya:
        section.parts.append(
            "That urn does not keep the degrees. It takes a vertex's activity mostly from how many ties it has, and "
            "little from how heavy they are, so a vertex whose ties are all heavy makes them all "
            "surprising. The column "
            "“given the degrees” is what a model that keeps every degree would expect. "
            "Where that is close to the count, "
            "the surprise lies in one end's total and not in this pair."
        )
    section.parts.append(_table(top, links.attrs["family_size"], has_direction, is_polya))


def _tail_is_too_light(analysis: DatasetAnalysis) -> bool:
    """Whether the counts are overdispersed, and in a way that the model's samples fall short of."""
    verdicts = analysis.model_check.verdict[["spread of counts", "largest count"]]
    return bool(analysis.overdispersion and (verdicts == "graph has more").any())


def _expected_given_degrees(model: FittedBCCM, links: pd.DataFrame) -> Floats:
    """The expected counts under the same blocks and terms, with vertex weights that reproduce the degrees."""
    fit_options = replace(model.fit_options, family="wallenius", degrees="fitted")
    keeping_degrees = FittedBCCM(estimate(model.graph, model.partition, fit_options, model.terms))
    return keeping_degrees.expected_counts(
        vertex_numbers(model, links.source), vertex_numbers(model, links.target)
    )


def _table(top: pd.DataFrame, n_pairs: int, has_direction: bool, is_polya: bool) -> Table:
    source, target = ("from", "to") if has_direction else ("vertex", "partner")
    columns: dict[str, list[Cell] | list[str]] = {
        source: list(map(str, top.source)),
        target: list(map(str, top.target)),
        "observed": list(map(amount, top.observed)),
        "expected": list(map(amount, top.expected)),
    }
    if is_polya:
        columns["given the degrees"] = list(map(amount, top.given_degrees))
    columns["p-value"] = [Cell(p_text(tie.p_over_adjusted), bold=tie.stands_out) for tie in top.itertuples()]
    note = (
        f"The p-values are adjusted for all {n_pairs:,} possible pairs, by Benjamini and Hochberg's method. "
        "They are bold for the ties that stand out."
    )
    return Table(
        "ties", "The most surprising ties", list(columns), list(zip(*columns.values(), strict=True)), [note]
    )
