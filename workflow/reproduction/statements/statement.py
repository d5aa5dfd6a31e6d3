"""A statement of the paper, in our words, with its verdict and the evidence for that."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from bccm.report.wording import listing

# What "close", "approximately" and their like are taken to mean: within a quarter.
CLOSE = 0.25
HOLDS, IN_PART, FAILS, BY_SEED = "holds", "holds in part", "does not hold", "depends on the seed"
# This run could not test it; and no run could.
UNCHECKED, NO_VERDICT = "not checked", "no verdict"
VERDICTS = (HOLDS, IN_PART, BY_SEED, FAILS, UNCHECKED, NO_VERDICT)


class Statement(NamedTuple):
    """`where` is its place in the paper. The article finds it by its `key`."""

    statement: str
    verdict: str
    evidence: str
    where: str
    key: str = ""

    def unless(self, *obstacles: str | None) -> Statement:
        """Not checked, if this run is not as the paper's was in one of these ways."""
        reasons = " ".join(dict.fromkeys(filter(None, obstacles)))
        return self._replace(verdict=UNCHECKED, evidence=reasons) if reasons else self


def verdict_of(*parts: object) -> str:
    """For a statement of several parts, each true or false."""
    return HOLDS if all(parts) else IN_PART if any(parts) else FAILS


def by_seeds(share: float) -> str:
    """For a result of random algorithms, from the share of their runs that give it."""
    return HOLDS if share >= 1 - CLOSE else BY_SEED if share else FAILS


def span(values: Iterable[float], form: str = ".2f") -> str:
    """The lowest and the highest, as in "0.89 to 1.13"."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(each, form) for each in ordered[:1] + ordered[-1:]))


def listed(names: Iterable[str]) -> str:
    """All of the names, however many; or "none"."""
    words = [*names] or ["none"]
    return listing(words, len(words))
