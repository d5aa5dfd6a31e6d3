"""Where a published value lies among reruns of what made it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workflow.reproduction.published.claims import Claim

# With fewer, not even a value beyond all of them is unusual at the 5% level.
ENOUGH_RERUNS = 39


class Place(NamedTuple):
    """The last columns of verification.csv.

    `reruns_below` is the share of the reruns under the published value; those that match it count half.
    """

    reruns: str = ""
    reruns_over: str = ""
    reruns_lowest: str = ""
    reruns_highest: str = ""
    reruns_below: str = ""
    reruns_verdict: str = ""


def place_among(claim: Claim, values: Sequence[float], over: str) -> Place:
    gaps = np.asarray(values, float) - claim.value
    below, above, n = (gaps < -claim.tolerance).sum(), (gaps > claim.tolerance).sum(), len(gaps)
    is_inside = max(below, above) < n
    if n < ENOUGH_RERUNS:
        verdict = "too few reruns, but inside their range" if is_inside else "too few reruns"
    elif 2 * (n - max(below, above) + 1) / (n + 1) > 0.05:
        verdict = "typical"
    else:
        verdict = "in the tail" if is_inside else "beyond all reruns"
    share = (n + below - above) / (2 * n)
    return Place(str(n), over, claim.format(min(values)), claim.format(max(values)), f"{share:.3f}", verdict)
