"""The paper's statements in words, each put to a computed test; and our further checks, which it never states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bccm.core.comparison import lowest, rank_of
from bccm.estimation.fitting import fit
from bccm.inference.intervals import cross_ratios
from bccm.options import BCCM_SEARCH, INFORMATION_CRITERIA
from bccm.prediction.forecast import Gain
from bccm.report.analysis.partition_scores import PAPER, POLYA, PartitionScores
from bccm.report.tables.table import Table
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.generate.paper_graphs import alternating_labels
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.published.winners import published_winners, winning_share

# What "close to" and "approximately" are taken to mean: within a quarter.
_CLOSE = 0.25
HOLDS, FAILS, BY_SEED, UNCHECKED = "holds", "does not hold", "depends on the seed", "not checked"
# A further check is a question, and its answer is no verdict on the paper.
YES, NO, TOO_CLOSE = "yes", "no", "too close to call"
_OURS = "not in the paper"


class Statement(NamedTuple):
    statement: str
    verdict: str
    evidence: str
    where: str


def _judged(text: str, holds: bool, evidence: str, where: str) -> Statement:
    return Statement(text, HOLDS if holds else FAILS, evidence, where)


def compute(run: ExperimentInputs) -> dict[str, float] | None:
    """The cross-ratio of the two planted blocks, with its interval."""
    graph = run.graph("paper/two_blocks").graph
    assert graph is not None
    model = fit(graph, alternating_labels(graph.n_vertices), convention="paper")
    return next(iter(cross_ratios(model).to_dict("records")), None)


def _two_block_statements(study: PaperResults[PartitionScores]) -> Iterator[Statement]:
    values, matrices = study.synthetic["values"], study.synthetic["matrices"]
    sbm, model = (np.min(matrices[f"no_blocks_by_activity.{kind}"]) for kind in ("sbm", "bccm"))
    yield _judged(
        "The BCCM ignores structure that the degrees make, and the SBM does not",
        model > 1 - _CLOSE > sbm,
        f"With blocks sorted by activity, the smallest entry is {model:.3f} for the BCCM and {sbm:.3f} for the SBM; "
        "1 means no structure.",
        "Equation 13",
    )
    weights, omega = np.array(study.synthetic["block_weights"]), np.array(matrices["two_blocks.planted"])
    yield _judged(
        "The fit approximately recovers the block weights",
        bool(np.allclose(omega, weights, rtol=_CLOSE, atol=0)),
        f"The block drawn with weight {weights[0, 0]:g} gets ω = {omega[0, 0]:.2f}, and the block with weight "
        f"{weights[1, 1]:g} gets {omega[1, 1]:.2f}. The degrees absorb a block's density.",
        "Equation 14",
    )
    for other, words, where in (("one_block", "one", "Equation 14"), ("split", "three", "Equation 16")):
        gap = values[f"two_blocks.{other}.aic"] - values["two_blocks.planted.aic"]
        evidence = f"The AIC of {words} is {gap:+,.1f} from that of two."
        yield _judged(f"AIC prefers the two planted blocks to {words}", gap > 0, evidence, where)


def _planted_beat_algorithms(study: PaperResults[PartitionScores]) -> Statement:
    three = study.graphs["three_blocks"]
    runs = [run for name in PAPER_ALGORITHMS for run in three.runs.get(name, ())]
    leads = [min(run[key] for run in runs) - three.fits["planted"][key] for key in INFORMATION_CRITERIA]
    evidence = (
        f"The best of {len(runs):,} runs is {leads[0]:+,.1f} from the planted AIC "
        f"and {leads[1]:+,.1f} from its BIC."
    )
    return _judged("The planted three blocks beat all five algorithms", min(leads) > 0, evidence, "Table 2")


def _recovers_cross_ratio(study: PaperResults[PartitionScores], ratio: dict[str, float] | None) -> Statement:
    question, weights = (
        "Does the fit recover the cross-ratio of the block weights?",
        study.synthetic["block_weights"],
    )
    if ratio is None:
        return Statement(question, UNCHECKED, "A pair of blocks has no edges.", _OURS)
    planted = weights[0][0] * weights[1][1] / weights[0][1] ** 2
    evidence = (
        f"ω₁₁ω₂₂/ω₁₂² is {ratio['cross_ratio']:.0f} (95% interval {ratio['lower']:.0f} to {ratio['upper']:.0f}), "
        f"against {planted:.0f} planted."
    )
    return Statement(question, YES if ratio["lower"] <= planted <= ratio["upper"] else NO, evidence, _OURS)


def _three_over_two(study: PaperResults[PartitionScores]) -> Statement:
    scores = study.graphs["three_blocks"].scores(PAPER)
    gaps = [scores["alternating"][key] - scores["planted"][key] for key in INFORMATION_CRITERIA]
    evidence = "Two blocks are {:+,.1f} from the planted AIC and {:+,.1f} from its BIC.".format(*gaps)
    return _judged("AIC and BIC prefer the three planted blocks to two", min(gaps) > 0, evidence, "Figure 5")


def _consistency(errors: list[dict[str, float]]) -> Statement:
    """An estimate counts as converging if its error falls at least as the fourth root of the edges."""
    first, last = errors[0], errors[-1]
    # With the urn known, with it estimated, and of the cross-ratios.
    curves = [key for key in last if key != "edges"]
    known, estimated, crossed = (
        last[key] < first[key] * (first["edges"] / last["edges"]) ** 0.25 for key in curves
    )
    verdict = HOLDS if known and estimated else "holds in part" if known or crossed else FAILS
    evidence = (
        f"At {last['edges']:,} edges the error of log ω is {last[curves[0]]:.3f} if the urn is known, and "
        f"{last[curves[1]]:.3f} if it is estimated from the graph; that of the cross-ratios is {last[curves[2]]:.3f}."
    )
    return Statement(
        "The estimate of ω is consistent", verdict if errors[1:] else UNCHECKED, evidence, "Equation 11"
    )


def _winner(data: PartitionScores) -> Statement:
    winner = published_winners(data.name)[0]
    statement = f"{winner} wins on {data.name}"
    if not data.graph:
        return Statement(statement, UNCHECKED, data.absence, "Table 3")
    by_aic, by_bic = (lowest(data.values(PAPER, key, PAPER_ALGORITHMS)) for key in ("aic", "bic"))
    share, wins_first = winning_share(data, winner), winner in by_aic and winner in by_bic
    verdict = HOLDS if wins_first and share == 1 else BY_SEED if wins_first or share else FAILS
    evidence = (
        f"On the first seed the lowest AIC is by {' and '.join(by_aic)}, and the lowest BIC by "
        f"{' and '.join(by_bic)}. Over seeds, {winner} has the lowest AIC {share:.0%} of the time."
    )
    return Statement(statement, verdict, evidence, "Table 3")


def _no_overall_winner(study: PaperResults[PartitionScores]) -> Statement:
    text = "No algorithm is best on every network"
    winners = [
        set(lowest(data.values(PAPER, "aic", PAPER_ALGORITHMS))) for data in study.networks if data.graph
    ]
    if study.absences and (not winners or set.intersection(*winners)):
        return Statement(text, UNCHECKED, " ".join(study.absences), "Table 3")
    most = max(sum(name in each for each in winners) for name in PAPER_ALGORITHMS)
    evidence = f"On the first seed, none has the lowest AIC on more than {most} of {len(winners)} networks."
    return _judged(text, most < len(winners), evidence, "Table 3")


def _climbs(data: PartitionScores) -> Iterator[tuple[str, list[str], int, int]]:
    """For each criterion: the best under Pólya's urn, their rank in the paper's, and how many are ranked."""
    for key in INFORMATION_CRITERIA:
        polyas, papers = (data.values(variant, key, PAPER_ALGORITHMS) for variant in (POLYA, PAPER))
        best = lowest(polyas)
        yield key.upper(), best, min(rank_of(name, papers) for name in best), len(papers)


def _under_polya(data: PartitionScores) -> Statement:
    question = f"Does the winner on {data.name} stay the winner under Pólya's urn?"
    if not data.graph:
        return Statement(question, UNCHECKED, data.absence, _OURS)
    climbs = list(_climbs(data))
    sentences = (
        f"by {key}, {' and '.join(best)} (number {rank} of {total} in the paper's urn)"
        for key, best, rank, total in climbs
    )
    evidence = f"On the first seed the best is, {'; '.join(sentences)}."
    return Statement(question, YES if all(rank == 1 for _, _, rank, _ in climbs) else NO, evidence, _OURS)


def _predicts_best(data: PartitionScores, held_out: dict[str, Any]) -> Statement:
    """Yes if the printed winner is clearly ahead of all others, and no if it is clearly behind one."""
    winner = published_winners(data.name)[0]
    question = f"On {data.name}, does {winner} predict hidden pairs best of the five?"
    if winner not in held_out:
        why = f"{winner} could not run in every fold." if data.graph else data.absence
        return Statement(question, UNCHECKED, why, _OURS)
    leads = {name: Gain(*held_out[winner]["over"][name]) for name in PAPER_ALGORITHMS if name in held_out}
    del leads[winner]
    rival = min(leads, key=lambda name: (leads[name].clear_sign, leads[name].nats))
    answer = {1: YES, 0: TOO_CLOSE, -1: NO}[leads[rival].clear_sign]
    evidence = f"Its held-out gain is {leads[rival]} nats from that of {rival}."
    return Statement(question, answer, evidence, _OURS)


def _who_predicts_best(by_network: dict[str, Any]) -> str:
    """How often the printed winner has the highest gain of the five, and where the search clearly beats them all."""
    n_highest, search_leads = 0, []
    for name, held_out in by_network.items():
        gains = {each: held_out[each]["gain"][0] for each in PAPER_ALGORITHMS if each in held_out}
        n_highest += gains.get(published_winners(name)[0]) == max(gains.values())
        if all(Gain(*held_out[BCCM_SEARCH]["over"][each]).clear_sign > 0 for each in gains):
            search_leads.append(name)
    words = f" The winner has the highest gain on {n_highest} of {len(by_network)} networks."
    if search_leads:
        words += f" The model's own search clearly beats all five on {', '.join(search_leads)}."
    return words


def _by_verdict(by_network: dict[str, Statement]) -> tuple[list[tuple[str, int]], str]:
    """Each verdict with its number of networks, the commonest first; and a sentence that says which has which."""
    counts = Counter(each.verdict for each in by_network.values()).most_common()
    text = "; ".join(
        f"{verdict} on {', '.join(name for name, each in by_network.items() if each.verdict == verdict)}"
        for verdict, _ in counts
    )
    return counts, f"{text[0].upper()}{text[1:]}."


def _worst_verdict(text: str, by_network: dict[str, Statement]) -> Statement:
    counts, evidence = _by_verdict(by_network)
    verdict = next(each for each in (FAILS, BY_SEED, UNCHECKED, HOLDS) if each in dict(counts))
    return Statement(text, verdict, evidence, "Table 3")


def _commonest_answer(question: str, by_network: dict[str, Statement], more: str) -> Statement:
    [(answer, count), *_], evidence = _by_verdict(by_network)
    return Statement(question, f"{answer} on {count} of {len(by_network)}", evidence + more, _OURS)


def _changes_by_criterion(study: PaperResults[PartitionScores]) -> str:
    """Where Pólya's urn has another winner by AIC, and where only by BIC."""
    changed: dict[str, list[str]] = {}
    for data in study.networks:
        if data.graph and (criteria := [key for key, _, rank, _ in _climbs(data) if rank > 1]):
            changed.setdefault("AIC" if "AIC" in criteria else "BIC alone", []).append(data.name)
    return "".join(f" By {key} it changes on {', '.join(names)}." for key, names in sorted(changed.items()))


def _largest_climb(study: PaperResults[PartitionScores]) -> str:
    climbs = [
        (rank, total, data.name, key, best)
        for data in study.networks
        if data.graph
        for key, best, rank, total in _climbs(data)
    ]
    rank, total, name, key, best = max(climbs, default=(1, 1, "", "", []))
    start = "last" if rank == total else f"number {rank}"
    return f" On {name}, {best[0]} goes from {start} to first by {key}." if rank > 1 else ""


def _table(name: str, title: str, papers: list[Statement], ours: list[Statement]) -> Table:
    """The paper's statements in its order, followed by our further checks."""
    note = (
        f"“Close” and “approximately” are taken to mean within {_CLOSE:.0%}. "
        "AIC and BIC follow the paper's convention."
    )
    our_note = (
        "The paper makes no statement on these questions, so the answers are findings, and no verdicts on it. Pólya's "
        "urn has only the standard convention. A difference in prediction is clear beyond "
        "two standard errors and 3 nats."
    )
    columns = ["question", "answer", "evidence", "where"]
    findings = Table(f"{name}_further", "Our further checks", columns, ours, [our_note])
    return Table(name, title, Statement._fields, papers, [note], findings)


def tables(run: ExperimentInputs) -> Iterator[Table]:
    study, held_out = run.study, run.result_of("prediction")
    papers = [
        _consistency(run.result_of("consistency")),
        *_two_block_statements(study),
        _three_over_two(study),
        _planted_beat_algorithms(study),
        _no_overall_winner(study),
    ]
    winners = {data.name: _winner(data) for data in study.networks}
    cross_ratio = _recovers_cross_ratio(study, run.result)
    under_polya = {data.name: _under_polya(data) for data in study.networks}
    predicting = {data.name: _predicts_best(data, held_out.get(data.name, {})) for data in study.networks}
    yield _table(
        "statements",
        "The paper's statements, tested",
        [*papers, *winners.values()],
        [cross_ratio, *under_polya.values(), *predicting.values()],
    )
    findings = [
        cross_ratio,
        _commonest_answer(
            "Do the winners of Table 3 stay the same under Pólya's urn, which allows for overdispersion?",
            under_polya,
            _changes_by_criterion(study) + _largest_climb(study),
        ),
        _commonest_answer(
            "Do those winners also predict hidden pairs best?", predicting, _who_predicts_best(held_out)
        ),
    ]
    overall = _worst_verdict("Each network's winner is the one in print", winners)
    yield _table("verdicts", "Which of the paper's statements hold", [*papers, overall], findings)
