"""Which ties are surprising?"""

from bccm.estimation.outliers import LOOPS
from bccm.inference.links import link_significance
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.wording import LEVEL, amount, counted, p_text

_SHOWN = 10


def which_ties_surprise(analysis: DatasetAnalysis, section: Section) -> None:
    links = link_significance(analysis.model(analysis.best))
    if LOOPS in analysis.model(analysis.best, "polya").set_aside:
        links = links[links.source != links.target]
        section.parts.append("Most vertices have a loop, so loops are not listed.")
    n_significant = int((links.p_over_adjusted <= LEVEL).sum())
    top = (
        links.assign(shortfall=links.expected - links.observed)
        .sort_values(["p_over", "shortfall"])
        .head(_SHOWN)
    )
    first, has_direction = top.iloc[0], analysis.graph.directed and not analysis.graph.two_mode
    ends = f"“{first.source}” {'to' if has_direction else 'with'} “{first.target}”"
    tie = f"{ends}: {counted(first.observed, 'edge')}, where {amount(first.expected)} would be expected"
    if n_significant:
        how_many = counted(n_significant, "tie has", "ties have")
        section.say(f"{how_many} significantly many edges. Most surprising is {tie}.")
    else:
        section.say(f"None has significantly many edges. The nearest is {tie}.")
        if analysis.family == "polya" and first.observed > 1:
            section.say("With overdispersed counts, chance alone can make a tie that heavy.")
    has_heavy_tail = (
        analysis.model_check.verdict[["spread of counts", "largest count"]] == "graph has more"
    ).any()
    if n_significant and has_heavy_tail:
        section.say("The counts are more uneven than the model's, so trust the order more than the p-values.")
    section.parts.append(
        f"Each pair is judged against {analysis.best_in_words}, so a tie that its ends' activity and blocks explain is "
        "no surprise, however heavy."
    )
    rows: list[list[Cell | str]] = [
        [
            str(row.source),
            str(row.target),
            f"{row.observed:,}",
            amount(row.expected),
            Cell(p_text(row.p_over_adjusted), row.p_over_adjusted <= LEVEL),
        ]
        for row in top.itertuples()
    ]
    note = (
        f"The p-values are adjusted for all {links.attrs['family_size']:,} possible pairs, by Benjamini and Hochberg's "
        "method, and bold up to 0.05."
    )
    columns = [*(("from", "to") if has_direction else ("vertex", "partner")), "edges", "expected", "p-value"]
    section.parts.append(Table("ties", "The most surprising ties", columns, rows, [note]))
