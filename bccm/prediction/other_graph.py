"""`score_graph`: how well the blocks of a fitted model predict another graph, such as the next window of a log."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Ints, dot
from bccm.core.numerics.seeds import Seed, make_rng
from bccm.errors import InputError
from bccm.estimation.fitted import FittedBCCM
from bccm.io.inputs import as_graph_of_kind
from bccm.io.vertex_names import first_few, numbers_of_names, with_sides
from bccm.options import FitOptions
from bccm.prediction.forecast import Forecast, Gain, auc
from bccm.prediction.pairs import Pairs

_SHOWN_NAMES = 5
_VERDICTS = {1: "better than", 0: "about as well as", -1: "worse than"}


@dataclass(frozen=True)
class GraphScore:
    """What `score_graph` returns. Printed, it says the same in words.

    Attributes
    ----------
    log_likelihood
        That of the counts on all scored pairs, in nats. It is always finite.
    gain, std_error, auc
        As in `cross_validate`: that log-likelihood less the one without blocks, its error, and the AUC for ties.
    dispersion
        That of the graph's counts around the prediction.
    scored_edges, unscored_edges
        The edges that were scored; and the rest, which are loops or have a new vertex at an end.
    new_vertices, absent_vertices
        The names of the vertices that have ties in this graph but none in the model's; and of those that have ties in
        the model's graph but no scored one in this. Neither are scored.
    sampling_note
        A sentence if the empty pairs were sampled, or else nothing.
    """

    log_likelihood: float
    gain: float
    std_error: float
    auc: float
    dispersion: float
    scored_edges: int
    unscored_edges: int
    new_vertices: list[Any]
    absent_vertices: list[Any]
    sampling_note: str

    def __str__(self) -> str:
        gain = Gain(self.gain, self.std_error)
        ranking = "" if np.isnan(self.auc) else f", and the AUC for its ties is {self.auc:.3f}"
        lines = [
            f"The model's blocks predict this graph {_VERDICTS[gain.clear_sign]} no blocks ({gain} nats).",
            f"The predicted log-likelihood of {self.scored_edges:,} of its "
            f"{self.scored_edges + self.unscored_edges:,} edges "
            f"is {self.log_likelihood:,.1f}{ranking}.",
        ]
        for title, names in (("New vertices", self.new_vertices), ("Absent vertices", self.absent_vertices)):
            if names:
                lines.append(f"{title}, which are not scored: {first_few(names, _SHOWN_NAMES)}.")
        return "\n".join(filter(None, [*lines, self.sampling_note]))


def score_graph(model: FittedBCCM, graph: Any, seed: Seed = 0) -> GraphScore:
    """How well a fitted model predicts another graph on the same vertices, such as the next window of a log.

    The model's `log_probability` is −inf as soon as one edge falls where the fit has none. This uses posterior means,
    which rule nothing out. Only two numbers come from the new graph, with blocks and without: how frequent edges are
    overall, and their dispersion. So it may have any number of edges.

    Parameters
    ----------
    model
        A model fitted to a graph, without covariates.
    graph
        A graph of the same kind, in any form that `fit` takes. Vertices are matched by name, or by number if they have
        no names. Loops are left out.
    seed
        The seed of the sample of empty pairs, which is drawn only on a large, sparse graph.

    Returns
    -------
    GraphScore
        The gain over no blocks with its error, the AUC, and the vertices that are new or absent.

    Examples
    --------
    >>> import bccm
    >>> teams = [0] * 20 + [1] * 20
    >>> office = bccm.BCCM([10] * 40, None, teams, [[9, 1], [1, 9]], 200)
    >>> monday, tuesday = office.sample(seed=0), office.with_edges(150).sample(seed=1)
    >>> score = bccm.score_graph(bccm.fit(monday, teams), tuesday)
    >>> score.gain > 2 * score.std_error
    True
    """
    if not isinstance(model, FittedBCCM):
        raise InputError("the model was not fitted to a graph, from which a prediction would have to learn")
    model.parameters.check_no_covariates("the prediction of another graph")
    graph, fitted = as_graph_of_kind(graph, model.directed, model.two_mode), model.graph.without_loops()
    if fitted.n_edges == 0:
        raise InputError("the model was fitted to nothing but loops, so it predicts no ties")
    numbers, all_ties = _numbers_in_model(model, graph), graph.without_loops()
    # A window of a log has all the log's vertices, but the model knows nothing of those that had no ties in it.
    is_known = (numbers >= 0) & fitted.has_edges[numbers]
    if (ties := all_ties.subgraph(is_known)).n_edges == 0:
        example = fitted.vertex_name(int(fitted.has_edges.argmax()))
        raise InputError(
            f"no edge joins two vertices of the model, such as {example!r}; they are matched by name"
        )
    scored, ties = numbers[is_known][ties.has_edges], ties.subgraph(ties.has_edges)
    pairs = Pairs.of(ties, make_rng(seed))
    dyads, options = pairs.dyads(ties), FitOptions(model.blocks, model.degrees, family="polya")
    among_placed = (np.cumsum(fitted.has_edges) - 1)[scored]
    dyads = dyads._replace(source=among_placed[dyads.source], target=among_placed[dyads.target])
    placed, codes = fitted.subgraph(fitted.has_edges), model.partition.codes[fitted.has_edges]
    ours, theirs = (
        Forecast.of(dyads, placed, partition, options).scaled_to(
            dyads.counts, pairs.weights[dyads.pair], fits_dispersion=True
        )
        for partition in (Partition.from_labels(codes, len(codes)), None)
    )
    logs, rates = ours.by_pair(dyads)
    return GraphScore(
        dot(logs, pairs.weights),
        *Gain.of(pairs, logs, theirs.by_pair(dyads)[0]),
        auc(pairs, rates),
        ours.dispersion,
        ties.n_edges,
        graph.n_edges - ties.n_edges,
        [graph.vertex_name(vertex) for vertex in np.flatnonzero(all_ties.has_edges & ~is_known)],
        [fitted.vertex_name(vertex) for vertex in np.setdiff1d(np.flatnonzero(fitted.has_edges), scored)],
        pairs.sampling_note,
    )


def _numbers_in_model(model: FittedBCCM, graph: Multigraph) -> Ints:
    """The model's number for each vertex of the graph, or −1 for a new one."""
    if (graph.directed, graph.two_mode) != (model.directed, model.two_mode):
        raise InputError(f"the model was fitted to {model.graph.describe()}, not {graph.describe()}")
    if graph.sides is not None and model.sides is not None:
        wanted, names = (
            with_sides(graph.vertex_names, graph.sides),
            with_sides(model.graph.vertex_names, model.sides),
        )
    else:
        wanted, names = graph.vertex_names, model.graph.vertex_names
    numbers = numbers_of_names(wanted, names, two_mode=False)
    goes_by_position = graph.names is None and graph.n_vertices == model.n_vertices and numbers.min() < 0
    if goes_by_position and np.array_equal(graph.sides, model.sides):  # type: ignore[arg-type]
        return np.arange(graph.n_vertices)
    return numbers
