"""Classes: the sets of dyads that share a propensity. In the paper, a class is a pair of blocks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import CHUNK, Ints, merge_repeats
from bccm.errors import InputError, by_interface, check_choice
from bccm.options import STRUCTURES

MAX_DENSE_BLOCKS = 20_000


@dataclass(frozen=True, eq=False)
class Classes:
    """The sets of dyads that share a propensity, each known by an integer key.

    `structure` is the argument `blocks` of `bccm.fit`. With B blocks, the key of the dyads from block r to block s is

    ==========  ====================================
    directed    r B + s
    symmetric   min(r, s) B + max(r, s)
    homophily   0 inside a block, 1 between blocks
    in_block    r inside a block, B between blocks
    ==========  ====================================
    """

    partition: Partition
    structure: str

    def __post_init__(self) -> None:
        check_choice("blocks", self.structure, STRUCTURES)

    @property
    def between_key(self) -> int | None:
        """The key of the one class that pools all dyads between blocks, if the structure has one."""
        return {"homophily": 1, "in_block": self.partition.n_blocks}.get(self.structure)

    @property
    def n_keys(self) -> int:
        """The number of possible keys, which run from 0. Not all need be in use."""
        return self.partition.n_blocks**2 if self.between_key is None else self.between_key + 1

    def of_blocks(self, row: NDArray[Any], column: NDArray[Any]) -> Ints:
        """The key of the class of each pair of blocks, which are given by number."""
        if self.between_key is not None:
            inside = np.int64(0) if self.structure == "homophily" else row
            return np.where(row == column, inside, np.int64(self.between_key))
        if self.structure == "symmetric":
            row, column = np.minimum(row, column), np.maximum(row, column)
        return row * np.int64(self.partition.n_blocks) + column

    def are_between(self, keys: Ints) -> NDArray[np.bool_]:
        """Whether each of these classes joins different blocks."""
        if self.between_key is not None:
            return np.asarray(keys == self.between_key)
        return np.not_equal(*np.divmod(keys, self.partition.n_blocks))

    def of_dyads(self, source: Ints, target: Ints) -> Ints:
        """The key of the class of each dyad."""
        return self.of_blocks(self._small_codes.take(source), self._small_codes.take(target))

    @cached_property
    def _small_codes(self) -> NDArray[Any]:
        # Targets are looked up in random order, which is quicker if the table is small enough for the cache.
        return self.partition.codes.astype(np.min_scalar_type(self.partition.n_blocks))

    def count_edges(self, graph: Multigraph) -> tuple[Ints, Ints]:
        """The sorted keys of the classes that hold edges, and how many each holds: A in equations 10 and 11."""
        source, target, count = graph.edges()
        if self.n_keys > max(2 * len(count), CHUNK):
            return merge_repeats(self.of_dyads(source, target), count)
        totals = np.zeros(self.n_keys, np.int64)
        for start in range(0, len(count), CHUNK):
            part = slice(start, start + CHUNK)
            np.add.at(totals, self.of_dyads(source[part], target[part]), count[part])
        keys = np.flatnonzero(totals)
        return keys, totals[keys]

    def name_columns(self, keys: Ints) -> dict[str, NDArray[Any]]:
        """The columns source_block and target_block of a table with a row for each of the classes."""
        names = self.partition.names
        if self.between_key is None:
            return {"source_block": names[keys // len(names)], "target_block": names[keys % len(names)]}
        insides = [("(any)", "(same)")] if self.structure == "homophily" else zip(names, names, strict=True)
        by_key = [*insides, ("(any)", "(other)")]
        # Flattened, because numpy would unpack a name that is a tuple.
        pairs = np.fromiter((name for pair in by_key for name in pair), object)
        return {"source_block": pairs[2 * keys], "target_block": pairs[2 * keys + 1]}

    def to_matrix(self, keys: Ints, values: NDArray[Any]) -> NDArray[Any]:
        """Spread one value for each of the classes `keys` over a dense block matrix, 0 elsewhere."""
        size = self.partition.n_blocks
        check_dense_size(size)
        if self.between_key is not None:
            by_key = np.zeros(self.n_keys, values.dtype)
            by_key[keys] = values
            matrix = np.full((size, size), by_key[self.between_key])
            np.fill_diagonal(matrix, by_key[self.of_blocks(np.arange(size), np.arange(size))])
            return matrix
        matrix = np.zeros((size, size), values.dtype)
        row, column = np.divmod(keys, size)
        matrix[row, column] = values
        if self.structure == "symmetric":
            matrix[column, row] = values
        return matrix


def structure_for(graph: Multigraph, blocks: str) -> str:
    """In a two-mode graph a class is a left block and a right one, even where both sides use the same labels."""
    return "directed" if graph.two_mode and blocks == "symmetric" else blocks


def check_dense_size(n_blocks: int) -> None:
    """Refuse a block matrix that would be too large to hold as a dense array."""
    if n_blocks > MAX_DENSE_BLOCKS:
        advice = by_interface(python="; class_table() lists the same values sparsely", command="")
        raise InputError(
            f"a dense matrix of {n_blocks:,} blocks is past the limit of {MAX_DENSE_BLOCKS:,}{advice}"
        )
