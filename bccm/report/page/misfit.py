"""Where does the best model misfit?"""

from bccm.estimation.covariates import parse_covariates
from bccm.options import FAMILIES
from bccm.plotting.checks import plot_check
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.wording import amount, listing, quoted

# What it means if the graph has more of a statistic than the model's samples, and if it has less.
_MEANINGS = {
    "occupied dyads": ("more pairs with an edge", "fewer pairs with an edge"),
    "share of single edges": ("more one-off ties", "fewer one-off ties"),
    "spread of counts": ("more uneven counts", "more even counts"),
    "largest count": ("a heavier heaviest tie", "a lighter heaviest tie"),
    "variance of degrees": ("more uneven degrees", "more even degrees"),
    "variance of neighbours": ("more uneven numbers of partners", "more even numbers of partners"),
    "reciprocity": ("more ties that are returned", "fewer ties that are returned"),
    "clustering": ("more closed circles", "fewer closed circles"),
    "assortativity": ("more ties between equally connected vertices", "more ties between hubs and the rest"),
}
# The kinds of misfit, with their features, and what each means for the page's answers.
_CONSEQUENCES = {
    "The counts": (
        ("occupied dyads", "share of single edges", "spread of counts", "largest count"),
        "the p-values of the surprising ties, the size of the dispersion, AIC and BIC",
        "the blocks found, whose evidence allows for any tail; the permutation tests; the covariates' errors",
        "Read the surprising ties as a ranking. To ask only who is tied to whom, read the graph as binary.",
    ),
    "The degrees": (
        ("variance of degrees", "variance of neighbours"),
        "the expected counts of surprising ties at very active vertices",
        "the permutation tests, which shuffle among similar degrees; the covariates' effects on how much flows",
        "Before trusting a surprising tie, see whether one of its ends has many such ties.",
    ),
    "Replies": (
        ("reciprocity",),
        "the number of surprising ties, since a tie and its reply are counted as two; AIC and BIC",
        "the blocks found and the covariates' errors, which both take a pair as a whole; the permutation tests",
        "If direction is not your question, read the graph as undirected.",
    ),
    "Circles and hubs": (
        ("clustering", "assortativity"),
        "the number of blocks, since small ones may stand in for such patterns; the covariates' errors, which take "
        "pairs as independent",
        "the permutation tests, which keep the graph as it is",
        "Rely on the coarser levels of the blocks, and on the vertices that are surely placed.",
    ),
}


def where_it_misfits(analysis: DatasetAnalysis, section: Section) -> None:
    table = analysis.model_check
    known = table[table.verdict != "undefined"]
    misses = known[known.verdict != "fits"]
    # How far each miss lies from the samples' mean, in widths of their interval.
    distances = (misses.observed - misses.expected).abs() / (misses.upper - misses.lower).clip(lower=1e-12)
    worst_first = misses.verdict[distances.sort_values(ascending=False, kind="stable").index]
    words = [_MEANINGS[name][verdict == "graph has less"] for name, verdict in worst_first.items()]
    if not words:
        section.say(f"In none of the {len(known)} features that were checked.")
    else:
        start = "Above all, the" if len(words) > 3 else "The"
        section.say(f"In {len(words)} of {len(known)} features. {start} graph has {listing(words[:3])}.")
    if words and (distances < 0.75).all():
        section.say("No miss is large, and some are expected by chance.")
    if table.observed["largest count"] == 1 < table.lower["largest count"]:
        section.say("The model repeats edges, and this graph never does.")
    section.parts.append(
        f"The model has the partition with the best evidence: {analysis.best_in_words}. "
        f"The graph is set beside {table.attrs['n_samples']} samples of it. "
        "Even a true model misses up to one feature in 20."
    )
    used = analysis.best_model.terms.names if analysis.best_model.terms else []
    if unused := [name for name in parse_covariates(analysis.dataset.covariates) if name not in used]:
        section.parts.append(
            f"It leaves out {quoted(unused)}. A term is left out if it adds nothing to the blocks and the vertices' "
            "own activity, or if it is computed from the graph itself."
        )
    rows = [
        [
            name,
            amount(row.observed),
            f"{amount(row.lower)} to {amount(row.upper)}",
            Cell(_MEANINGS[name][row.verdict == "graph has less"], True) if row.verdict != "fits" else "fits",
        ]
        for name, row in known.iterrows()
    ]
    undefined = list(table.index.difference(known.index))
    notes = [f"Undefined on this graph: {listing(undefined)}."] if undefined else []
    columns = ["feature", "observed", "95% of samples", "verdict"]
    section.parts.append(Table("check", "The graph beside samples of the model", columns, rows, notes))
    if words:
        section.parts.append(_consequences(set(misses.index)))
    figure = plot_check({FAMILIES[analysis.family]: table})
    section.draw("check", figure, "The model fits a feature where the black line crosses the bar.")


def _consequences(missed: set[str]) -> Table:
    rows = [
        [f"{kind}: {listing([name for name in features if name in missed], 4)}", *texts]
        for kind, (features, *texts) in _CONSEQUENCES.items()
        if missed.intersection(features)
    ]
    note = "No model fits a real network in every feature. What matters is which answers rest on those it misses."
    columns = ["misfit", "it touches", "it leaves standing", "next step"]
    return Table("consequences", "What the misfits mean for this page", columns, rows, [note])
