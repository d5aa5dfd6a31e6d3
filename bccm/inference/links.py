"""Which dyads hold more edges, or fewer, than the model allows for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import InputError, check_choice
from bccm.estimation.fitted import FittedBCCM, warn_if_overdispersed
from bccm.graph import Multigraph
from bccm.graph.dyads import dyad_keys, left_to_right
from bccm.inference.bootstrap import check_fitted
from bccm.numerics import beta_binomial, hypergeometric
from bccm.numerics.arrays import Floats, Ints, look_up
from bccm.options import ADJUSTMENTS

if TYPE_CHECKING:
    import pandas as pd


def link_significance(
    model: FittedBCCM, dyads: Iterable[tuple[Any, Any]] | None = None, adjust: str = "bh"
) -> pd.DataFrame:
    """Test the edge count of each occupied dyad, or of the named `dyads`.

    In Wallenius' urn, given the edges of its class, a dyad's count is exactly hypergeometric, whatever ω is. In
    Pólya's it is beta-binomial. Wallenius' urn with covariates takes the binomial, which is a little wider.
    The model is taken as known; since it was fitted to the dyad's own edges too,
    the p-values are on the cautious side.

    Parameters
    ----------
    dyads
        Pairs of vertex names, or of numbers if the graph has no names.
    adjust
        "bh" (Benjamini–Hochberg), "holm", "bonferroni" or "none", applied to each side on its own. The
        family is the named dyads, or else all dyads of the graph, since being occupied is an outcome.

    Returns
    -------
    DataFrame
        source, target, observed, expected, p_over, p_under, p_over_adjusted, p_under_adjusted. p_over is
        the chance of at least the observed count, and p_under of at most. `attrs` names the distribution.
    """
    import pandas as pd

    check_fitted(model)
    check_choice("adjust", adjust, ADJUSTMENTS)
    model.urn.check_whole_balls()
    if dyads is None:
        source, target, observed = model.graph.edges()
        family = model.graph.n_dyads
    else:
        pairs = [pair if isinstance(pair, str) else tuple(pair) for pair in dyads]
        if odd := [pair for pair in pairs if isinstance(pair, str) or len(pair) != 2]:
            raise InputError(f"dyads must be pairs of vertices, not {odd[0]!r}")
        source, target = model.vertex_numbers(name for pair in pairs for name in pair).reshape(-1, 2).T
        if model.sides is not None:
            if (is_inside := model.sides[source] == model.sides[target]).any():
                raise InputError(f"{pairs[is_inside.argmax()]!r} lie on one side, so they are no dyad")
            source, target = left_to_right(source, target, model.sides)
        if not model.self_loops and (source == target).any():
            raise InputError(
                f"{pairs[(source == target).argmax()]!r} is a loop, but the model has no self-loops"
            )
        observed, family = model.graph.counts_at(source, target), len(pairs)

    warn_if_overdispersed(model)
    distribution, marginal = _MARGINALS[
        "terms" if model.terms and model.family == "wallenius" else model.family
    ]
    expected, p_under, p_over = marginal(model, source, target, observed)
    if model.names is not None:
        source, target = model.names[source], model.names[target]
    columns = {
        "source": source,
        "target": target,
        "observed": observed,
        "expected": expected,
        "p_over": p_over,
        "p_under": p_under,
        "p_over_adjusted": adjusted(p_over, family, adjust),
        "p_under_adjusted": adjusted(p_under, family, adjust),
    }
    frame = pd.DataFrame(columns)
    frame.attrs.update(distribution=distribution, adjust=adjust, family_size=family)
    return frame


def backbone(model: FittedBCCM, alpha: float = 0.05, adjust: str = "bh") -> Multigraph:
    """The graph of the dyads with significantly many edges: an adjusted p-value of `link_significance` up to `alpha`.

    It keeps their counts and all vertices, and has the attribute "block". `write_graph` writes it.
    """
    return backbone_of(model, link_significance(model, adjust=adjust), alpha)[0]


def backbone_of(model: FittedBCCM, links: pd.DataFrame, alpha: float) -> tuple[Multigraph, dict[str, Any]]:
    """With each dyad's expected count and p-value."""
    if not 0 < alpha <= 1:
        raise InputError(f"alpha must lie between 0 and 1, such as 0.05, not {alpha!r}")
    kept, graph = links[(links.p_over_adjusted <= alpha) & (links.observed > 0)], model.graph
    keys = dyad_keys(
        model.vertex_numbers(kept.source), model.vertex_numbers(kept.target), graph.n_vertices, graph.directed
    )
    keys, rows = np.unique(keys, return_index=True)
    source, target, count = graph.edges()
    graph = graph.with_counts(count * np.isin(source * graph.n_vertices + target, keys))
    columns = {name: kept[name].to_numpy()[rows] for name in ("expected", "p_over", "p_over_adjusted")}
    return graph.with_attributes({"block": model.labels}), columns


def _hypergeometric(model: FittedBCCM, source: Ints, target: Ints, observed: Ints) -> tuple[Floats, ...]:
    keys = model.classes.of_dyads(source, target)
    own = model.urn.dyad_balls(source, target)
    balls = model.block_urn.class_balls(model.classes, keys)
    edges = look_up(model.propensities.keys, model.class_edges, keys)
    table = (observed, own - observed, edges - observed, balls - own - edges + observed)
    expected = own.astype(float) * edges / np.maximum(balls.astype(float), 1)
    return expected, *hypergeometric.tails(*(cell.astype(float) for cell in table))


def _beta_binomial(model: FittedBCCM, source: Ints, target: Ints, observed: Ints) -> tuple[Floats, ...]:
    expected, m = model.expected_counts(source, target), model.n_edges
    return expected, *beta_binomial.tails(observed, expected / m, model.parameters.concentration, m)


# For each family, the distribution of one dyad's count, and what gives its mean and its two tails.
_MARGINALS = {
    "wallenius": ("hypergeometric, given the number of edges in the dyad's class", _hypergeometric),
    "polya": ("beta-binomial", _beta_binomial),
    "terms": ("binomial, the limit of a large urn", _beta_binomial),
}


def adjusted(p_values: Floats, family: int, method: str) -> Floats:
    """Adjust for `family` tests, of which those not listed have p = 1."""
    if method in ("none", "bonferroni"):
        return np.minimum(p_values * (1 if method == "none" else family), 1)
    order = np.argsort(p_values)
    ranks = np.arange(len(order))
    result = np.empty(len(order))
    if method == "holm":
        result[order] = np.maximum.accumulate(p_values[order] * (family - ranks))
    else:
        result[order] = np.minimum.accumulate((p_values[order] * family / (ranks + 1))[::-1])[::-1]
    return np.minimum(result, 1)
