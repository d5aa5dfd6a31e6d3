"""What the paper says of its synthetic graphs, in section 4."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from bccm.core.comparison import lowest
from bccm.errors import counted
from bccm.options import INFORMATION_CRITERIA
from bccm.report.analysis.partition_scores import PartitionScores
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.fit.study_results import StudyResults
from workflow.reproduction.libraries import unlocked_igraph
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.published.winners import winning_share
from workflow.reproduction.statements.measurements import CONTRASTS
from workflow.reproduction.statements.statement import (
    CLOSE,
    UNCHECKED,
    Statement,
    by_seeds,
    listed,
    span,
    verdict_of,
)

_TABLE_2_RECIPE = {
    "block_sizes": [250, 125, 125],
    "block_weights": [[1, 0.8, 0.1], [0.8, 1, 0.1], [0.1, 0.1, 3]],
    "edges": 40_000,
    "activities": "exponential",
}


def statements(run: ExperimentInputs) -> Iterator[Statement]:
    study = run.study
    yield _strength(run.result["contrasts"])
    yield from _no_blocks(study, run.result["activity"])
    yield from (each.unless(study.why_unchecked("two_blocks")) for each in _two_blocks(study))
    yield from (each.unless(study.why_unchecked("three_blocks")) for each in _three_blocks(study))
    yield from (
        each.unless(study.why_unchecked("three_blocks"), unlocked_igraph()) for each in _table_2(study)
    )
    yield _repeats(run.results_of_study("three_blocks_repeated")).unless(unlocked_igraph())


def _strength(contrasts: list[list[float]]) -> Statement:
    gains, smallest = np.transpose(contrasts)
    return Statement(
        "Stronger blocks add more to the likelihood, and have more unequal propensities",
        verdict_of((np.diff(gains) > 0).all(), (np.diff(smallest) < 0).all()),
        f"With the weights {listed(map(str, CONTRASTS))} between two blocks, and 1 inside, the log-likelihood gains "
        f"{listed(f'{each:z,.0f}' for each in gains)}, and the smallest ω is "
        f"{listed(f'{each:.2f}' for each in smallest)}.",
        "Section 4, first paragraph",
        "strength",
    )


def _no_blocks(study: PaperResults[PartitionScores], correlation: float) -> Iterator[Statement]:
    def smallest(graph: str) -> list[float]:
        return [np.min(study.synthetic["matrices"][f"{graph}.{kind}"]) for kind in ("sbm", "bccm")]

    sbm, model = smallest("no_blocks_random")
    yield Statement(
        "Without planted blocks, out-degrees follow the activities, and random labels give entries "
        "near 1 in both models",
        verdict_of(min(correlation, sbm, model) > 1 - CLOSE),
        f"The correlation is {correlation:.3f}. The smallest entry is {sbm:.3f} for the SBM and "
        f"{model:.3f} for the BCCM.",
        "Equation 12",
        "random_labels",
    ).unless(study.why_unchecked("no_blocks_random"))
    sbm, model = smallest("no_blocks_by_activity")
    yield Statement(
        "With labels by activity, the SBM shows a core and a periphery, and the BCCM no structure",
        verdict_of(model > 1 - CLOSE, sbm < 1 - CLOSE),
        f"The smallest entry is {sbm:.3f} for the SBM and {model:.3f} for the BCCM.",
        "Equation 13",
        "labels_by_activity",
    ).unless(study.why_unchecked("no_blocks_by_activity"))


def _two_blocks(study: PaperResults[PartitionScores]) -> Iterator[Statement]:
    weights, omega = (
        np.array(study.synthetic["block_weights"]),
        np.array(study.synthetic["matrices"]["two_blocks.planted"]),
    )
    yield Statement(
        "The fit approximately recovers the block weights",
        verdict_of(np.allclose(omega, weights, rtol=CLOSE, atol=0)),
        f"The block drawn with weight {weights[0, 0]:g} gets ω = {omega[0, 0]:.2f}, and the block with weight "
        f"{weights[1, 1]:g} gets {omega[1, 1]:.2f}. Between them, {weights[0, 1]:g} becomes {omega[0, 1]:.2f}.",
        "Equation 14",
        "weights",
    )
    planted, one, three, least, median = (
        study.synthetic["values"][f"two_blocks.{name}"]
        for name in ("planted.aic", "one_block.aic", "split.aic", "random.aic_min", "random.aic_median")
    )
    evidence = f"The AIC of one block is {one - planted:+,.0f} from that of two."
    yield Statement(
        "AIC prefers the two planted blocks to one",
        verdict_of(one > planted),
        evidence,
        "After equation 14",
        "two_over_one",
    )
    yield Statement(
        "Random labels score about as one block does, and far worse than the planted ones",
        verdict_of(max(abs(median - one), abs(least - one)) < CLOSE * (one - planted)),
        f"Of {study.synthetic['n_assignments']:,} shuffles, the median AIC is {median - one:+,.1f} from that of one "
        f"block, and the lowest {least - one:+,.1f}.",
        "Equation 15",
        "shuffles",
    )
    evidence = f"The AIC of three blocks is {three - planted:+,.1f} from that of two."
    yield Statement(
        "AIC prefers the two planted blocks to three",
        verdict_of(three > planted),
        evidence,
        "Equation 16",
        "two_over_three",
    )


def _three_blocks(study: PaperResults[PartitionScores]) -> Iterator[Statement]:
    omega, fits = study.synthetic["matrices"]["three_blocks.planted"], study.graphs["three_blocks"].fits
    to_third = omega[0][2], omega[1][2]
    yield Statement(
        "Blocks 1 and 2 are tied more densely to each other than to block 3",
        verdict_of(omega[0][1] > max(to_third)),
        f"ω is {omega[0][1]:.2f} between them, and {span(to_third)} to block 3. We do not judge how "
        "clearly the paper's "
        "picture shows this, since our layout is another.",
        "Figure 5",
        "three_blocks",
    )
    gaps = [fits["alternating"][key] - fits["planted"][key] for key in INFORMATION_CRITERIA]
    evidence = (
        f"The paper's two blocks are {gaps[0]:+,.0f} from the planted AIC and {gaps[1]:+,.0f} from its BIC. The "
        f"{fits['fast_greedy']['blocks']} of fast_greedy are "
        f"{fits['fast_greedy']['aic'] - fits['planted']['aic']:+,.0f} "
        "from that AIC."
    )
    yield Statement(
        "AIC and BIC prefer the three planted blocks to two",
        verdict_of(*(gap > 0 for gap in gaps)),
        evidence,
        "After Figure 5",
        "three_over_two",
    )


def _table_2(study: PaperResults[PartitionScores]) -> Iterator[Statement]:
    data = study.graphs["three_blocks"]
    runs, planted = (
        [run for name in PAPER_ALGORITHMS for run in data.runs.get(name, ())],
        data.fits["planted"],
    )
    blocks = data.column("blocks", PAPER_ALGORITHMS)
    n_exact = sum(run["blocks"] == 3 and abs(run["aic"] - planted["aic"]) < 1e-5 for run in runs)
    yield Statement(
        "No algorithm finds the planted blocks: three find too few, and two too many",
        verdict_of(
            not n_exact, sorted(np.sign([each - 3 for each in blocks.values()])) == [-1, -1, -1, 1, 1]
        ),
        f"{n_exact or 'None'} of {len(runs):,} runs find them, {len(data.runs.get('spinglass', ()))} "
        "of the runs being spinglass's. On the first seed, "
        f"{listed(f'{name} finds {count}' for name, count in blocks.items())}.",
        "Table 2",
        "none_finds",
    )
    by_aic, by_bic = winning_share(data, "infomap"), winning_share(data, "fast_greedy", "bic")
    yield Statement(
        "Among the algorithms, AIC ranks Infomap first, and BIC the two blocks",
        by_seeds(min(by_aic, by_bic) * (blocks["fast_greedy"] == 2)),
        f"Over the seeds, Infomap has the lowest AIC {by_aic:.0%} of the time, and the {blocks['fast_greedy']} blocks "
        f"of fast_greedy the lowest BIC {by_bic:.0%}.",
        "Table 2",
        "table_2_ranking",
    )
    leads = [
        min(each[key] for each in (*runs, data.fits["alternating"])) - planted[key]
        for key in INFORMATION_CRITERIA
    ]
    yield Statement(
        "Among a given set of partitions, AIC and BIC select the planted one",
        verdict_of(*(lead > 0 for lead in leads)),
        "The set is the paper's: the five algorithms' and the two blocks. Its best is "
        f"{leads[0]:+,.0f} from the planted "
        f"AIC, and {leads[1]:+,.0f} from its BIC.",
        "Section 4; Table 2",
        "given_set",
    )


def _repeats(study: StudyResults | None) -> Statement:
    statement = Statement(
        "Table 2's results repeat on other graphs from the same model",
        UNCHECKED,
        "",
        "After Table 2",
        "repeats",
    )
    if study is None:
        return statement.unless("The config leaves out the study three_blocks_repeated.")
    recipe = {"activities": "exponential", **(study.recipe or {})}
    algorithms = [name for name in PAPER_ALGORITHMS if name in study.algorithms]
    is_alike = recipe | _TABLE_2_RECIPE == recipe and study.convention == "paper"
    if not is_alike or {*PAPER_ALGORITHMS} - {*algorithms, "spinglass"}:
        return statement.unless(
            "The config gives three_blocks_repeated another recipe, convention or algorithms than Table 2's."
        )
    counts: Counter[str] = Counter()
    for data in study.networks:
        by_aic, by_bic = (lowest(data.column(key, algorithms)) for key in INFORMATION_CRITERIA)
        counts["planted"] += all(
            lowest(data.column(key, [*algorithms, "planted"])) == ["planted"] for key in INFORMATION_CRITERIA
        )
        counts["two"] += data.fits[by_bic[0]]["blocks"] == 2
        counts["infomap"] += by_aic == ["infomap"]
        counts["tied"] += "infomap" in by_aic and len(by_aic) > 1
    n = len(study.networks)
    return statement._replace(
        verdict=verdict_of(*(counts[key] >= (1 - CLOSE) * n for key in ("planted", "two", "infomap"))),
        evidence=f"Of {counted(n, 'new graph')}, the planted blocks beat every algorithm on "
        f"{counts['planted']}, and BIC "
        f"ranks two blocks first on {counts['two']}. AIC ranks Infomap first on {counts['infomap']}, and tied on "
        f"{counts['tied']} more." + " Spinglass did not run." * ("spinglass" not in algorithms),
    )
