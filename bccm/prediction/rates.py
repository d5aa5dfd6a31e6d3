"""The rate of events that a partition expects on any dyad, from posterior means.

A maximum-likelihood fit gives ω = 0 to a class without edges, and the weight 0 to a vertex without any. A single new
tie there would then be impossible. So both get a gamma prior, whose shape the graph itself chooses.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bccm.core.classes import Classes
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints, float_sums, look_up
from bccm.core.urn import Urn, one_ball_a_dyad
from bccm.estimation.configuration import degrees_of_counts, weight_of_partners, whole_weight
from bccm.estimation.events import Ties, fit_events
from bccm.estimation.evidence import classes_by_side, priors_of_omega
from bccm.estimation.gamma_prior import SHAPES, Prior, best_prior, empty_score, occupied_score


class Rates:
    """A dyad's rate is `scale` times its balls in `urn` times its ω, which is 1 without blocks.

    Parameters
    ----------
    graph, events
        A graph without loops, and the independent events on each of its occupied dyads.
    is_placed
        For each vertex, whether its block is known. The dyads of the others get ω = 1.
    is_regular
        Whether all vertices have the same weight.
    """

    def __init__(
        self,
        graph: Multigraph,
        classes: Classes,
        events: Floats,
        is_placed: NDArray[np.bool_],
        is_regular: bool = False,
    ) -> None:
        self.classes = classes_by_side(graph, classes)
        fitted = fit_events(Ties.of(graph), self.classes, is_regular, events)
        self.urn = fitted.urn if is_regular else _with_posterior_weights(fitted.urn, graph, events)
        self.scale = float(events.sum()) / whole_weight(self.urn)

        self._is_placed = placed = is_placed
        source, target, _ = graph.edges()
        in_classes = np.searchsorted(fitted.keys, self.classes.of_dyads(source, target))
        by_class = float_sums(in_classes, events * (placed[source] & placed[target]))
        self._keys, self._class_events = fitted.keys[by_class > 0], by_class[by_class > 0]
        urn = replace(self.urn, out_stubs=self.urn.out_stubs * placed, in_stubs=self.urn.in_stubs * placed)
        self._sums, self._events_per_ball = (
            urn.over(self.classes.partition),
            by_class.sum() / whole_weight(urn),
        )
        priors = priors_of_omega(self._sums, self.classes, self._keys, self._class_events)
        is_between = self.classes.are_between(self._keys)
        self._inside, self._between = map(_cautious, priors, ((~is_between).any(), is_between.any()))

    def omega(self, keys: Ints) -> Floats:
        """The posterior mean of ω in each of these classes."""
        is_between = self.classes.are_between(keys)
        shape = np.where(is_between, self._between.shape, self._inside.shape)
        rate = np.where(is_between, self._between.rate, self._inside.rate)
        expected = self._sums.class_balls(self.classes, keys) * self._events_per_ball
        return np.asarray((shape + look_up(self._keys, self._class_events, keys)) / (rate + expected))

    def at(self, source: Ints, target: Ints) -> Floats:
        """The rate of each of these dyads, whether it was observed or not."""
        keys = self.classes.of_dyads(source, target)
        if self.classes.n_keys < len(keys):
            omega = self.omega(np.arange(self.classes.n_keys))[keys]
        else:
            omega = self.omega(keys)
        omega[~(self._is_placed[source] & self._is_placed[target])] = 1
        return np.asarray(self.urn.balls_if_observed(source, target) * self.scale * omega)

    def rectangles(self) -> tuple[Ints, Ints, Floats]:
        """Pairs of blocks that cover all dyads, each with a factor that, times a dyad's two weights, bounds its rate.

        The classes that are between blocks and empty are not listed. The last rectangle covers them: its block number,
        one past the last, stands for all vertices. Every pair of blocks must have its own class.
        """
        size = self.classes.partition.n_blocks
        keys = np.union1d(self._keys, np.arange(size) * (size + 1))
        of_the_rest = max(self._between.shape / self._between.rate, 0 if self._is_placed.all() else 1)
        factors = np.append(self.omega(keys), of_the_rest) * self.scale * self.urn.pair_scale
        return np.append(keys // size, size), np.append(keys % size, size), factors


def _cautious(prior: Prior, has_events: np.bool_) -> Prior:
    """The prior, or if all its classes are empty, a narrow one of the same mean: half an event in all of them.

    Classes that are all empty would choose the widest prior, under which their posterior rates are next to 0.
    """
    return prior if has_events else Prior(SHAPES[-1], SHAPES[-1] * prior.rate / prior.shape, prior.score)


def _with_posterior_weights(urn: Urn, graph: Multigraph, events: Floats) -> Urn:
    """The urn with its fitted vertex weights, which are on the scale of the degrees, drawn toward their mean."""
    can_have_edges, degrees = one_ball_a_dyad(graph), degrees_of_counts(graph, events)
    fitted, weights = (urn.out_stubs, urn.in_stubs), []
    for end in (0, 1) if graph.directed else (0,):
        is_open = (can_have_edges.out_stubs, can_have_edges.in_stubs)[end] > 0
        observed, of_all = weight_of_partners(graph, fitted[1 - end], is_outgoing=end == 0)
        seen = np.divide(observed, of_all, out=np.ones(graph.n_vertices), where=of_all > 0)
        counts, exposure = degrees[end][is_open], seen[is_open]

        def score(shape: float, rate: float, counts: Floats = counts, exposure: Floats = exposure) -> float:
            return occupied_score(counts, exposure, shape, rate) + empty_score(exposure, shape, rate)

        prior = best_prior(score, counts.sum(), exposure.sum(), len(counts))
        weights.append(is_open * (prior.shape + fitted[end] * seen) / (prior.rate + seen))
    return replace(urn, out_stubs=weights[0], in_stubs=weights[-1])
