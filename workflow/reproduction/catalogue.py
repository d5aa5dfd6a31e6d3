"""The experiments that go beyond the paper, in the order of the report. Each is a module in `extensions/`."""

from workflow.reproduction.experiment import Experiment
from workflow.reproduction.load.paper_networks import KNOWN_GROUPS, PAPER_NETWORKS

EXPERIMENTS = {
    "statements": Experiment(
        tables=["verdicts", "statements"],
        uses_study=True,
        results=["consistency", "prediction", "burstiness"],
        graphs=[*PAPER_NETWORKS, "paper/no_blocks_random", "paper/two_blocks", "three_blocks"],
        studies=["corpus", "three_blocks_repeated"],
        section="statements",
    ),
    "redraws": Experiment(
        figures={
            "redraws": (
                "The two-block graph with its edges drawn anew from the same activities: the AIC of "
                "its planted blocks, "
                "and their lead over one block."
            ),
        },
        uses_study=True,
        results=["redraws"],
        section="differences",
    ),
    "stability": Experiment(
        figures={
            "stability": (
                "The AIC of every run, under the paper's convention, with the number of runs in brackets. "
                "Each title says how often a run of the published winner has the lowest AIC against one run "
                "of each other algorithm, if Louvain too is shuffled, which the paper's was not. On "
                "three_blocks the planted partition, which is no algorithm's, "
                "is marked too."
            ),
        },
        uses_study=True,
    ),
    "prediction": Experiment(
        tables=["prediction"],
        figures={
            "prediction": (
                "How well each algorithm predicts pairs that were hidden from it, with standard errors, against the "
                "AIC and BIC of its partition of the whole network. If the paper's criteria chose what predicts best, "
                "the points would fall from left to right. bccm is the model's own search."
            ),
        },
        graphs=list(PAPER_NETWORKS),
        uses_study=True,
        uses_search=True,
    ),
    "burstiness": Experiment(
        tables=["burstiness", "polya_ranking", "model_check"],
        figures={
            "burstiness": (
                "On the left, how often labels drawn by coin flip are taken to matter. On the right, three features of "
                "each network beside the 95% intervals of samples from both urns, fitted to the known groups or else "
                "to Louvain's."
            ),
        },
        graphs=list(PAPER_NETWORKS),
        uses_study=True,
    ),
    "consistency": Experiment(
        tables=["consistency"],
        figures={
            "consistency": (
                "The error of the estimate as the edges grow: with the urn Ξ known, with Ξ estimated from the same "
                "graph, and of the cross-ratios, which do not depend on the degrees."
            ),
        },
    ),
    "conventions": Experiment(
        tables=["conventions"],
        figures={
            "conventions": (
                "Each point is a partition other than the best. It shows how far its distance in AIC from "
                "the best one moves under the multinomial likelihood, and under the paper's convention. "
                "Only a point above the dotted line could become the winner."
            ),
        },
        uses_study=True,
    ),
    "bccm_search": Experiment(
        tables=["search", "known_groups"],
        graphs=list(KNOWN_GROUPS),
        figures={
            "search": (
                "The evidence and the number of blocks of each partition, under the better of the two urns: the "
                "paper's algorithms, and the model's own search by each criterion. Lower is better."
            ),
        },
        uses_study=True,
    ),
    "recovery": Experiment(
        tables=["recovery", "recovery_bursty", "recovery_many_blocks"],
        figures={
            "recovery": (
                "Recovery of planted blocks as more edges ignore them: in a plain graph, in the same with each edge "
                "repeated a lognormal number of times, "
                "and among many small blocks. At a share of 1 there are no blocks to find."
            ),
        },
        uses_search=True,
    ),
}
