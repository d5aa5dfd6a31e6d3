"""What was read?"""

from bccm.errors import option
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.table import Table
from bccm.report.wording import counted


def what_was_read(analysis: DatasetAnalysis, section: Section) -> None:
    graph = analysis.graph
    source, target, count = graph.edges()
    has_direction = graph.directed and not graph.two_mode
    section.warnings += [*analysis.loaded.warnings, *analysis.given.warnings]
    section.say(f"{graph.describe()}.")
    if section.warnings:
        section.say(
            f"Reading gave {counted(len(section.warnings), 'warning')}; look there before you trust the rest."
        )
    if analysis.needs_directed_blocks:
        section.say(
            "Its edges flow one way between blocks, which this page does not allow for, so the answers below may be "
            f"wrong. Directed blocks do better by {analysis.gain_of_directed_blocks:,.0f} nats: "
            f"set {option('blocks', 'directed')}."
        )
    rows = [
        ["vertices", f"{graph.n_vertices:,}"],
        ["vertices without edges", f"{(~graph.has_edges).sum():,}"],
        ["edges, counting repeats", f"{graph.n_edges:,}"],
        [f"{'ordered pairs' if has_direction else 'pairs'} with an edge", f"{len(count):,}"],
        ["most edges on one pair", f"{count.max():,}"],
        ["loops", f"{count[source == target].sum():,}"],
    ]
    if graph.observed is not None:
        rows += [["pairs observed", f"{graph.n_dyads:,}"], ["pairs unobserved", f"{graph.n_unobserved:,}"]]
    section.parts += [
        f"From {analysis.loaded.source}.",
        Table("graph", "The graph", ["what", "number"], rows),
    ]
    if has_direction:
        how = "a propensity each" if analysis.blocks == "directed" else "one propensity"
        section.parts.append(
            f"The blocks here are {analysis.blocks}: the two directions between a pair have {how}."
        )
    if analysis.blocks != analysis.dataset.blocks:
        section.parts.append(
            "On this page each pair of blocks has a propensity of its own. The structure that was asked for, "
            f"{analysis.dataset.blocks}, applies to the regression and to the data set's separate tables and figures."
        )
