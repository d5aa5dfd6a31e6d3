"""The block matrix of the propensities ω (equation 7). Only the classes whose ω is positive are stored."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bccm.core.classes import Classes
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints, look_up
from bccm.errors import InputError, counted

# The smallest positive ω, relative to the largest. Products of a propensity and a stopping time must stay
# inside the range of a float.
MIN_RATIO = 1e-150


@dataclass(frozen=True, eq=False)
class Propensities:
    """`values[c]` is the ω of the class `keys[c]`. The keys are sorted, and the largest value is 1."""

    classes: Classes
    keys: Ints
    values: Floats

    @classmethod
    def from_matrix(cls, omega: Any, partition: Partition, directed: bool) -> Propensities:
        """Check and store a block matrix, written as in equation 7.

        It is a DataFrame by block name, or a dense or sparse array in the sorted order of the names.
        """
        from scipy import sparse

        size, names = partition.n_blocks, partition.names.tolist()
        if hasattr(omega, "loc"):
            if absent := [name for name in names if name not in omega.index or name not in omega.columns]:
                raise InputError(f"omega has no row and column for block {absent[0]!r}")
            omega = omega.loc[names, names]
        try:
            values = omega if sparse.issparse(omega) else np.atleast_2d(np.asarray(omega, float))
        except (TypeError, ValueError) as error:
            raise InputError(f"omega must be a matrix of numbers: {error}") from None
        if values.shape != (size, size):
            raise InputError(f"omega has shape {values.shape}, but the labels name {counted(size, 'block')}")
        matrix = sparse.coo_array(values, dtype=float, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()

        def refuse(entries: Any, bad: Any, cause: str) -> None:
            if bad.any():
                row, column = names[entries.row[bad.argmax()]], names[entries.col[bad.argmax()]]
                raise InputError(f"omega[{row!r}, {column!r}] {cause}")

        refuse(matrix, ~np.isfinite(matrix.data), "is not a finite number")
        refuse(matrix, matrix.data < 0, "is negative; propensities are 0 or more")
        if matrix.nnz == 0:
            raise InputError("omega is 0 everywhere, so the urn holds no ball that can be drawn")
        largest = matrix.data.max()
        refuse(matrix, matrix.data / largest < MIN_RATIO, f"is less than {MIN_RATIO:g} of the largest; use 0")
        if not directed:
            asymmetry = (abs(matrix - matrix.T) - 1e-12 * matrix).tocoo()
            refuse(
                asymmetry, asymmetry.data > 0, "differs from its mirror image, but the model is undirected"
            )
            matrix = sparse.triu(matrix)
        classes = Classes(partition, "directed" if directed else "symmetric")
        keys = classes.of_blocks(matrix.row, matrix.col)
        order = np.argsort(keys)
        return cls(classes, keys[order], matrix.data[order] / largest)

    def to_matrix(self) -> Floats:
        """The block matrix of equation 7, as a dense array."""
        return self.classes.to_matrix(self.keys, self.values)

    def of_classes(self, keys: Ints) -> Floats:
        """The ω of each of the given classes."""
        return look_up(self.keys, self.values, keys)

    def of_dyads(self, source: Ints, target: Ints) -> Floats:
        """The ω of each of the given dyads: Ω_ij in equation 1."""
        keys = self.classes.of_dyads(source, target)
        if self.classes.n_keys < keys.size:
            # With few classes, a table of them all is quicker than a search for each dyad.
            return self.of_classes(np.arange(self.classes.n_keys)).take(keys)
        return self.of_classes(keys)
