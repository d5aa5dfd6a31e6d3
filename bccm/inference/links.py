"""Which dyads hold more edges, or fewer, than the model allows for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.choices import ADJUSTMENTS
from bccm.errors import InputError, check_choice
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import check_fitted
from bccm.numerics.arrays import Floats, look_up
from bccm.numerics.hypergeometric import tails

if TYPE_CHECKING:
    import pandas as pd

DISTRIBUTION = "hypergeometric, given the number of edges in the dyad's class"


def link_significance(
    model: FittedBCCM, dyads: Iterable[tuple[Any, Any]] | None = None, adjust: str = "bh"
) -> pd.DataFrame:
    """Test the edge count of each occupied dyad, or of the named `dyads`.

    Given the edges of its class, a dyad's count is exactly hypergeometric, whatever ω is. The degrees are
    taken as known; since they include the dyad's own edges, the p-values are on the cautious side.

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
        if not model.self_loops and (source == target).any():
            raise InputError(
                f"{pairs[(source == target).argmax()]!r} is a loop, but the model has no self-loops"
            )
        observed, family = model.graph.counts_at(source, target), len(pairs)

    keys = model.classes.of_dyads(source, target)
    own = model.urn.dyad_balls(source, target)
    balls = model.block_urn.class_balls(model.classes, keys)
    edges = look_up(model.propensities.keys, model.class_edges, keys)
    table = (observed, own - observed, edges - observed, balls - own - edges + observed)
    p_under, p_over = tails(*(cell.astype(float) for cell in table))
    if model.names is not None:
        source, target = model.names[source], model.names[target]
    columns = {
        "source": source,
        "target": target,
        "observed": observed,
        "expected": own.astype(float) * edges / np.maximum(balls.astype(float), 1),
        "p_over": p_over,
        "p_under": p_under,
        "p_over_adjusted": adjusted(p_over, family, adjust),
        "p_under_adjusted": adjusted(p_under, family, adjust),
    }
    frame = pd.DataFrame(columns)
    frame.attrs.update(distribution=DISTRIBUTION, adjust=adjust, family_size=family)
    return frame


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
