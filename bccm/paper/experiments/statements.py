"""The paper's statements in words, each put to a computed test."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bccm.choices import INFORMATION_CRITERIA
from bccm.paper.datasets import PAPER_ALGORITHMS
from bccm.paper.run import Run
from bccm.paper.study import Study
from bccm.paper.winners import published_winners, winning_share
from bccm.pipeline.scored import PAPER, POLYA, lowest, rank_of
from bccm.pipeline.tables import Table

# What "close to" and "approximately" are taken to mean: within a quarter.
_CLOSE = 0.25


def _synthetic(study: Study) -> Iterator[tuple[str, bool, str]]:
    values, matrices = study.synthetic["values"], study.synthetic["matrices"]
    sbm, model = (np.min(matrices[f"no_blocks_by_activity.{kind}"]) for kind in ("sbm", "bccm"))
    yield (
        "The BCCM ignores structure that the degrees make, and the SBM does not",
        model > 1 - _CLOSE > sbm,
        f"With blocks sorted by activity, the smallest entry is {model:.3f} for the BCCM and {sbm:.3f} for the SBM; "
        "1 means no structure.",
    )
    for other, words in (("one_block", "one"), ("split", "three")):
        gap = values[f"two_blocks.{other}.aic"] - values["two_blocks.planted.aic"]
        yield (
            f"AIC prefers the two planted blocks to {words}",
            gap > 0,
            f"The AIC of {words} is {gap:+,.1f} from that of two.",
        )

    three = study.graphs["three_blocks"]
    runs = [run for name in PAPER_ALGORITHMS for run in three.runs.get(name, ())]
    leads = [min(run[key] for run in runs) - three.scores(PAPER)["planted"][key] for key in ("aic", "bic")]
    yield (
        "The planted three blocks beat all five algorithms",
        min(leads) > 0,
        f"The best of {len(runs):,} runs is {leads[0]:+,.1f} from the planted AIC and {leads[1]:+,.1f} from its BIC.",
    )

    weights, omega = np.array(study.synthetic["block_weights"]), np.array(matrices["two_blocks.planted"])
    yield (
        "The fit approximately recovers the block weights",
        bool(np.allclose(omega, weights, rtol=_CLOSE, atol=0)),
        f"The block drawn with weight {weights[0, 0]:g} gets ω = {omega[0, 0]:.2f}, and the block with weight "
        f"{weights[1, 1]:g} gets {omega[1, 1]:.2f}. The degrees absorb a block's density.",
    )
    planted = weights[0, 0] * weights[1, 1] / weights[0, 1] ** 2
    if ratio := study.synthetic["cross_ratio"]:
        yield (
            "Not in the paper: the fit recovers the weights' cross-ratio",
            ratio["lower"] <= planted <= ratio["upper"],
            f"ω₁₁ω₂₂/ω₁₂² is {ratio['cross_ratio']:.0f} (95% interval {ratio['lower']:.0f} to {ratio['upper']:.0f}), "
            f"against {planted:.0f} planted.",
        )


def _winners(study: Study) -> Iterator[list[str]]:
    for data in study.networks:
        winner = published_winners(data.name)[0]
        statement = f"{winner} wins on {data.name}"
        if not data.graph:
            yield [statement, "not checked", data.absence]
            continue
        by_aic, by_bic = (lowest(data.values(PAPER, key, PAPER_ALGORITHMS)) for key in ("aic", "bic"))
        share, wins_first = winning_share(data, winner), winner in by_aic and winner in by_bic
        verdict = "depends on the seed" if wins_first or share else "does not hold"
        evidence = (
            f"On the first seed the lowest AIC is by {' and '.join(by_aic)}, and the lowest BIC by "
            f"{' and '.join(by_bic)}. Over seeds, {winner} has the lowest AIC {share:.0%} of the time."
        )
        yield [statement, "holds" if wins_first and share == 1 else verdict, evidence]


def _under_polya(study: Study) -> Iterator[list[str]]:
    for data in study.networks:
        statement = f"Not in the paper: the winner on {data.name} stays the winner under Pólya's urn"
        if not data.graph:
            yield [statement, "not checked", data.absence]
            continue
        stays, sentences = True, []
        for key in INFORMATION_CRITERIA:
            bursty, papers = (data.values(variant, key, PAPER_ALGORITHMS) for variant in (POLYA, PAPER))
            best = lowest(bursty)
            rank = min(rank_of(name, papers) for name in best)
            stays &= rank == 1
            sentences.append(
                f"by {key.upper()}, {' and '.join(best)} (number {rank} of {len(papers)} in the paper's urn)"
            )
        yield [
            statement,
            "holds" if stays else "does not hold",
            f"On the first seed the best is, {'; '.join(sentences)}.",
        ]


def tables(run: Run) -> Iterator[Table]:
    study = run.study
    rows = [[text, "holds" if holds else "does not hold", why] for text, holds, why in _synthetic(study)]
    rows += [*_winners(study), *_under_polya(study)]
    notes = [f"Close and approximately are taken to mean within {_CLOSE:.0%}."]
    yield Table(
        "statements", "The paper's statements, tested", ["statement", "verdict", "evidence"], rows, notes
    )
