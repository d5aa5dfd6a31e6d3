"""The paper's statements in words, each put to a computed test."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bccm.core.comparison import lowest, rank_of
from bccm.options import BCCM_SEARCH, INFORMATION_CRITERIA
from bccm.prediction.forecast import Gain
from bccm.report.analysis.partition_scores import PAPER, POLYA, PartitionScores
from bccm.report.tables.table import Table
from workflow.reproduction.data.datasets import PAPER_ALGORITHMS
from workflow.reproduction.published.winners import published_winners, winning_share
from workflow.reproduction.run import Run
from workflow.reproduction.study import Study

# What "close to" and "approximately" are taken to mean: within a quarter.
_CLOSE = 0.25
HOLDS, FAILS, BY_SEED, UNCHECKED = "holds", "does not hold", "depends on the seed", "not checked"
TOO_CLOSE = "too close to call"


class Statement(NamedTuple):
    statement: str
    verdict: str
    evidence: str
    where: str


def _judged(text: str, holds: bool, evidence: str, where: str) -> Statement:
    return Statement(text, HOLDS if holds else FAILS, evidence, where)


def _synthetic(study: Study) -> Iterator[tuple[str, bool, str, str]]:
    values, matrices = study.synthetic["values"], study.synthetic["matrices"]
    sbm, model = (np.min(matrices[f"no_blocks_by_activity.{kind}"]) for kind in ("sbm", "bccm"))
    yield (
        "The BCCM ignores structure that the degrees make, and the SBM does not",
        model > 1 - _CLOSE > sbm,
        f"With blocks sorted by activity, the smallest entry is {model:.3f} for the BCCM and {sbm:.3f} for the SBM; "
        "1 means no structure.",
        "Equation 13",
    )
    for other, words, where in (("one_block", "one", "Equation 14"), ("split", "three", "Equation 16")):
        gap = values[f"two_blocks.{other}.aic"] - values["two_blocks.planted.aic"]
        yield (
            f"AIC prefers the two planted blocks to {words}",
            gap > 0,
            f"The AIC of {words} is {gap:+,.1f} from that of two.",
            where,
        )

    three = study.graphs["three_blocks"]
    runs = [run for name in PAPER_ALGORITHMS for run in three.runs.get(name, ())]
    leads = [min(run[key] for run in runs) - three.scores(PAPER)["planted"][key] for key in ("aic", "bic")]
    yield (
        "The planted three blocks beat all five algorithms",
        min(leads) > 0,
        f"The best of {len(runs):,} runs is {leads[0]:+,.1f} from the planted AIC and {leads[1]:+,.1f} from its BIC.",
        "Table 2",
    )

    weights, omega = np.array(study.synthetic["block_weights"]), np.array(matrices["two_blocks.planted"])
    yield (
        "The fit approximately recovers the block weights",
        bool(np.allclose(omega, weights, rtol=_CLOSE, atol=0)),
        f"The block drawn with weight {weights[0, 0]:g} gets ω = {omega[0, 0]:.2f}, and the block with weight "
        f"{weights[1, 1]:g} gets {omega[1, 1]:.2f}. The degrees absorb a block's density.",
        "Equation 14",
    )
    planted = weights[0, 0] * weights[1, 1] / weights[0, 1] ** 2
    if ratio := study.synthetic["cross_ratio"]:
        yield (
            "Not in the paper: the fit recovers the weights' cross-ratio",
            ratio["lower"] <= planted <= ratio["upper"],
            f"ω₁₁ω₂₂/ω₁₂² is {ratio['cross_ratio']:.0f} (95% interval {ratio['lower']:.0f} to {ratio['upper']:.0f}), "
            f"against {planted:.0f} planted.",
            "Equation 14",
        )


def _three_over_two(study: Study) -> Statement:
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


def _no_overall_winner(study: Study) -> Statement:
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
    statement = f"Not in the paper: the winner on {data.name} stays the winner under Pólya's urn"
    if not data.graph:
        return Statement(statement, UNCHECKED, data.absence, "Table 3")
    climbs = list(_climbs(data))
    sentences = (
        f"by {key}, {' and '.join(best)} (number {rank} of {total} in the paper's urn)"
        for key, best, rank, total in climbs
    )
    evidence = f"On the first seed the best is, {'; '.join(sentences)}."
    return _judged(statement, all(rank == 1 for _, _, rank, _ in climbs), evidence, "Table 3")


def _predicts_best(data: PartitionScores, held_out: dict[str, Any]) -> Statement:
    """It holds if the printed winner is clearly ahead of all others, and fails if it is clearly behind one."""
    winner = published_winners(data.name)[0]
    statement = f"Not in the paper: on {data.name}, {winner} predicts hidden pairs best of the five"
    if winner not in held_out:
        why = f"{winner} could not run in every fold." if data.graph else data.absence
        return Statement(statement, UNCHECKED, why, "Table 3")
    leads = {name: Gain(*held_out[winner]["over"][name]) for name in PAPER_ALGORITHMS if name in held_out}
    del leads[winner]
    rival = min(leads, key=lambda name: (leads[name].clear_sign, leads[name].nats))
    verdict = {1: HOLDS, 0: TOO_CLOSE, -1: FAILS}[leads[rival].clear_sign]
    evidence = f"Its held-out gain is {leads[rival]} nats from that of {rival}."
    return Statement(statement, verdict, evidence, "Table 3")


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


def _summed_up(text: str, by_network: dict[str, Statement], more: str = "") -> Statement:
    """The worst of the networks' verdicts, and which has which."""
    groups = {
        verdict: names
        for verdict in (FAILS, BY_SEED, TOO_CLOSE, UNCHECKED, HOLDS)
        if (names := [name for name, each in by_network.items() if each.verdict == verdict])
    }
    evidence = "; ".join(f"{verdict} on {', '.join(names)}" for verdict, names in groups.items())
    return Statement(text, next(iter(groups)), f"{evidence[0].upper()}{evidence[1:]}.{more}", "Table 3")


def _changes_by_criterion(study: Study) -> str:
    """Where Pólya's urn has another winner by AIC, and where only by BIC."""
    changed: dict[str, list[str]] = {}
    for data in study.networks:
        if data.graph and (criteria := [key for key, _, rank, _ in _climbs(data) if rank > 1]):
            changed.setdefault("AIC" if "AIC" in criteria else "BIC alone", []).append(data.name)
    return "".join(f" By {key} it changes on {', '.join(names)}." for key, names in sorted(changed.items()))


def _largest_climb(study: Study) -> str:
    climbs = [
        (rank, total, data.name, key, best)
        for data in study.networks
        if data.graph
        for key, best, rank, total in _climbs(data)
    ]
    rank, total, name, key, best = max(climbs, default=(1, 1, "", "", []))
    start = "last" if rank == total else f"number {rank}"
    return f" On {name}, {best[0]} goes from {start} to first by {key}." if rank > 1 else ""


def tables(run: Run) -> Iterator[Table]:
    study = run.study
    synthetic = [_judged(*each) for each in _synthetic(study)]
    winners, under_polya = (
        {data.name: judge(data) for data in study.networks} for judge in (_winner, _under_polya)
    )
    further = [_three_over_two(study), _consistency(run.result_of("consistency")), _no_overall_winner(study)]
    held_out = run.result_of("prediction")
    predicting = {data.name: _predicts_best(data, held_out.get(data.name, {})) for data in study.networks}
    rows = [*synthetic, *winners.values(), *under_polya.values(), *predicting.values(), *further]
    notes = [
        f"“Close” and “approximately” are taken to mean within {_CLOSE:.0%}. "
        "AIC and BIC follow the paper's convention, "
        "except under Pólya's urn, which has only the standard one. "
        "A difference in prediction is clear beyond two standard errors and 3 nats."
    ]
    yield Table("statements", "The paper's statements, tested", Statement._fields, rows, notes)

    summary = [
        *(each for each in (*synthetic, *further) if not each.statement.startswith("Not in the paper")),
        _summed_up("Each network's winner is the one in print", winners),
        _summed_up(
            "Not in the paper: the winners stay the same under Pólya's urn, which allows for overdispersion",
            under_polya,
            _changes_by_criterion(study) + _largest_climb(study),
        ),
        _summed_up(
            "Not in the paper: the winners also predict hidden pairs best",
            predicting,
            _who_predicts_best(held_out),
        ),
    ]
    summary.sort(key=lambda each: each.verdict == HOLDS)
    yield Table("verdicts", "Which of the paper's statements hold", Statement._fields, summary, notes)
