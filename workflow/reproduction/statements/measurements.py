"""What the verdicts need beyond the tables. All random draws have the seed 0."""

from __future__ import annotations

import tracemalloc
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from bccm.core.comparison import Comparison, lowest
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints, float_sums
from bccm.estimation.fitting import fit
from bccm.inference.intervals import cross_ratios
from bccm.inference.nested import lr_test
from bccm.model.bccm import BCCM
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.generate import rings
from workflow.reproduction.generate.paper_graphs import PAPER_RECIPES, alternating_labels, generate
from workflow.reproduction.generate.planted import planted_graph
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS

N_SAMPLES, N_FLIPS, N_HUBS = 100, 100, 20
LARGE = {"vertices": 100_000, "edges": 1_000_000, "blocks": 100}
FLIPPED = {"vertices": 50, "edges": 2000}
# The weights between two blocks that have the weight 1 inside.
CONTRASTS = (1, 0.5, 0.1)


def measure(run: ExperimentInputs) -> dict[str, Any]:
    graphs = {name: graph for name in run.study.graphs if (graph := run.graph(name).graph)}
    plain, two = (run.graph(f"paper/{name}").graph for name in ("no_blocks_random", "two_blocks"))
    assert plain is not None
    assert two is not None
    two_blocks = fit(two, alternating_labels(two.n_vertices), convention="paper")
    airports = run.study.graphs["USairports"]
    return {
        "networks": {
            each.name: _of_best_fit(graphs[each.name], each) for each in run.study.networks if each.graph
        },
        "rings": list(_mean_ring_samples()),
        "bytes_an_edge": _bytes_to_fit_a_large_graph(),
        "kinds": list(_mean_errors_by_kind()),
        "contrasts": list(_gains_by_contrast()),
        "activity": np.corrcoef(plain.attributes["activity"].astype(float), plain.out_degrees)[0, 1],
        "cross_ratio": next(iter(cross_ratios(two_blocks).to_dict("records")), None),
        "hubs": _hubs(graphs["USairports"], airports) if airports.graph else None,
        "independent_flips": _coin_flips_on_independent_edges(),
        "other_roundings": [_aic_of_two_blocks(rounded) for rounded in (np.floor, np.ceil)],
        "karrer_newman": {
            name: _karrer_newman(graph, run.study.graphs[name]) for name, graph in graphs.items()
        },
    }


def _misplaced(expected: Floats, observed: Any) -> float:
    """The share of the total that would have to move for the two to be equal."""
    return float(np.abs(expected - observed).sum() / (2 * observed.sum()))


def _expected_degrees(model: BCCM) -> Floats:
    """In and out together, by equation 9. This lists all dyads, which the paper's networks allow."""
    n = model.n_vertices
    source, target = np.indices((n, n)).reshape(2, -1) if model.directed else np.triu_indices(n)
    counts = model.expected_counts(source, target)
    return float_sums(source, counts, n) + float_sums(target, counts, n)


def _of_best_fit(graph: Multigraph, data: Comparison) -> dict[str, Any]:
    """How well the fit of the partition with the lowest AIC keeps the degrees and the blocks' edges."""
    labels = data.labels[lowest(data.column("aic", PAPER_ALGORITHMS))[0]]
    degrees = graph.out_degrees + graph.in_degrees if graph.directed else graph.out_degrees
    model, with_loops = (
        fit(graph, labels),
        Multigraph.from_edges(*graph.edges(), graph.n_vertices, graph.directed, True),
    )
    models = {"bccm": model, "sbm": fit(graph, labels, degrees="regular"), "no_blocks": fit(with_loops)}
    rng = np.random.default_rng(0)
    keys, observed = model.classes.count_edges(graph)
    totals = np.zeros(len(keys))
    for sample in (model.sample(rng) for _ in range(N_SAMPLES)):
        found, counts = model.classes.count_edges(sample)
        totals[np.searchsorted(keys, found)] += counts / N_SAMPLES
    return {
        "misplaced": {name: _misplaced(_expected_degrees(each), degrees) for name, each in models.items()},
        "misplaced_between_blocks": _misplaced(totals, observed),
        "bic_lead": fit(graph).bic - model.bic,
        "polya_bic_lead": fit(graph, family="polya").bic - fit(graph, labels, family="polya").bic,
    }


def _mean_ring_samples() -> Iterator[dict[str, Any]]:
    """For each panel of Figures 3 and 4: the mean edges from block to block, and where those between blocks start."""
    for ring in (*rings.varying_degrees().values(), *rings.varying_blocks().values()):
        counts = np.zeros((rings.N_VERTICES,) * 2)
        for seed in range(N_SAMPLES):
            source, target, count = ring.sample(seed)
            counts[source, target] += count / N_SAMPLES
        between = (counts * (rings.LABELS[:, None] != rings.LABELS)).sum(axis=1)
        busiest = np.argsort(-ring.urn.out_stubs, kind="stable")[: rings.N_VERTICES // 5]
        members = np.eye(rings.N_BLOCKS)[rings.LABELS - 1]
        yield {
            "edges": members.T @ counts @ members,
            "from_busiest_fifth": between[busiest].sum() / between.sum(),
        }


def _bytes_to_fit_a_large_graph() -> float | None:
    """The peak memory of an exact fit, for each edge; None if it gives no finite score."""
    n_blocks = LARGE["blocks"]
    weights = (1 + n_blocks * np.eye(n_blocks)).tolist()
    graph, labels = planted_graph([LARGE["vertices"] // n_blocks] * n_blocks, weights, LARGE["edges"])
    tracemalloc.start()
    aic, peak = fit(graph, labels).aic, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / graph.n_edges if np.isfinite(aic) else None


def _mean_errors_by_kind() -> Iterator[float]:
    """With and without direction and loops: how far ω, estimated from a large sample, is from the model's own."""
    labels, degrees, omega = np.arange(40) % 2, np.arange(40) * 100 + 1000, np.array([[1, 0.2], [0.2, 0.6]])
    for directed, loops in product((True, False), repeat=2):
        model = BCCM(degrees, degrees if directed else None, labels, omega, 50_000, self_loops=loops)
        yield float(np.abs(model.reestimate(model.sample(0)).omega.to_numpy() / omega - 1).max())


def _gains_by_contrast() -> Iterator[tuple[float, float]]:
    """The planted blocks' gain in log-likelihood over one block, and their smallest ω."""
    for between in CONTRASTS:
        graph, labels = planted_graph([250, 250], [[1, between], [between, 1]], 40_000)
        model = fit(graph, labels, convention="paper")
        yield (
            model.log_likelihood - fit(graph, convention="paper").log_likelihood,
            model.omega.to_numpy().min(),
        )


def _hubs(graph: Multigraph, data: Comparison) -> dict[str, int]:
    """Into how many blocks each algorithm puts the vertices of the highest out-degrees."""
    hubs = np.argsort(-graph.out_degrees, kind="stable")[:N_HUBS]
    return {
        name: len({data.labels[name][hub] for hub in hubs}) for name in data.column("aic", PAPER_ALGORITHMS)
    }


def keeps_level(n_rejected: int, n_tried: int) -> bool:
    """Whether a test of 5% rejects no more often than chance has it do 999 times in 1,000."""
    from scipy.stats import binom

    return bool(n_rejected <= binom.ppf(0.999, n_tried, 0.05))


def _coin_flips_on_independent_edges() -> dict[str, int]:
    """How often the likelihood-ratio test takes labels by coin flip for real, on graphs from the paper's generator."""
    rng, n_rejected = np.random.default_rng(0), 0
    for number in range(N_FLIPS):
        graph = planted_graph([FLIPPED["vertices"]], [[1]], FLIPPED["edges"], number=number)[0]
        flipped = fit(graph, rng.permutation(alternating_labels(graph.n_vertices)))
        n_rejected += lr_test(fit(graph), flipped, rng, n_samples=19, cores=1, progress=False).p_value <= 0.05
    return {"n_rejected": n_rejected, "keeps_level": keeps_level(n_rejected, N_FLIPS)}


def _aic_of_two_blocks(rounded: Any) -> float:
    drawn = generate("two_blocks", PAPER_RECIPES["two_blocks"], rounded)
    return fit(drawn.graph, drawn.labels, convention="paper").aic


def karrer_newman_gain(graph: Multigraph, labels: Ints) -> float:
    """The log-likelihood that blocks add in the degree-corrected block model. docs/model.md derives it."""
    codes = np.unique(labels, return_inverse=True)[1]
    source, target, count = graph.edges()
    edges = np.zeros((codes.max() + 1,) * 2)
    np.add.at(edges, (codes[source], codes[target]), count)
    edges = edges if graph.directed else edges + edges.T
    expected, has_edges = np.outer(edges.sum(axis=1), edges.sum(axis=0)) / edges.sum(), edges > 0
    return float(edges[has_edges] @ np.log(edges[has_edges] / expected[has_edges])) / (
        1 if graph.directed else 2
    )


def _karrer_newman(graph: Multigraph, data: Comparison) -> tuple[float, float]:
    """The gain of fast_greedy's partition in that model, and in the paper's under the conditions of the identity."""
    graph, labels = (
        Multigraph.from_edges(*graph.edges(), graph.n_vertices, graph.directed, True),
        data.labels["fast_greedy"],
    )
    blocks = "directed" if graph.directed else "symmetric"
    with_blocks, without = (fit(graph, each, blocks, likelihood="multinomial") for each in (labels, None))
    return karrer_newman_gain(graph, np.array(labels)), with_blocks.log_likelihood - without.log_likelihood
