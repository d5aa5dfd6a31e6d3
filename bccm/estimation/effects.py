"""A coefficient as an effect: the factor by which the edges grow, over a step that its term really takes."""

from __future__ import annotations

from math import log
from typing import NamedTuple

import numpy as np

from bccm.core.graph import Multigraph
from bccm.estimation.fitted import FittedBCCM
from bccm.model.covariates.terms import Term

# The kinds of step, in words.
TWO_VALUES = "from the low value to the high"
DOUBLING = "for each doubling"
TYPICAL_RANGE = "over the middle 80% of the ties"
WHOLE_RANGE = "from the lowest value to the highest"


class Effect(NamedTuple):
    """The factor, with its 95% interval, as the term goes from `start` to `end`. A doubling has neither."""

    factor: float
    low: float
    high: float
    p_value: float
    step: str
    start: float
    end: float


def effects_of(model: FittedBCCM) -> dict[str, Effect]:
    """The effect of each of a model's terms, by name."""
    assert model.terms is not None
    effects = {}
    for term, (_, row) in zip(model.terms.members, model.coefficients.iterrows(), strict=True):
        step, start, end = _step_of(term, model.graph)
        size = log(2) if step == DOUBLING else end - start
        with np.errstate(over="ignore"):
            factor, low, high = np.exp(size * np.array([row.estimate, row.low, row.high])).tolist()
        effects[term.name] = Effect(factor, low, high, row.p_value, step, start, end)
    return effects


def _step_of(term: Term, graph: Multigraph) -> tuple[str, float, float]:
    if term.is_log:
        return DOUBLING, np.nan, np.nan
    if term.kind == "same":
        return TWO_VALUES, 0, 1
    values = term.at(*graph.edges()[:2], graph.directed).astype(float)
    if np.ptp(values) == 0:
        # The term varies only on empty pairs.
        values = np.append(values, term.values)
    start, end = np.quantile(values, [0.1, 0.9], method="nearest")
    step = TWO_VALUES if len(np.unique(values)) == 2 else TYPICAL_RANGE if start < end else WHOLE_RANGE
    if step != TYPICAL_RANGE:
        start, end = values.min(), values.max()
    # Rounded, since the offset leaves 0 as 1e-17.
    start, end = np.round(np.array([start, end]) + term.offset, 10 - int(np.log10(end - start or 1))) + 0.0
    return step, float(start), float(end)
