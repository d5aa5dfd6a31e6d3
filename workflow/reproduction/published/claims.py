"""The numbers that the paper prints. They are only ever compared against."""

import csv
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

# The last part of each `data.` id, and the attribute of a graph that it speaks of.
DATA_KEYS = {"vertices": "n_vertices", "edges": "n_edges", "directed": "directed", "self_loops": "self_loops"}


class Claim(NamedTuple):
    """`published` is the number as printed."""

    published: str
    tolerance: float

    @property
    def value(self) -> float:
        return float(self.published)

    def holds_for(self, value: float) -> bool:
        return abs(value - self.value) <= self.tolerance

    def format(self, value: float) -> str:
        """A count as it is, and any other value with two more decimals than the paper prints."""
        decimals = -int(Decimal(self.published).as_tuple().exponent) + 2 if self.tolerance else 0
        return f"{value:.{decimals}f}"


def read_claims() -> dict[str, Claim]:
    with Path(__file__).with_name("claims.csv").open(newline="") as stream:
        return {
            row["claim"]: Claim(row["published"], float(row["tolerance"])) for row in csv.DictReader(stream)
        }


def cell_id(dataset: str, partition: str) -> str:
    """What the ids of a partition's blocks, AIC and BIC start with."""
    return f"{dataset}.{partition}" if dataset == "three_blocks" else f"empirical.{dataset}.{partition}"


def graph_of(claim: str) -> str:
    """The name of the graph that a claim's id speaks of."""
    return claim.removeprefix("data.").removeprefix("empirical.").split(".")[0]
