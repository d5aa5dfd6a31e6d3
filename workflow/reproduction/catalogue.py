"""The experiments, in the order of the report. Each is the module of its name in `paper/` or `extensions/`."""

from workflow.reproduction.data.datasets import DATASETS, KNOWN_GROUPS
from workflow.reproduction.published.matrices import MATRICES, matrix_table
from workflow.reproduction.support.experiment import Experiment

EXPERIMENTS = {
    "tables": Experiment(
        tables=(
            "data_specifications",
            "clusters",
            "aic",
            "bic",
            "synthetic_comparison",
            "model_selection",
            "random_assignments",
            "dyad_weights",
            *map(matrix_table, MATRICES),
        ),
        uses_study=True,
        section="paper",
    ),
    "illustrations": Experiment(
        figures={
            "propensities": (
                "The chance that A links to B, C or D. On the left it follows their stubs alone. On the "
                "right a propensity ten times higher inside a group makes D the likeliest, though it has a "
                "single stub."
            ),
            "block_matrix": (
                "A propensity matrix with three blocks. Every dyad in a rectangle shares its ω; the "
                "coloured rectangles are the insides of the blocks."
            ),
            "rings_degrees": (
                "Exact samples of 500 edges among five blocks in a ring, with ω = 1 inside a block and 0.1 "
                "to the next, under three out-degree sequences. Sizes show out-degrees, and widths edge "
                "counts. These are new draws from the paper's models."
            ),
            "rings_blocks": (
                "Exact samples with the same power-law out-degrees in each block, under three block "
                "matrices: the ring as strong as the blocks, a first block that holds more of the edges, "
                "and two groups of blocks tied by ω = 0.8."
            ),
        },
        shared_settings=["figure_seed"],
        section="paper",
    ),
    "three_blocks_figure": Experiment(
        figures={
            "three_blocks": (
                "The synthetic graph with three planted blocks, in two layouts that are not told the blocks. In (a), "
                "as in the paper, sizes show out-degrees. The green block stands apart, but orange and purple mix: "
                "a tie between them weighs 0.8, against 1 inside. In (b) the third eigenvector of the random walk "
                "pulls them apart, with overlap. Each title says how many pairs of an orange and a purple vertex lie "
                "in order along the best direction; chance gives a little over half."
            ),
        },
        graphs=["three_blocks"],
        shared_settings=["figure_seed"],
        section="paper",
    ),
    "airports_figure": Experiment(
        figures={
            "USairports": (
                "The largest component of USairports under four partitions, from the lowest AIC at the top "
                "left to the highest at the bottom right. A block is a colour and a shape, kept between "
                "panels where blocks overlap. Sizes show out-degrees, and widths edge counts."
            ),
        },
        graphs=["USairports"],
        uses_study=True,
        shared_settings=["figure_seed"],
        section="paper",
    ),
    "statements": Experiment(
        tables=["verdicts", "statements"],
        uses_study=True,
        results=["consistency", "prediction"],
        section="statements",
    ),
    "redraws": Experiment(
        figures={
            "redraws": (
                "The two-block graph with its edges drawn anew from the same activities. The published AIC lies "
                "in the far tail of these realisations, and ours lies high too. The lead that the paper's argument "
                "rests on is large in all of them."
            ),
        },
        uses_study=True,
        shared_settings=["synthetic"],
        section="differences",
    ),
    "stability": Experiment(
        figures={
            "stability": (
                "The AIC of every run, under the paper's convention, with the number of runs in brackets. "
                "Each title says how often a run of the published winner has the lowest AIC against one run "
                "of each other algorithm. On three_blocks the planted partition, which is no algorithm's, "
                "is marked too."
            ),
        },
        uses_study=True,
        section="stability",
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
        graphs=list(DATASETS),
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
        graphs=list(DATASETS),
        uses_study=True,
    ),
    "consistency": Experiment(
        tables=["consistency"],
        figures={
            "consistency": (
                "The error of the estimate as the edges grow. With the urn Ξ known it falls as one over the "
                "root of m. With Ξ estimated from the same graph, ω converges to other values than the "
                "planted ones, and only its cross-ratios are recovered."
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
                "and among many small blocks. At a share of 1 there are no blocks to find. The "
                "model's own search then returns one block, whereas the modularity methods always return several."
            ),
        },
        uses_search=True,
    ),
}
