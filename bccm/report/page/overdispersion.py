"""Are the counts overdispersed?"""

from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.options import FAMILIES
from bccm.plotting.counts import plot_counts
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.wording import amount, quoted


def whether_overdispersed(analysis: DatasetAnalysis, section: Section) -> None:
    name, urn = analysis.blocks_of_dispersion, FAMILIES[analysis.family]
    model = analysis.model(name, "polya")
    if analysis.overdispersion and _is_due_to_loops(model):
        section.say("Only through the loops; the rest vary no more than independent edges would.")
    elif analysis.overdispersion:
        edges = "edges" if analysis.graph.amounts is None else f"units of {amount(analysis.graph.unit)}"
        section.say(f"Yes: they vary {amount(model.dispersion)} times as much as independent {edges} would.")
    elif analysis.graph.edges()[2].max() == 1:
        section.say("No: no pair has more than one edge.")
    else:
        section.say("No: they do not vary clearly more than independent edges would.")
    if (
        not analysis.overdispersion
        and analysis.family == "polya"
        and analysis.graph.observed is not None
        and analysis.dataset.family == "auto"
    ):
        section.say(f"This page uses {urn} all the same, since the unobserved pairs would bias the other.")
    elif not analysis.overdispersion:
        section.say(f"This page uses {urn}.")
    elif analysis.family == "polya":
        section.say(f"This page uses {urn}, which allows for that.")
    else:
        section.say(f"This page uses {urn} all the same, which takes that variation for structure.")
    blocks = "no blocks" if name is None else f"the blocks of {quoted([name])}"
    section.parts.append(
        "In Wallenius' urn, the paper's model, one edge makes the next on the same pair no likelier. In Pólya's urn it "
        f"does, so that edges pile up on some pairs. Given {blocks}, the dispersion is {amount(model.dispersion)}: the "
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


def _is_due_to_loops(model: FittedBCCM) -> bool:
    """Whether the overdispersion ends once the loops are taken out."""
    rest = model.graph.without_loops()
    return 0 < rest.n_edges < model.graph.n_edges and not fit(rest, model.labels, model.blocks).burstiness
