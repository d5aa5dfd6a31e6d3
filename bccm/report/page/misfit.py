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
    figure = plot_check({FAMILIES[analysis.family]: table})
    section.draw("check", figure, "The model fits a feature where the black line crosses the bar.")
