"""Slow, dense, obvious versions of the model, written from its definition and sharing no code with bccm."""

from collections import defaultdict
from itertools import product

import mpmath
import numpy as np
from hypothesis import strategies as st

import bccm

KINDS = list(product([True, False], [True, False]))
KIND_IDS = [f"{'directed' if d else 'undirected'}-{'loops' if s else 'no_loops'}" for d, s in KINDS]


def dyads(n, directed, loops):
    """Every dyad of a graph on n vertices, in row-major order."""
    return [(i, j) for i in range(n) for j in range(n) if (directed or i <= j) and (loops or i != j)]


def counts_of(graph):
    """The count of each occupied dyad, by the numbers of its ends."""
    return {(int(i), int(j)): int(a) for i, j, a in zip(*graph.edges(), strict=True)}


def named_counts(graph):
    """The count of each occupied dyad, by the names of its ends."""
    return {(graph.names[i], graph.names[j]): a for (i, j), a in counts_of(graph).items()}


def graph_of(counts, n, directed, loops):
    """The graph with these counts, given as `counts_of` returns them."""
    source, target = zip(*counts, strict=True)
    return bccm.Multigraph.from_edges(source, target, list(counts.values()), n, directed, loops)


def urn_from_degrees(outs, ins, loops):
    """The balls of each dyad; undirected if `ins` is None."""
    if ins is None:
        return {(i, j): outs[i] * outs[j] * (1 if i == j else 2) for i, j in dyads(len(outs), False, loops)}
    return {(i, j): outs[i] * ins[j] for i, j in dyads(len(outs), True, loops)}


def urn_of(graph, degrees="observed"):
    """The balls of each dyad when the graph is fitted under the standard convention."""
    n, m = graph.n_vertices, graph.n_edges
    if degrees == "regular":
        pairs = dyads(n, graph.directed, graph.self_loops)
        return dict.fromkeys(pairs, -(-(1 if graph.directed else 4) * m * m // len(pairs)))
    outs, ins = [0] * n, [0] * n
    for (i, j), a in counts_of(graph).items():
        outs[i] += a
        (ins if graph.directed else outs)[j] += a
    return urn_from_degrees(outs, ins if graph.directed else None, graph.self_loops)


def class_of(r, s, blocks):
    """A name for the class of the dyads from block r to block s."""
    if blocks in ("symmetric", "directed"):
        return (r, s) if blocks == "directed" else (min(r, s), max(r, s))
    return "between" if r != s else "inside" if blocks == "homophily" else r


def dense_fit(graph, labels, blocks="symmetric", degrees="observed"):
    """Return omega by dyad, the number of classes with balls, and the exact and multinomial scores."""
    urn, counts = urn_of(graph, degrees), counts_of(graph)
    member = {(i, j): class_of(labels[i], labels[j], blocks) for i, j in urn}
    balls, edges = defaultdict(int), defaultdict(int)
    for dyad, c in member.items():
        balls[c] += urn[dyad]
        edges[c] += counts.get(dyad, 0)
    with mpmath.workdps(60):
        omega = {c: -mpmath.log(1 - mpmath.mpf(edges[c]) / b) for c, b in balls.items() if edges[c] < b}
        top = max(omega.values(), default=0) or mpmath.mpf(1)
        omega = {c: omega.get(c, top if b else 0) / top for c, b in balls.items()}
        mass = sum(omega[c] * balls[c] for c in balls)
        multinomial = mpmath.loggamma(graph.n_edges + 1) + sum(
            a * mpmath.log(urn[d] * omega[member[d]] / mass) - mpmath.loggamma(a + 1)
            for d, a in counts.items()
        )
        coefficients = sum(
            mpmath.loggamma(urn[d] + 1) - mpmath.loggamma(a + 1) - mpmath.loggamma(urn[d] - a + 1)
            for d, a in counts.items()
        )
        exact = coefficients + _log_integral(edges, balls, omega, graph.n_edges)
    by_dyad = {d: float(omega[c]) for d, c in member.items()}
    return by_dyad, sum(b > 0 for b in balls.values()), float(exact), float(multinomial)


def _log_integral(edges, balls, omega, m):
    left = sum(omega[c] * (balls[c] - edges[c]) for c in balls)
    if left == 0:
        return 0

    def log_integrand(t):
        return -t + sum(a * mpmath.log(-mpmath.expm1(-t * omega[c] / left)) for c, a in edges.items() if a)

    width = mpmath.sqrt(m)
    knots = sorted(
        {max(mpmath.mpf(0), m + k * width) for k in (-40, -8, -3, 0, 3, 8, 40)} | {m + 40 * width + 90}
    )
    height = max(log_integrand(t) for t in knots if t > 0)
    return height + mpmath.log(
        mpmath.quad(lambda t: mpmath.exp(log_integrand(t) - height), knots, maxdegree=4)
    )


def ball_by_ball(balls, weights, n_draws):
    """The probability of every outcome, by following each draw in turn."""
    states = {(0,) * len(balls): 1.0}
    for _ in range(n_draws):
        following = defaultdict(float)
        for state, chance in states.items():
            rates = [w * (b - a) for w, b, a in zip(weights, balls, state, strict=True)]
            for k, rate in enumerate(rates):
                if rate > 0:
                    following[(*state[:k], state[k] + 1, *state[k + 1 :])] += chance * rate / sum(rates)
        states = following
    return dict(states)


def chi_square_p(observed, probabilities):
    """Pearson's test of a Counter against a dict, with rare outcomes pooled."""
    from scipy.stats import chisquare

    assert set(observed) <= set(probabilities), "an impossible outcome was drawn"
    total = sum(observed.values())
    seen = np.array([observed[key] for key in probabilities])
    expected = np.array(list(probabilities.values())) * total
    rare = expected < 5
    if rare.any():
        seen, expected = (np.append(x[~rare], x[rare].sum()) for x in (seen, expected))
    return chisquare(seen, expected * total / expected.sum()).pvalue


@st.composite
def labelled_graphs(draw, max_count=6):
    """A small graph of any kind, labels for it, and a block structure that suits it."""
    directed, loops = draw(st.sampled_from(KINDS))
    n = draw(st.integers(2, 6))
    pairs = st.sampled_from(dyads(n, directed, loops))
    counts = draw(st.dictionaries(pairs, st.integers(1, max_count), min_size=1, max_size=12))
    labels = draw(st.lists(st.integers(0, 3), min_size=n, max_size=n))
    structures = ["symmetric", "homophily", "in_block"] + ["directed"] * directed
    return graph_of(counts, n, directed, loops), labels, draw(st.sampled_from(structures))


def planted(n, m, n_blocks, inside=10.0, directed=True, loops=True, seed=0, omega=None):
    """A graph with blocks, from numpy alone: weighted draws of dyads with replacement."""
    rng = np.random.default_rng(seed)
    labels = np.arange(n) % n_blocks
    activity = rng.uniform(0.5, 2, n)
    omega = 1 + (inside - 1) * np.eye(n_blocks) if omega is None else np.asarray(omega)
    weights = np.outer(activity, activity) * omega[np.ix_(labels, labels)]
    if not loops:
        np.fill_diagonal(weights, 0)
    source, target = np.divmod(rng.choice(n * n, m, p=weights.ravel() / weights.sum()), n)
    return bccm.Multigraph.from_edges(source, target, n=n, directed=directed, self_loops=loops), labels


def bursty(*shape, law="lognormal", seed=0, **options):
    """A `planted` graph with overdispersed counts: each edge is repeated by a heavy-tailed law that is not Pólya's."""
    graph, labels = planted(*shape, seed=seed, **options)
    rng, (source, target, count) = np.random.default_rng([1, seed]), graph.edges()
    m = graph.n_edges
    sizes = np.minimum(rng.zipf(2, m), 5000) if law == "zipf" else np.ceil(rng.lognormal(0.5, 1.3, m))
    edges = np.repeat(source, count), np.repeat(target, count), sizes
    return bccm.Multigraph.from_edges(*edges, graph.n_vertices, graph.directed, graph.self_loops), labels


def with_gaps(graph, is_gap, lists_gaps=True):
    """The graph without the dyads for which `is_gap(sources, targets)` is true, which become unobserved."""
    source, target = np.array(dyads(graph.n_vertices, graph.directed, graph.self_loops)).T
    if graph.two_mode:
        source, target = (each[~graph.sides[source] & graph.sides[target]] for each in (source, target))
    hidden = is_gap(source, target)
    count = graph.counts_at(source, target) * ~hidden
    rest = bccm.Multigraph.from_edges(
        source, target, count, graph.n_vertices, graph.directed, graph.self_loops, sides=graph.sides
    )
    is_listed = hidden if lists_gaps else ~hidden
    return rest.with_unobserved(source[is_listed], target[is_listed], all_others=not lists_gaps)


def flows(n, scale, seed, noise="lognormal", same_activity=True, cycle=1, replies=False):
    """A complete directed graph with counts ⌊1 + scale · a_i b_j ε_ij⌋; 6 times more along a cycle of blocks."""
    rng = np.random.default_rng([seed, n])
    sends, receives = rng.lognormal(size=(2, n))
    draw = {
        "lognormal": rng.lognormal,
        "gamma": rng.exponential,
        "pareto": lambda size: 1 + rng.pareto(1.5, size),
    }
    errors, labels = draw[noise](size=(n, n)), np.arange(n) % cycle
    if replies:
        errors = np.triu(errors) + np.triu(errors, 1).T
    rates = np.outer(sends, sends if same_activity else receives) * errors
    rates *= np.where((labels - labels[:, None]) % cycle == 1, 6, 1)
    source, target = np.nonzero(~np.eye(n, dtype=bool))
    return bccm.Multigraph.from_edges(source, target, np.floor(1 + scale * rates)[source, target]), labels


def nested_pairs(seed):
    """3,000 directed edges among 8 blocks in 4 pairs, at the rates 63 inside a block, 30 inside a pair and else 1."""
    rng, labels = np.random.default_rng(seed), np.arange(96) // 12
    activities = np.exp(rng.normal(0, 0.4, 96))
    rates = np.where(labels[:, None] == labels, 63, np.where(labels[:, None] // 2 == labels // 2, 30, 1))
    weights = np.outer(activities, activities) * rates * ~np.eye(96, dtype=bool)
    counts = rng.multinomial(3000, (weights / weights.sum()).ravel()).reshape(96, 96)
    return bccm.Multigraph.from_edges(*np.nonzero(counts), counts[counts > 0], 96), labels
