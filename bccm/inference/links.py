"""`link_significance` and `backbone`: which dyads hold more edges, or fewer, than the model allows for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import dyad_keys, left_to_right
from bccm.core.numerics.arrays import Floats, Ints, look_up
from bccm.errors import InputError, check_choice, option
from bccm.estimation.fitted import FittedBCCM, warn_if_urn_misfits
from bccm.inference import beta_binomial, hypergeometric
from bccm.inference.bootstrap import check_fitted
from bccm.io.vertex_names import vertex_numbers
from bccm.options import ADJUSTMENTS

if TYPE_CHECKING:
    import pandas as pd


def link_significance(
    model: FittedBCCM, dyads: Iterable[tuple[Any, Any]] | None = None, adjust: str = "bh"
) -> pd.DataFrame:
    """Test the edge count of each occupied dyad, or of the named `dyads`, against the model.

    In Wallenius' urn, a dyad's count given the edges of its class is exactly hypergeometric, whatever ω is. In Pólya's
    urn it is beta-binomial. For Wallenius' urn with covariates the binomial is used, which is a little wider. The
    model is taken as known. Since it was fitted to the dyad's own edges too, the p-values are on the cautious side.

    Parameters
    ----------
    model
        A model fitted to a graph.
    dyads
        Pairs of vertex names, or of numbers if the graph has no names. By default, all occupied dyads.
    adjust
        The adjustment for multiple tests: "bh" (Benjamini–Hochberg), "holm", "bonferroni" or "none", applied to each
        tail separately. It is for the named dyads, or else for all dyads of the graph, empty ones included,
        because being occupied is itself an outcome.

    Returns
    -------
    DataFrame
        source, target, observed, expected, p_over, p_under, p_over_adjusted, p_under_adjusted. p_over is the
        probability of at least the observed count, and p_under of at most. `attrs` names the distribution.

    Examples
    --------
    >>> import bccm
    >>> labels = [0] * 10 + [1] * 10
    >>> graph = bccm.BCCM([40] * 20, None, labels, [[5, 1], [1, 5]], 400).sample(seed=0)
    >>> model = bccm.fit(graph, labels)
    >>> bccm.link_significance(model, [(0, 1), (0, 19)]).shape
    (2, 8)
    """
    import pandas as pd

    check_fitted(model)
    check_choice("adjust", adjust, ADJUSTMENTS)
    model.urn.check_whole_balls()
    if dyads is None:
        source, target, observed = model.graph.edges()
        n_tests = model.graph.n_dyads
    else:
        source, target = _numbers_of_dyads(model, dyads)
        observed, n_tests = model.graph.counts_at(source, target), len(source)

    warn_if_urn_misfits(model)
    if model.family == "polya":
        distribution, mean_and_tails = "beta-binomial", _beta_binomial
    elif model.terms or model.parameters.is_weighted:
        distribution, mean_and_tails = "binomial, the limit of a large urn", _beta_binomial
    else:
        distribution = "hypergeometric, given the number of edges in the dyad's class"
        mean_and_tails = _hypergeometric
    expected, p_under, p_over = mean_and_tails(model, source, target, observed)
    if model.names is not None:
        source, target = model.names[source], model.names[target]
    columns = {
        "source": source,
        "target": target,
        "observed": observed,
        "expected": expected,
        "p_over": p_over,
        "p_under": p_under,
        "p_over_adjusted": adjusted(p_over, n_tests, adjust),
        "p_under_adjusted": adjusted(p_under, n_tests, adjust),
    }
    frame = pd.DataFrame(columns)
    frame.attrs.update(distribution=distribution, adjust=adjust, family_size=n_tests)
    return frame


def _numbers_of_dyads(model: FittedBCCM, dyads: Iterable[tuple[Any, Any]]) -> tuple[Ints, Ints]:
    """The vertex numbers at the two ends of the named dyads, which must be dyads of the model."""
    pairs = [pair if isinstance(pair, str) else tuple(pair) for pair in dyads]
    if malformed := [pair for pair in pairs if isinstance(pair, str) or len(pair) != 2]:
        raise InputError(f"dyads must be pairs of vertices, not {malformed[0]!r}")
    source, target = vertex_numbers(model, (name for pair in pairs for name in pair)).reshape(-1, 2).T
    if model.sides is not None:
        if (is_inside := model.sides[source] == model.sides[target]).any():
            raise InputError(f"{pairs[is_inside.argmax()]!r} lie on one side, so they are no dyad")
        source, target = left_to_right(source, target, model.sides)
    if not model.self_loops and (is_loop := source == target).any():
        raise InputError(f"{pairs[is_loop.argmax()]!r} is a loop, but the model has no self-loops")
    if (
        model.graph.observed is not None
        and not (is_observed := model.graph.observed.includes(source, target)).all()
    ):
        raise InputError(f"{pairs[is_observed.argmin()]!r} is unobserved, so it has no count to test")
    return source, target


def backbone(model: FittedBCCM, alpha: float = 0.05, adjust: str = "bh") -> Multigraph:
    """The graph of the dyads that have significantly more edges than the model expects.

    Parameters
    ----------
    model
        A model fitted to a graph.
    alpha
        A dyad is kept if its `p_over_adjusted` in `link_significance` is at most this.
    adjust
        The adjustment for multiple tests, as for `link_significance`.

    Returns
    -------
    Multigraph
        All vertices, with the attribute "block", and the kept dyads with their counts. `write_graph` writes it.
    """
    return backbone_of(model, link_significance(model, adjust=adjust), alpha)[0]


def backbone_of(model: FittedBCCM, links: pd.DataFrame, alpha: float) -> tuple[Multigraph, dict[str, Any]]:
    """The backbone from a table of `link_significance`, and its edge attributes: expected counts and p-values."""
    if not 0 < alpha <= 1:
        raise InputError(f"{option('alpha')} must lie between 0 and 1, such as 0.05, not {alpha!r}")
    kept, graph = links[(links.p_over_adjusted <= alpha) & (links.observed > 0)], model.graph
    keys = dyad_keys(
        vertex_numbers(model, kept.source),
        vertex_numbers(model, kept.target),
        graph.n_vertices,
        graph.directed,
    )
    keys, rows = np.unique(keys, return_index=True)
    source, target, count = graph.edges()
    graph = graph.with_counts(np.where(np.isin(source * graph.n_vertices + target, keys), count, 0))
    columns = {name: kept[name].to_numpy()[rows] for name in ("expected", "p_over", "p_over_adjusted")}
    return graph.with_attributes({"block": model.labels}), columns


def _hypergeometric(model: FittedBCCM, source: Ints, target: Ints, observed: Ints) -> tuple[Floats, ...]:
    """Each dyad's expected count, and the probabilities of at most and of at least the observed one."""
    keys = model.classes.of_dyads(source, target)
    dyad_balls = model.urn.dyad_balls(source, target)
    balls = model.block_urn.class_balls(model.classes, keys)
    edges = look_up(model.propensities.keys, model.class_edges, keys)
    # As in Fisher's exact test: the balls drawn and not drawn, of this dyad and of the rest of its class.
    table = (observed, dyad_balls - observed, edges - observed, balls - dyad_balls - edges + observed)
    expected = dyad_balls.astype(float) * edges / np.maximum(balls.astype(float), 1)
    return expected, *hypergeometric.tails(*(cell.astype(float) for cell in table))


def _beta_binomial(model: FittedBCCM, source: Ints, target: Ints, observed: Ints) -> tuple[Floats, ...]:
    """As `_hypergeometric`, for Pólya's urn. Without overdispersion this is the binomial."""
    expected, m = model.expected_counts(source, target), model.n_edges
    return expected, *beta_binomial.tails(observed, expected / m, model.parameters.concentration, m)


def adjusted(p_values: Floats, n_tests: int, method: str) -> Floats:
    """The p-values adjusted for `n_tests` tests in all. Tests that are not listed count as having p = 1."""
    if method in ("none", "bonferroni"):
        return np.minimum(p_values * (1 if method == "none" else n_tests), 1)
    order = np.argsort(p_values)
    ranks = np.arange(len(order))
    result = np.empty(len(order))
    if method == "holm":
        result[order] = np.maximum.accumulate(p_values[order] * (n_tests - ranks))
    else:
        result[order] = np.minimum.accumulate((p_values[order] * n_tests / (ranks + 1))[::-1])[::-1]
    return np.minimum(result, 1)
