"""Do the blocks that were found predict hidden pairs? And which ties are likeliest to be missing?"""

from __future__ import annotations

from bccm.prediction.forecast import Gain
from bccm.prediction.link_model import TooFewTies
from bccm.prediction.link_weights import ONE_IN
from bccm.prediction.links import MEANING
from bccm.report.analysis.dataset_analysis import DatasetAnalysis
from bccm.report.page.section import Section
from bccm.report.tables.table import Table
from bccm.report.wording import quoted, titled

_COMPARISONS = {1: "better than", 0: "not clearly better than", -1: "worse than"}


def prediction_of_blocks(analysis: DatasetAnalysis, found: str) -> tuple[str, bool]:
    """A sentence on how well the algorithm's blocks predict; and whether they beat no blocks and all given labels."""
    held_out = analysis.held_out(found)
    gains = {"no blocks": held_out.gain(found)}
    if analysis.scores.given:
        rival = max(analysis.scores.given, key=lambda name: held_out.gain(name).nats)
        gains[quoted([rival])] = held_out.gain(found, rival)
    signs = [gain.clear_sign for gain in gains.values()]
    clauses = [_compared(name, gain) for name, gain in gains.items()]
    joined = (", and " if (signs[0] > 0) == (signs[-1] > 0) else ", but ").join(clauses)
    return f"Found anew with some pairs hidden, the blocks predict those pairs {joined}.", min(signs) > 0


def _compared(name: str, gain: Gain) -> str:
    if max(abs(gain.nats), gain.std_error) < 0.5:
        return f"no better than {name}"
    return f"{_COMPARISONS[gain.clear_sign]} {name} ({gain} nats)"


def held_out_table(analysis: DatasetAnalysis, found: str) -> Table:
    held_out = analysis.held_out(found)
    names = sorted([found, *analysis.scores.given], key=lambda name: -held_out.gain(name).nats)
    rows = [
        [
            titled(name),
            "found" if name == found else "given",
            str(held_out.gain(name)),
            f"{held_out.row(name)['auc']:.3f}".replace("nan", "NA"),
        ]
        for name in names
    ]
    note = (
        f"All pairs, tied or not, were dealt into {analysis.dataset.folds} folds, "
        "and each fold was hidden in turn. The "
        "gain is their log-likelihood in nats, with its standard error; it is clear beyond two of those and 3 nats. "
        "The AUC is the chance that a hidden tie is ranked above a hidden empty pair. "
        "If given labels were computed from this graph, they have seen the hidden pairs, and look too good."
    )
    columns = ["partition", "origin", "gain over no blocks", "AUC"]
    return Table("held_out", "How well they predict hidden pairs", columns, rows, [note, *held_out.notes])


def which_ties_are_missing(analysis: DatasetAnalysis, section: Section) -> None:
    try:
        top = analysis.missing_ties()
    except TooFewTies as reason:
        section.say(f"None is listed: {reason}.")
        return
    if top.empty:
        section.applies = analysis.dataset.pairs is not None
        section.say(
            f"None: every pair {'that was asked for' if analysis.dataset.pairs is not None else 'observed'} has a tie."
        )
        return
    first, has_direction = next(top.itertuples()), analysis.graph.directed and not analysis.graph.two_mode
    among = " of the pairs that were asked for" if analysis.dataset.pairs is not None else ""
    section.say(
        f"The likeliest{among} is “{first.source}” {'to' if has_direction else 'with'} “{first.target}”."
    )
    ties = analysis.graph.without_loops()
    if (n_ties := len(ties.edges()[0])) > (ONE_IN - 1) * (ties.n_dyads - n_ties):
        section.say(
            f"Too few pairs are empty for one tie in {ONE_IN} to be missing, so the scores give only an order."
        )
    else:
        probability = "over 0.99" if first.score > 0.99 else f"{first.score:#.2g}"
        section.say(f"If one tie in {ONE_IN} was missed, its probability is {probability}.")
    section.parts.append(
        "The list rests on blocks from several runs and on paths through other vertices, weighted by how well they "
        "find ties that were hidden on purpose. It does not say that any tie was missed."
    )
    columns = [*(("from", "to") if has_direction else ("vertex", "partner")), "score"]
    rows = [[str(each.source), str(each.target), f"{each.score:#.2g}"] for each in top.itertuples()]
    notes = [MEANING, *top.attrs["notes"]]
    section.parts.append(Table("missing", "The likeliest missing ties", columns, rows, notes))
