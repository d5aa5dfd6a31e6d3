"""What was read?"""

from bccm.errors import counted, option
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.table import Table
from bccm.report.wording import amount


def what_was_read(analysis: DatasetAnalysis, section: Section) -> None:
    graph = analysis.graph
    source, target, count = graph.edges()
    has_direction = graph.directed and not graph.two_mode
    section.warnings += dict.fromkeys([*analysis.loaded.warnings, *analysis.given.warnings])
    words = graph.describe()
    if graph.amounts is not None:
        ties = f"{counted(len(count), 'tie')} with a total weight of {amount(graph.amounts.sum())}"
        words = words.replace(counted(graph.n_edges, "edge"), ties)
    section.say(f"{words}.")
    if section.warnings:
        section.say(
            f"Reading gave {counted(len(section.warnings), 'warning')}; look there before you trust the rest."
        )
    if gain := analysis.gain_of_directed_blocks:
        section.say(
            "Its edges flow one way between blocks, which this page does not allow for, so the answers below may be "
            f"wrong. Directed blocks predict hidden pairs better ({gain} nats): set {option('blocks', 'directed')}."
        )
    weights, total, heaviest = (
        (count, "edges, counting repeats", "most edges on one pair")
        if graph.amounts is None
        else (graph.amounts, "total weight", "largest weight of one pair")
    )
    rows = [
        ["vertices", f"{graph.n_vertices:,}"],
        ["vertices without edges", f"{(~graph.has_edges).sum():,}"],
        [total, amount(weights.sum())],
        [f"{'ordered pairs' if has_direction else 'pairs'} with an edge", f"{len(count):,}"],
        [heaviest, amount(weights.max())],
        ["loops", amount(weights[source == target].sum())],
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
