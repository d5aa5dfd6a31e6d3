"""What was read."""

from bccm.report.analysis.dataset_analysis import CLEAR_FLOWS, DatasetAnalysis
from bccm.report.page.section import Section, counted
from bccm.report.tables.table import Table


def what_was_read(analysis: DatasetAnalysis, section: Section) -> None:
    graph = analysis.graph
    source, target, count = graph.edges()
    section.warnings += [*analysis.loaded.doubts, *analysis.doubts]
    section.answer = f"{graph.describe()}."
    if section.warnings:
        section.answer += (
            f" Reading gave {counted(len(section.warnings), 'warning')}, on which all else depends."
        )
    if analysis.lead_of_flows > CLEAR_FLOWS:
        section.answer += (
            " Its edges flow one way between blocks, which this page does not allow for, so the answers below may be "
            f"wrong. Directed blocks do better by {analysis.lead_of_flows:,.0f} nats: set --blocks directed, or "
            "blocks: directed in the config."
        )
    rows = [
        ["vertices", f"{graph.n_vertices:,}"],
        ["vertices without edges", f"{(~graph.has_edges).sum():,}"],
        ["edges, counting repeats", f"{graph.n_edges:,}"],
        [f"{'ordered ' * (graph.directed and not graph.two_mode)}pairs with an edge", f"{len(count):,}"],
        ["most edges on one pair", f"{count.max():,}"],
        ["loops", f"{count[source == target].sum():,}"],
    ]
    section.parts += [
        f"From {analysis.loaded.source}.",
        Table("graph", "The graph", ["what", "number"], rows),
    ]
    if graph.directed and not graph.two_mode:
        how = "a propensity each" if analysis.blocks == "directed" else "one propensity"
        section.parts.append(
            f"The blocks here are {analysis.blocks}: the two directions between a pair have {how}."
        )
