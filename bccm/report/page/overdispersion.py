"""Whether the counts are bursty."""

from bccm.estimation.evidence import trimmed
from bccm.estimation.fitting import fit
from bccm.options import FAMILIES
from bccm.plotting.counts import plot_counts
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section, amount


def whether_bursty(analysis: DatasetAnalysis, section: Section) -> None:
    name, is_bursty, urn = analysis.best_under_polya, analysis.is_bursty, FAMILIES[analysis.family]
    model, less = analysis.model(name, "polya"), trimmed(analysis.graph)
    dispersion = model.dispersion
    if (
        is_bursty
        and less
        and model.set_aside
        and not fit(less.graph, model.labels, analysis.blocks).burstiness
    ):
        section.answer = (
            f"Only through {model.set_aside}; the rest vary no more than independent edges would."
        )
    elif is_bursty:
        section.answer = f"Yes: they vary {amount(dispersion)} times as much as independent edges would."
    elif analysis.graph.edges()[2].max() == 1:
        section.answer = "No: no pair has more than one edge."
    else:
        section.answer = "No: they do not vary clearly more than independent edges would."
    if is_bursty and analysis.family == "wallenius":
        section.answer += f" This page uses {urn} all the same, which takes bursts for structure."
    else:
        section.answer += f" This page uses {urn}{', which allows for that' * is_bursty}."
    blocks = "no blocks" if name is None else f"the blocks of “{name}”"
    section.parts.append(
        "In Wallenius' urn, the paper's model, one edge makes the next on the same pair no likelier. In Pólya's urn it "
        f"does, so that edges come in bursts. Given {blocks}, the dispersion is {amount(dispersion)}: the "
        "variance of a count over that of independent edges. Blocks that were missed raise it too."
    )
    samples = {
        title: analysis.model(name, family).sample(analysis.seed) for family, title in FAMILIES.items()
    }
    section.draw(
        "counts",
        plot_counts(analysis.graph, samples),
        "How the edges are spread over the pairs. An urn that suits the counts follows the black line.",
    )
