"""The block-constrained configuration model: probability, expectation and sampling."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bccm.choices import LIKELIHOODS
from bccm.errors import InputError, check_choice
from bccm.graph import Multigraph
from bccm.graph.multigraph import MAX_EDGES, describe
from bccm.graph.names import distinct_names, name_finder
from bccm.graph.partition import Partition
from bccm.io.inputs import as_graph
from bccm.model import summary
from bccm.model.classes import check_dense_size
from bccm.model.file import write_model
from bccm.model.likelihood import DyadTerms, log_probability
from bccm.model.parameters import Parameters
from bccm.model.propensities import Propensities
from bccm.model.sampling import sample_edges
from bccm.model.urn import Urn
from bccm.numerics import wallenius
from bccm.numerics.arrays import Floats, Ints, look_up, read_only, whole_numbers
from bccm.numerics.seeds import Seed, make_rng

if TYPE_CHECKING:
    import pandas as pd


class BCCM:
    """A distribution over multigraphs with `n_edges` edges.

    Parameters
    ----------
    out_degrees, in_degrees
        Whole numbers that fill the urn. With `in_degrees=None` the model is undirected.
    labels
        The block of each vertex.
    omega
        The block matrix: a DataFrame by block name, or a dense or sparse matrix in the sorted order of
        the names. Only ratios matter.
    n_edges
        How many balls are drawn.
    self_loops
        Whether a vertex can have an edge to itself.
    names
        Vertex names, which samples carry.

    Examples
    --------
    >>> model = BCCM([3, 2, 2, 3], None, [0, 0, 1, 1], [[1, 0.1], [0.1, 1]], n_edges=5)
    >>> model.sample(seed=1).n_edges
    5

    References
    ----------
    G. Casiraghi, Analytical formulation of the block-constrained configuration model, arXiv:1811.05337.
    """

    def __init__(
        self,
        out_degrees: ArrayLike,
        in_degrees: ArrayLike | None,
        labels: Any,
        omega: Any,
        n_edges: int,
        self_loops: bool = True,
        *,
        names: ArrayLike | None = None,
    ) -> None:
        outs = _stubs(out_degrees, "out_degrees")
        ins = None if in_degrees is None else _stubs(in_degrees, "in_degrees")
        if ins is not None and len(ins) != len(outs):
            raise InputError(f"there are {len(outs):,} out-degrees but {len(ins):,} in-degrees")
        urn = Urn.from_degrees(outs, ins, bool(self_loops))
        partition = Partition.from_labels(labels, len(outs))
        propensities = Propensities.from_matrix(omega, partition, urn.directed)
        vertex_names = None if names is None else distinct_names(names, len(outs))
        self._adopt(Parameters(urn.over(partition), propensities, n_edges, vertex_names))

    @staticmethod
    def from_urn(
        urn: Urn, propensities: Propensities, n_edges: int, names: NDArray[Any] | None = None
    ) -> BCCM:
        """Build a model on any urn, such as `Urn.regular`."""
        block_urn = urn.over(propensities.classes.partition)
        return BCCM.from_parameters(Parameters(block_urn, propensities, n_edges, names))

    @staticmethod
    def from_parameters(parameters: Parameters) -> BCCM:
        model = BCCM.__new__(BCCM)
        model._adopt(parameters)
        return model

    def _adopt(self, parameters: Parameters) -> None:
        self.n_edges = int(whole_numbers([parameters.n_edges], "n_edges", MAX_EDGES)[0])
        self.parameters = parameters
        self.block_urn, self.propensities = parameters.block_urn, parameters.propensities
        self.urn, self.partition = self.block_urn.urn, self.block_urn.partition
        self.classes, self.class_balls = self.propensities.classes, parameters.class_balls
        self.names, self.likelihood = parameters.names, parameters.likelihood
        if self.n_edges == 0:
            raise InputError("n_edges is 0: a model needs at least one edge")
        if self.n_edges > (available := self.class_balls.sum()):
            raise InputError(
                f"{self.n_edges:,} edges are more than the urn holds: it has {int(available):,} balls "
                "with a positive propensity"
            )

    def with_edges(self, n_edges: int) -> BCCM:
        """The same urn and propensities, with another number of edges."""
        return BCCM.from_parameters(replace(self.parameters, n_edges=n_edges))

    def reestimate(self, graph: Multigraph) -> BCCM:
        """Estimate ω from a graph with this model's urn taken as known, where `fit` would use its degrees."""
        graph = self.with_edges(graph.n_edges)._aligned(graph)
        if DyadTerms.of(graph, self.urn).overfull:
            raise InputError("the graph has more edges on some dyad than the model's urn has balls")
        keys, edges = self.classes.count_edges(graph)
        estimate = Propensities.estimate(
            self.classes, keys, edges, self.block_urn.class_balls(self.classes, keys)
        )
        return BCCM.from_parameters(replace(self.parameters, propensities=estimate, n_edges=graph.n_edges))

    @property
    def n_vertices(self) -> int:
        return self.urn.n_vertices

    @property
    def n_blocks(self) -> int:
        return self.partition.n_blocks

    @property
    def directed(self) -> bool:
        return self.urn.directed

    @property
    def self_loops(self) -> bool:
        return self.urn.self_loops

    @property
    def labels(self) -> NDArray[Any]:
        """The block of each vertex."""
        return self.partition.labels

    @property
    def omega(self) -> pd.DataFrame:
        """The dense block matrix, largest entry 1. `class_table` lists it sparsely."""
        return self._by_block(self.classes.to_matrix(self.propensities.keys, self.propensities.values))

    def _by_block(self, matrix: NDArray[Any]) -> pd.DataFrame:
        import pandas as pd

        blocks = pd.Index(self.partition.names, tupleize_cols=False)
        return pd.DataFrame(matrix, index=blocks, columns=blocks, copy=False)

    def class_table(self) -> pd.DataFrame:
        """One row for each class of positive ω: source_block, target_block, balls, omega, expected.

        A class that pools block pairs has "(same)" or "(other)" as its target block, and "(any)" as its
        source block.
        """
        import pandas as pd

        balls, omega = self.class_balls.astype(float), self.propensities.values
        columns = {**self.classes.name_columns(self.propensities.keys), "balls": balls, "omega": omega}
        return pd.DataFrame({**columns, "expected": balls * self._chance(omega)})

    def log_probability(self, graph: Any, likelihood: str | None = None) -> float:
        """The log-probability of a graph with the model's vertices and number of edges; −inf if impossible.

        `likelihood` is "exact" or "multinomial"; by default the one that the model was fitted with.
        Vertices are matched by name if both sides have names.
        """
        likelihood = self.likelihood if likelihood is None else likelihood
        check_choice("likelihood", likelihood, LIKELIHOODS)
        graph = self._aligned(graph if isinstance(graph, Multigraph) else as_graph(graph, self.directed))
        edges = look_up(*self.classes.count_edges(graph), self.propensities.keys)
        terms = DyadTerms.of(graph, self.urn)
        return log_probability(graph, self.urn, terms, self.propensities, edges, self.class_balls, likelihood)

    def _aligned(self, graph: Multigraph) -> Multigraph:
        if graph.directed != self.directed:
            raise InputError(f"the model is {'' if self.directed else 'un'}directed, but the graph is not")
        if graph.n_edges != self.n_edges:
            raise InputError(
                f"the model draws {self.n_edges:,} edges, but the graph has {graph.n_edges:,}; "
                f"with_edges({graph.n_edges}) gives the model for that number"
            )
        names = None if graph.names is self.names else graph.names
        if names is None or (self.names is None and not self._numbers_vertices(names)):
            if graph.n_vertices != self.n_vertices:
                raise InputError(
                    f"the model has {self.n_vertices:,} vertices, the graph {graph.n_vertices:,}"
                )
            return graph
        renumbered = self.vertex_numbers(names)
        source, target, count = graph.edges()
        return Multigraph.from_edges(
            renumbered[source], renumbered[target], count, self.n_vertices, self.directed
        )

    def _numbers_vertices(self, names: Any) -> bool:
        return set(map(str, names)) <= set(map(str, range(self.n_vertices)))

    def vertex_numbers(self, names: Iterable[Any]) -> Ints:
        """The number of each named vertex. The text "7", as files give it, also finds the name 7."""
        find = name_finder(range(self.n_vertices) if self.names is None else self.names)
        numbers = []
        for name in names:
            if (vertex := find(name)) is None:
                raise InputError(f"the model has no vertex {str(name)!r}")
            numbers.append(vertex)
        return np.array(numbers, np.int64)

    def sample(self, seed: Seed = None) -> Multigraph:
        """Draw a graph, exactly: from Wallenius' distribution, whatever likelihood was used to fit."""
        edges = sample_edges(self.urn, self.propensities, self.n_edges, make_rng(seed))
        return Multigraph(edges, self.n_vertices, self.directed, self.self_loops, self.names)

    @cached_property
    def _stopping_time(self) -> float:
        return wallenius.stopping_time(self.class_balls.astype(float), self.propensities.values, self.n_edges)

    def _chance(self, omega: Floats) -> Floats:
        """The chance that a ball of this propensity is drawn."""
        return -np.expm1(-omega * np.where(omega > 0, self._stopping_time, 0))

    def expected_counts(self, source: ArrayLike, target: ArrayLike) -> Floats:
        """The expected number of edges on the given dyads, whose ends are vertex numbers.

        This is the paper's equation, Ξ (1 − exp(−ω τ)) with τ such that the counts sum to `n_edges`.
        It is the exact mean when all propensities are equal, and otherwise its limit for large urns.
        """
        tails = whole_numbers(source, "source", self.n_vertices - 1)
        heads = whole_numbers(target, "target", self.n_vertices - 1)
        if len(tails) != len(heads):
            raise InputError(f"source has {len(tails)} entries but target has {len(heads)}")
        balls = self.urn.dyad_balls(tails, heads).astype(float)
        return balls * self._chance(self.propensities.of_dyads(tails, heads))

    def expected_block_counts(self) -> pd.DataFrame:
        """`expected_counts` summed from each block to each block; between the two if undirected."""
        check_dense_size(self.n_blocks)
        matrix = self.classes.to_matrix(self.propensities.keys, self._chance(self.propensities.values))
        columns = np.arange(self.n_blocks)
        for row in columns:
            matrix[row] *= self.block_urn.block_pair_balls(np.full_like(columns, row), columns).astype(float)
        return self._by_block(matrix)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as versioned JSON, gzipped if the name ends in .gz. `load_model` reads it."""
        write_model(path, self.parameters, self._fit_record())

    def _fit_record(self) -> dict[str, Any] | None:
        return None

    def facts(self) -> dict[str, str]:
        """The lines of the printed summary."""
        graph = describe(self.n_vertices, self.n_edges, self.directed, self.self_loops)
        return {"graph": graph, "blocks": f"{self.n_blocks:,}, {self.classes.structure}"}

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)


def _stubs(degrees: ArrayLike, what: str) -> NDArray[np.int64]:
    stubs = whole_numbers(degrees, what, 2 * MAX_EDGES)
    if stubs.sum(dtype=float) > 2 * MAX_EDGES:
        raise InputError(f"{what} add up to more than the limit of {2 * MAX_EDGES:,}")
    return read_only(stubs.copy())
