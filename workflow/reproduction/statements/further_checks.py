"""Questions on which the paper makes no statement. Their answers are our findings, and no verdicts on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from bccm.core.comparison import lowest, rank_of
from bccm.errors import counted
from bccm.options import BCCM_SEARCH, INFORMATION_CRITERIA
from bccm.prediction.forecast import Gain
from bccm.report.analysis.partition_scores import PAPER, POLYA, PartitionScores
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.published.winners import published_winners, winning_share
from workflow.reproduction.statements.statement import (
    UNCHECKED,
    Statement,
    listed,
)

YES, NO, TOO_CLOSE = "yes", "no", "too close to call"
_OURS = "not in the paper"


def further_checks(run: ExperimentInputs) -> tuple[list[Statement], list[Statement]]:
    """The checks in short, and those that have an answer for each network in full."""
    study, held_out = run.study, run.result_of("prediction")
    cross_ratio = _recovers_cross_ratio(study, run.result["cross_ratio"])._replace(key="cross_ratio")
    under_polya = {data.name: _under_polya(data) for data in study.networks}
    predicting = {data.name: _predicts_best(data, held_out.get(data.name, {})) for data in study.networks}
    short = [
        cross_ratio,
        _beyond_the_given_set(study.graphs["three_blocks"]),
        _order_of_vertices(study),
        _commonest_answer(
            "Do our first seed's winners of Table 3 stay the same under Pólya's urn, which allows for overdispersion?",
            under_polya,
            _changes_by_criterion(study) + _largest_climb(study),
        )._replace(key="polya"),
        _commonest_answer(
            "Do the printed winners also predict hidden pairs best?", predicting, _who_predicts_best(held_out)
        ),
    ]
    return short, [*short[:3], *under_polya.values(), *predicting.values()]


def _beyond_the_given_set(data: PartitionScores) -> Statement:
    found, planted = data.fits["bccm_bic"], data.fits["planted"]
    gaps = [found[key] - planted[key] for key in INFORMATION_CRITERIA]
    return Statement(
        "Does a free search find a partition of the three-block graph that beats the planted one?",
        YES if max(gaps) < -1e-5 else NO,
        f"Our search by BIC finds {counted(found['blocks'], 'block')}, at {gaps[0]:+,.0f} from the planted AIC and "
        f"{gaps[1]:+,.0f} from its BIC. Neither criterion penalises the choice of labels.",
        _OURS,
    )


def _order_of_vertices(study: PaperResults[PartitionScores]) -> Statement:
    shares = {
        data.name: [
            winning_share(data, published_winners(data.name)[0], shuffles_louvain=each)
            for each in (False, True)
        ]
        for data in study.networks
        if data.graph and data.runs["louvain"][0]["seed"] == 0 and data.runs["louvain"][1:]
    }
    changed = [
        f"{shuffled:.0%} on {name} (in order: {in_order:.0%})"
        for name, (in_order, shuffled) in shares.items()
        if abs(shuffled - in_order) >= 0.05
    ]
    return Statement(
        "Does the winner depend on the order in which Louvain takes the vertices?",
        YES if changed else NO,
        "If they are shuffled, as igraph does today, the printed winner's share of the lowest AICs "
        f"is {listed(changed)}."
        if changed
        else f"Shuffling them changes no printed winner's share by 5 points, on {counted(len(shares), 'network')}.",
        _OURS,
    ).unless(None if shares else "This needs first_seed: 0, and several seeds of Louvain.")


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
