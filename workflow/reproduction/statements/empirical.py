"""What the paper says of real networks, in section 4 and in its conclusion."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from bccm.core.comparison import Comparison, lowest
from bccm.errors import counted
from bccm.options import INFORMATION_CRITERIA
from bccm.report.analysis.partition_scores import PAPER, STANDARD, PartitionScores
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.fit.study_results import StudyResults
from workflow.reproduction.libraries import unlocked_igraph
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.published.winners import published_winners, winning_share
from workflow.reproduction.statements.measurements import FLIPPED, N_FLIPS, N_HUBS, keeps_level
from workflow.reproduction.statements.statement import (
    BY_SEED,
    CLOSE,
    FAILS,
    IN_PART,
    NO_VERDICT,
    UNCHECKED,
    Statement,
    by_seeds,
    listed,
    span,
    verdict_of,
)

_ORDER_OF_FIGURE_6 = ["louvain", "fast_greedy", "infomap", "label_prop"]


def statements(run: ExperimentInputs) -> Iterator[Statement]:
    study, corpus = run.study, run.results_of_study("corpus")
    of_algorithms = [
        *_figure_6(study.graphs["USairports"], run.result["hubs"]),
        _clear_blocks(run.result["networks"]).unless(*study.absences),
        _all_winners(study),
        *(each.unless(*study.absences) for each in _lessons(study, corpus)),
    ]
    yield from (each.unless(unlocked_igraph()) for each in of_algorithms)
    errors = run.result["kinds"]
    yield Statement(
        "The model applies to directed and undirected graphs, with or without loops",
        verdict_of(*(error < CLOSE for error in errors)),
        "From a sample of each of the four kinds, and with the model's own urn, ω comes back within "
        f"{max(errors):.0%}.",
        "Section 5",
        "kinds",
    )
    yield _number_of_blocks(study).unless(*study.absences)
    yield _likelihood_ratio(run).unless(*study.absences)
    yield _description_length(study.graphs["three_blocks"])
    yield Statement(
        "The model can be extended by properties of vertices or edges",
        NO_VERDICT,
        "The paper refers to other work for this, and we have not tried it.",
        "Section 5",
        "covariates",
    )


def _figure_6(data: PartitionScores, hubs: dict[str, int] | None) -> Iterator[Statement]:
    order = Statement(
        "On USairports, AIC orders louvain, fast_greedy, infomap and label_prop",
        "",
        "",
        "Figure 6",
        "panel_order",
    )
    apart = Statement(
        "The partitions that rank higher put the hubs into different blocks", "", "", "Figure 6", "hubs"
    )
    if hubs is None:
        yield from (order.unless(data.absence), apart.unless(data.absence))
        return
    aics = {
        name: np.array([run["aic"] for run in data.runs[name] if name != "louvain" or not run["seed"]])
        for name in hubs
    }
    # The weight of each run is the chance that the algorithms before it came out lower, and in order.
    weights, earlier = np.ones(1), np.array([-np.inf])
    for name in _ORDER_OF_FIGURE_6:
        weights, earlier = (weights @ (earlier[:, None] < aics[name])) / max(len(aics[name]), 1), aics[name]
    evidence = f"That is the order for {weights.sum():.0%} of the combinations of seeds."
    yield order._replace(verdict=by_seeds(weights.sum()), evidence=evidence).unless(
        _without_paper_louvain(data)
    )
    counts = [hubs[name] for name in data.ranked(PAPER, PAPER_ALGORITHMS)]
    yield apart._replace(
        verdict=verdict_of(counts == sorted(counts, reverse=True) and counts[0] > counts[-1]),
        evidence=f"From the lowest AIC to the highest, the {N_HUBS} airports of the highest out-degree lie in "
        f"{listed(map(str, counts))} blocks. The paper sees three blocks in the largest cluster of its picture; that "
        "depends on the layout, and we do not judge it.",
    ).unless(_without_paper_louvain(data))


def _without_paper_louvain(data: PartitionScores) -> str | None:
    if data.runs["louvain"][0]["seed"] == 0:
        return None
    return "The paper's Louvain took the vertices in order, which needs first_seed: 0."


def _clear_blocks(networks: dict[str, Any]) -> Statement:
    leads, under_polya = ([each[key] for each in networks.values()] for key in ("bic_lead", "polya_bic_lead"))
    return Statement(
        "Each of the five networks has a clear block structure",
        verdict_of(*(lead > 0 for lead in leads)),
        f"The partition with the lowest AIC beats one block by {span(leads, ',.0f')} in the standard "
        "BIC. Under Pólya's "
        f"urn it does so on {sum(lead > 0 for lead in under_polya)} of {len(leads)}.",
        "Before Table 3",
        "clear_blocks",
    )


def _share_of_winner(data: PartitionScores) -> float:
    return min(winning_share(data, published_winners(data.name)[0], key) for key in INFORMATION_CRITERIA)


def winner(data: PartitionScores) -> Statement:
    """As the paper ran them: Louvain with the vertices in order, and the other algorithms over their seeds."""
    name = published_winners(data.name)[0]
    statement = Statement(f"{name} wins on {data.name}", "", "", "Table 3")
    if obstacle := unlocked_igraph() or (_without_paper_louvain(data) if data.graph else data.absence):
        return statement.unless(obstacle)
    shares = [winning_share(data, name, key) for key in INFORMATION_CRITERIA]
    return statement._replace(
        verdict=by_seeds(min(shares)),
        evidence=f"Over the seeds it has the lowest AIC {shares[0]:.0%} of the time, and the lowest "
        f"BIC {shares[1]:.0%}, "
        "ties included. On the first seed the lowest AIC is by "
        f"{listed(lowest(data.column('aic', PAPER_ALGORITHMS)))}.",
    )


def _all_winners(study: PaperResults[PartitionScores]) -> Statement:
    each = [winner(data) for data in study.networks]
    statement = Statement("Each network's best algorithm is the one in print", "", "", "Table 3", "winners")
    if obstacles := [one.evidence for one in each if one.verdict == UNCHECKED]:
        return statement.unless(*obstacles)
    verdicts = {one.verdict for one in each}
    others = [
        data.name
        for data in study.networks
        if published_winners(data.name)[0] not in lowest(data.column("aic", PAPER_ALGORITHMS))
    ]
    shares = (f"{_share_of_winner(data):.0%} on {data.name}" for data in study.networks)
    return statement._replace(
        verdict=verdicts.pop() if len(verdicts) == 1 else IN_PART if FAILS in verdicts else BY_SEED,
        evidence="With Louvain's vertices in order, as in the paper, the printed winner is best or "
        f"tied for {listed(shares)} "
        "of the combinations of seeds, by AIC and by BIC."
        + (f" The table's first seed is one of the exceptions on {listed(others)}." if others else ""),
    )


def _lessons(study: PaperResults[PartitionScores], corpus: StudyResults | None) -> Iterator[Statement]:
    """The verdicts are by the paper's five networks. The corpus says whether the same holds on others."""
    n_wins, n_between, n = _tally(study.networks)
    overall, sizes = "", ""
    if corpus and {*PAPER_ALGORITHMS} <= {*corpus.algorithms} and (further := _tally(corpus.networks))[2]:
        overall = " On {2} further networks, none is best on more than {0}.".format(*further)
        sizes = " On {2} further networks it lies in between on {1}.".format(*further)
    yield Statement(
        "No algorithm is best on every network",
        verdict_of(n_wins < n),
        f"By AIC and on the first seed, none is best on more than {n_wins} of {n}, ties included.{overall}",
        "Table 3",
        "no_overall_winner",
    )
    n_fewest, n_most = (
        sum(_has_extreme(data, extreme) for data in study.networks if data.graph) for extreme in (min, max)
    )
    yield Statement(
        "The best partition need not be the one with the fewest blocks, or the most",
        verdict_of(n_fewest < n, n_most < n),
        f"By AIC it has the fewest on {n_fewest} of {n} networks, the most on {n_most}, and a number in between on "
        f"{n_between}.{sizes}",
        "Table 3",
        "fewest_or_most",
    )


def _has_extreme(data: Comparison, extreme: Any) -> bool:
    blocks = data.column("blocks", PAPER_ALGORITHMS)
    return bool(blocks[lowest(data.column("aic", PAPER_ALGORITHMS))[0]] == extreme(blocks.values()))


def _tally(networks: Iterable[Comparison]) -> tuple[int, int, int]:
    """The most wins of one algorithm; the networks whose best partition has neither most nor fewest blocks; and all."""
    scored = [data for data in networks if data.column("aic", PAPER_ALGORITHMS)]
    wins = Counter(name for data in scored for name in lowest(data.column("aic", PAPER_ALGORITHMS)))
    n_between = sum(not (_has_extreme(data, min) or _has_extreme(data, max)) for data in scored)
    return max(wins.values(), default=0), n_between, len(scored)


def _number_of_blocks(study: PaperResults[PartitionScores]) -> Statement:
    found = [
        f"{data.fits['bccm_bic']['blocks']} for the {data.graph['n_vertices']} vertices of {data.name}"
        for data in study.networks
        if data.graph
    ]
    return Statement(
        "Model selection gives the optimal number of blocks of a real network",
        NO_VERDICT,
        "No true number is known, and the paper gives no search. Our own, for the lowest standard BIC, "
        f"finds {listed(found)}.",
        "Section 5",
        "number_of_blocks",
    )


def _likelihood_ratio(run: ExperimentInputs) -> Statement:
    networks = run.result_of("burstiness")
    n_real, n_tried = (
        sum(each["flips"]["lr_test"] for each in networks.values()),
        sum(each["n_flips"] for each in networks.values()),
    )
    n_independent = run.result["independent_flips"]["n_rejected"]
    return Statement(
        "Likelihood-ratio tests tell whether blocks are significant",
        verdict_of(keeps_level(n_independent, N_FLIPS), keeps_level(n_real, n_tried)),
        f"Labels drawn at random are significant at 5% in {n_independent} of {N_FLIPS} graphs of "
        f"{FLIPPED['vertices']} vertices from "
        "the paper's generator, "
        f"and in {n_real} of {n_tried} tries on its real networks. The p-values come from samples of the null model.",
        "Section 5",
        "likelihood_ratio",
    ).unless(None if n_tried >= 20 else "The config has too few coin flips under burstiness.")


def _description_length(data: PartitionScores) -> Statement:
    lengths = data.values(STANDARD, "description_length", [*PAPER_ALGORITHMS, "planted"])
    best = lowest(lengths)[0]
    blocks = f"the {counted(data.fits[best]['blocks'], 'block')} of {best}"
    return Statement(
        "The description length can compare block structures too",
        NO_VERDICT,
        "The paper defines none. Ours adds the cost of the labels to half the standard BIC. Among "
        "the partitions of the "
        f"three-block graph it selects {'the planted blocks' if best == 'planted' else blocks}.",
        "Section 5",
        "description_length",
    )
