"""Where does the best model misfit?"""

from math import log
from typing import Any, NamedTuple

from bccm.estimation.covariates import parse_covariates
from bccm.options import FAMILIES
from bccm.plotting.checks import plot_check
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from bccm.report.wording import amount, listing, quoted


class _Feature(NamedTuple):
    """How a sentence names a feature, and what makes a miss large.

    A share or a correlation must lie `least_gap` outside the samples' range, and any other by the factor
    `least_factor`. The feature is measured in the graph's unit of weight to the power `of_unit`.
    """

    subject: str
    least_gap: float = 0
    least_factor: float = 1
    of_unit: int = 0


_FEATURES = {
    "occupied dyads": _Feature("number of ties", least_factor=1.2),
    "share of single edges": _Feature("share of ties that count only once", least_gap=0.1),
    "spread of counts": _Feature("standard deviation of the counts", least_factor=1.5, of_unit=1),
    "largest count": _Feature("largest count", least_factor=1.5, of_unit=1),
    "variance of degrees": _Feature("variance of the degrees", least_factor=2, of_unit=2),
    "variance of neighbours": _Feature("variance of the numbers of partners", least_factor=2),
    "reciprocity": _Feature("share of ties that are returned", least_gap=0.1),
    "reciprocity of counts": _Feature("correlation between a tie's count and its reply's", least_gap=0.1),
    "clustering": _Feature("clustering coefficient", least_gap=0.1),
    "assortativity": _Feature("degree assortativity", least_gap=0.1),
}
_OF_COUNTS = ("occupied dyads", "share of single edges", "spread of counts", "largest count")
_SHOWN_MISSES = 3
# The kinds of misfit, with their features, and what each means for the page's answers.
_CONSEQUENCES = {
    "The counts": (
        _OF_COUNTS,
        "the p-values of the surprising ties, the size of the dispersion, AIC and BIC",
        "the blocks found, whose evidence allows for any tail; the permutation tests; the covariates' errors",
        "Read the surprising ties as a ranking.",
    ),
    "The degrees": (
        ("variance of degrees", "variance of neighbours"),
        "the expected counts of surprising ties at very active vertices",
        "the permutation tests, which shuffle among similar degrees; the covariates' effects on how much flows",
        "Before trusting a surprising tie, see whether one of its ends has many such ties.",
    ),
    "Replies": (
        ("reciprocity", "reciprocity of counts"),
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
    table = _in_own_unit(analysis)
    known = table[table.verdict != "undefined"]
    sizes = {name: _size_of_miss(_FEATURES[name], row) for name, row in known.iterrows()}
    named = large = sorted((name for name in sizes if sizes[name] >= 1), key=lambda name: -sizes[name])
    if analysis.graph.edges()[2].max() == 1 < analysis.model_check.lower["largest count"]:
        section.say("The model repeats edges, and this graph never does.")
        named = [name for name in large if name not in _OF_COUNTS]
    for name in named[:_SHOWN_MISSES]:
        section.say(_miss_in_words(analysis, name, known.loc[name]))
    if more := named[_SHOWN_MISSES:]:
        section.say(f"It also misses the {listing([_subject(analysis, name) for name in more])}.")
    if not named:
        section.say(
            "Nothing else is missed by much."
            if section.answer
            else f"None of the {len(known)} features that were checked is missed by much."
        )
    section.parts.append(
        f"The model is {analysis.best_in_words}. "
        f"The graph is set beside {table.attrs['n_samples']} samples of it. "
        "Even a true model misses up to one feature in 20, though seldom by much."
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
            Cell(row.verdict, True) if name in large else row.verdict,
        ]
        for name, row in known.iterrows()
    ]
    undefined = list(table.index.difference(known.index))
    notes = [f"Undefined on this graph: {listing(undefined)}."] if undefined else []
    notes += ["The large misses are bold."] if large else []
    columns = ["feature", "observed", "95% of samples", "verdict"]
    section.parts.append(Table("check", "The graph beside samples of the model", columns, rows, notes))
    if large:
        section.parts.append(_consequences(set(large)))
    if set(large) & set(_OF_COUNTS) and analysis.graph.edges()[2].max() > 1:
        section.parts.append("To ask only who is tied to whom, read the graph as binary.")
    figure = plot_check({FAMILIES[analysis.family]: table})
    section.draw("check", figure, "The model fits a feature where the black line crosses the bar.")


def _in_own_unit(analysis: DatasetAnalysis) -> Any:
    """The model's check, with amounts in the unit of the user's file."""
    table, graph = analysis.model_check.copy(), analysis.graph
    factors = [graph.unit ** _FEATURES[name].of_unit for name in table.index]
    numbers = ["observed", "sample_mean", "expected", "lower", "upper"]
    table[numbers] = table[numbers].mul(factors, axis=0)
    if graph.amounts is not None:
        table.loc["largest count", "observed"] = graph.amounts.max()
    return table


def _size_of_miss(feature: _Feature, row: Any) -> float:
    """How far the graph lies outside the samples' range. From 1 on the miss is large, and too far to be chance."""
    nearest = min(max(row.observed, row.lower), row.upper)
    low, high = sorted([row.observed, nearest])
    if row.verdict == "fits" or high - low <= (row.upper - row.lower) / 4:
        return 0.0
    if feature.least_gap:
        return float((high - low) / feature.least_gap)
    # A variance of 0 says only that all pairs are tied, or all counts equal.
    return log(high / low) / log(feature.least_factor) if low > 0 else 0.0


def _subject(analysis: DatasetAnalysis, name: str) -> str:
    feature = _FEATURES[name]
    if analysis.graph.amounts is None:
        return feature.subject
    return feature.subject.replace("count only once", "weigh about one unit or less").replace(
        "count", "weight"
    )


def _miss_in_words(analysis: DatasetAnalysis, name: str, row: Any) -> str:
    bound = f"at most {amount(row.upper)}" if row.observed > row.upper else f"at least {amount(row.lower)}"
    return f"The {_subject(analysis, name)} is {amount(row.observed)}; the model expects {bound}."


def _consequences(missed: set[str]) -> Table:
    rows = [
        [f"{kind}: {listing([name for name in features if name in missed], 4)}", *texts]
        for kind, (features, *texts) in _CONSEQUENCES.items()
        if missed.intersection(features)
    ]
    note = "No model fits a real network in every feature. What matters is which answers rest on those it misses."
    columns = ["misfit", "it touches", "it leaves standing", "next step"]
    return Table("consequences", "What the misfits mean for this page", columns, rows, [note])
