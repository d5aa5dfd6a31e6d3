"""`BCCM`, the public class for a block-constrained configuration model."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bccm.core.classes import check_dense_size
from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import MAX_EDGES, changed, describe, distinct_names
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, look_up, whole_numbers
from bccm.core.numerics.seeds import Seed, make_rng
from bccm.core.propensities import Propensities
from bccm.core.urn import Urn
from bccm.errors import FitWarning, InputError, by_interface, check_choice
from bccm.io.inputs import as_graph_of_kind
from bccm.io.vertex_names import vertex_numbers
from bccm.model import summary
from bccm.model.families import family_of
from bccm.model.parameters import Parameters, checked_stubs
from bccm.model.polya import distribution as polya
from bccm.model.polya.maximum import NOT_CONVERGED
from bccm.options import FAMILIES, LIKELIHOODS

if TYPE_CHECKING:
    import pandas as pd


class BCCM:
    """A block-constrained configuration model: a probability distribution over multigraphs with `n_edges` edges.

    Build one from degrees and a block matrix to generate graphs. To estimate one from a graph, use `fit`.

    Parameters
    ----------
    out_degrees, in_degrees
        The degrees that fill the urn: dyad (i, j) gets out_degrees[i] · in_degrees[j] balls. With `in_degrees=None`
        the model is undirected.
    labels
        The block of each vertex.
    omega
        The block matrix of propensities: a DataFrame by block name, or a dense or sparse matrix in the sorted order
        of the names. Only ratios matter.
    n_edges
        The number of edges of each graph, which is how many balls are drawn.
    self_loops
        Whether a vertex can have an edge to itself.
    names
        The names of the vertices, which sampled graphs will have too.
    family
        "wallenius", the paper's urn, or "polya" for overdispersed counts. In Pólya's urn the degrees are weights, and
        need not be whole numbers.
    dispersion
        For Pólya's urn, the variance of a count over that of independent edges: at least 1, and below `n_edges`.

    Attributes
    ----------
    n_edges, family, dispersion
        As above. The dispersion of Wallenius' urn is given as 1, though its counts vary slightly less than that.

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
        family: str = "wallenius",
        dispersion: float = 1.0,
    ) -> None:
        check_choice("family", family, FAMILIES)
        outs = checked_stubs(out_degrees, "out_degrees", family == "polya")
        ins = None if in_degrees is None else checked_stubs(in_degrees, "in_degrees", family == "polya")
        if ins is not None and len(ins) != len(outs):
            raise InputError(f"there are {len(outs):,} out-degrees but {len(ins):,} in-degrees")
        urn = Urn.from_degrees(outs, ins, bool(self_loops))
        partition = Partition.from_labels(labels, len(outs))
        propensities = Propensities.from_matrix(omega, partition, urn.directed)
        vertex_names = None if names is None else distinct_names(names, len(outs))
        n_edges = _checked_n_edges(n_edges)
        parameters = Parameters(urn.over(partition), propensities, n_edges, vertex_names, family=family)
        if dispersion != 1:
            if family != "polya" or not isinstance(dispersion, Real) or not 1 < dispersion < n_edges:
                raise InputError(
                    f"a dispersion of {dispersion!r} needs family='polya', and to lie between 1 and n_edges"
                )
            parameters = replace(parameters, concentration=(n_edges - dispersion) / (dispersion - 1))
        self._set_parameters(parameters)

    def _set_parameters(self, parameters: Parameters) -> None:
        self.n_edges = _checked_n_edges(parameters.n_edges)
        self.parameters = parameters
        self.block_urn, self.propensities = parameters.block_urn, parameters.propensities
        self.urn, self.partition = self.block_urn.urn, self.block_urn.partition
        self.classes, self.class_balls = self.propensities.classes, parameters.class_balls
        self.names, self.likelihood, self.sides = parameters.names, parameters.likelihood, parameters.sides
        self.terms = parameters.terms
        self.family, self.distribution = parameters.family, family_of(parameters)
        self.dispersion = polya.dispersion(parameters.concentration, self.n_edges)

    def with_edges(self, n_edges: int) -> BCCM:
        """The same urn and propensities, with another number of edges.

        Parameters
        ----------
        n_edges
            The new number of edges. Pólya's urn keeps its concentration, so its dispersion grows with this number.

        Returns
        -------
        BCCM
            A new model, which holds no graph even if this one was fitted.
        """
        return model_of(replace(self.parameters, n_edges=n_edges))

    def reestimate(self, graph: Multigraph) -> BCCM:
        """Estimate ω from a graph, with this model's urn taken as known. `fit` would use the graph's degrees instead.

        For Pólya's urn the vertex weights are taken as known, and the dispersion is estimated too.

        Parameters
        ----------
        graph
            A `Multigraph` on the model's vertices, with any number of edges.

        Returns
        -------
        BCCM
            A new model with this urn and partition, the estimated ω, and the graph's number of edges.
        """
        self.parameters.check_no_covariates("reestimate")
        graph = self.with_edges(graph.n_edges)._matched_to_model(graph)
        parameters, converged = self.distribution.reestimate(graph)
        if not converged:
            warnings.warn(NOT_CONVERGED, FitWarning, stacklevel=2)
        return model_of(parameters)

    @property
    def n_vertices(self) -> int:
        """The number of vertices, including those without edges."""
        return self.urn.n_vertices

    @property
    def n_blocks(self) -> int:
        """The number of distinct labels."""
        return self.partition.n_blocks

    @property
    def directed(self) -> bool:
        """Whether the model's graphs are directed."""
        return self.urn.directed

    @property
    def self_loops(self) -> bool:
        """Whether a vertex can have an edge to itself."""
        return self.urn.self_loops

    @property
    def two_mode(self) -> bool:
        """Whether all edges run between two kinds of vertex, left and right."""
        return self.sides is not None

    @property
    def labels(self) -> NDArray[Any]:
        """The block of each vertex."""
        return self.partition.labels

    @property
    def omega(self) -> pd.DataFrame:
        """The block matrix of propensities (the paper's equation 7) as a DataFrame, scaled to a largest entry of 1.

        In a two-mode model its rows are the blocks on the left, and its columns those on the right. For very many
        blocks use `class_table`, which lists only the positive entries.
        """
        return self._by_block(self.propensities.to_matrix())

    def _by_block(self, matrix: NDArray[Any]) -> pd.DataFrame:
        """A matrix over all blocks as a DataFrame, with the rows and columns of `omega`."""
        import pandas as pd

        blocks = pd.Index(self.partition.names, tupleize_cols=False)
        frame = pd.DataFrame(matrix, index=blocks, columns=blocks, copy=False)
        return frame.iloc[self.parameters.block_axes] if self.two_mode else frame

    def class_table(self) -> pd.DataFrame:
        """List the classes of positive propensity. A class is a set of dyads that share one ω.

        Returns
        -------
        DataFrame
            A row for each class, with its source_block and target_block, its balls in the urn, its omega, and its
            expected number of edges. A class that pools pairs of blocks has "(any)" as its source block, and "(same)"
            or "(other)" as its target block. In Pólya's urn, `balls` is the sum of the products of vertex weights.
        """
        import pandas as pd

        balls, omega = self.class_balls.astype(float), self.propensities.values
        columns = {**self.classes.name_columns(self.propensities.keys), "balls": balls, "omega": omega}
        return pd.DataFrame({**columns, "expected": self.distribution.class_means()})

    def log_probability(self, graph: Any, likelihood: str | None = None) -> float:
        """The log-probability of a graph under this model. For Wallenius' urn this is the paper's equations 3 and 4.

        Parameters
        ----------
        graph
            A graph with the model's vertices and number of edges, in any form that `as_graph` takes. Vertices are
            matched by name if both the graph and the model have names.
        likelihood
            "exact", or "multinomial" for the approximation. By default it is the one that the model was fitted with.

        Returns
        -------
        float
            The natural logarithm of the probability, which is −inf if the model cannot give the graph.

        Examples
        --------
        Of the four balls in this urn, one lies on the dyad (0, 1):

        >>> model = BCCM([1, 1], [1, 1], [0, 0], [[1]], n_edges=1)
        >>> round(float(np.exp(model.log_probability(Multigraph.from_edges([0], [1])))), 6)
        0.25
        """
        likelihood = self.likelihood if likelihood is None else likelihood
        check_choice("likelihood", likelihood, LIKELIHOODS)
        if self.terms is not None:
            self.terms.check_not_from_graph("the probability of a graph")
        graph = self._matched_to_model(as_graph_of_kind(graph, self.directed, self.two_mode))
        edges = look_up(*self.classes.count_edges(graph), self.propensities.keys)
        return self.distribution.log_probability(graph, edges, likelihood)

    def _matched_to_model(self, graph: Multigraph) -> Multigraph:
        """The graph with the model's order of vertices and, if the model has two modes, its sides."""
        matched = self._in_model_order(graph)
        if matched.observed is not None and not matched.observes_same_dyads(self.urn.observed):
            raise InputError(
                "the graph has other unobserved pairs than the model, so the model cannot score it"
            )
        if self.sides is None or matched.two_mode:
            return matched
        return Multigraph.from_edges(*matched.edges(), self.n_vertices, sides=self.sides)

    def _in_model_order(self, graph: Multigraph) -> Multigraph:
        if graph.directed != self.directed and not self.two_mode:
            raise InputError(f"the model is {'' if self.directed else 'un'}directed, but the graph is not")
        if graph.n_edges != self.n_edges:
            advice = by_interface(
                python=f"; with_edges({graph.n_edges}) gives the model for that number", command=""
            )
            raise InputError(
                f"the model draws {self.n_edges:,} edges, but the graph has {graph.n_edges:,}{advice}"
            )
        names = None if graph.names is self.names else graph.names
        if names is None or (self.names is None and not self._are_vertex_numbers(names)):
            if graph.n_vertices != self.n_vertices:
                raise InputError(
                    f"the model has {self.n_vertices:,} vertices, the graph {graph.n_vertices:,}"
                )
            return graph
        renumbered = vertex_numbers(self, names)
        source, target, count = graph.edges()
        matched = Multigraph.from_edges(
            renumbered[source], renumbered[target], count, self.n_vertices, self.directed, graph.self_loops
        )
        return changed(matched, observed=graph.observed and graph.observed.renumbered(renumbered))

    def _are_vertex_numbers(self, names: Any) -> bool:
        return set(map(str, names)) <= set(map(str, range(self.n_vertices)))

    def sample(self, seed: Seed = None) -> Multigraph:
        """Draw a graph. The draw is exact, even if the model was fitted with the multinomial likelihood.

        Parameters
        ----------
        seed
            A whole number or a numpy generator, to make the draw repeatable.

        Returns
        -------
        Multigraph
            A graph on the model's vertices with `n_edges` edges.
        """
        edges = self.distribution.sample(make_rng(seed))
        return Multigraph(
            edges,
            self.n_vertices,
            self.directed,
            self.self_loops,
            self.names,
            sides=self.sides,
            observed=self.urn.observed,
        )

    def expected_counts(self, source: ArrayLike, target: ArrayLike) -> Floats:
        """The expected number of edges on the given dyads.

        For Wallenius' urn this solves the paper's equation 9: Ξ (1 − exp(−ω τ)), with τ such that the counts of all
        dyads add up to `n_edges`. That is exact if all propensities are equal, and otherwise the limit for large
        urns. For Pólya's urn the result is exact.

        Parameters
        ----------
        source, target
            The two ends of each dyad, as vertex numbers.

        Returns
        -------
        ndarray
            One expected count for each dyad.
        """
        tails = whole_numbers(source, "source", self.n_vertices - 1)
        heads = whole_numbers(target, "target", self.n_vertices - 1)
        if len(tails) != len(heads):
            raise InputError(f"source has {len(tails)} entries but target has {len(heads)}")
        if self.sides is not None:
            # A two-mode dyad is stored from left to right, however it is asked for.
            tails, heads = np.where(self.sides[tails], [heads, tails], [tails, heads])
        balls = self.urn.dyad_balls(tails, heads).astype(float)
        return balls * self.distribution.edges_per_ball(self.parameters.of_dyads(tails, heads))

    def expected_block_counts(self) -> pd.DataFrame:
        """The expected number of edges from each block to each block, or between the two if undirected.

        Returns
        -------
        DataFrame
            The sums of `expected_counts`, with the rows and columns of `omega`.
        """
        self.parameters.check_no_covariates(
            "expected_block_counts", "class_table has the expected edges of each class"
        )
        check_dense_size(self.n_blocks)
        matrix = self.classes.to_matrix(
            self.propensities.keys, self.distribution.edges_per_ball(self.propensities.values)
        )
        columns = np.arange(self.n_blocks)
        for row in columns:
            matrix[row] *= self.block_urn.block_pair_balls(np.full_like(columns, row), columns).astype(float)
        return self._by_block(matrix)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save the model, so that `load_model` can read it. A fitted model is saved with its graph's edges.

        Parameters
        ----------
        path
            The file to write. It is gzipped if its name ends in .gz.

        Returns
        -------
        None
            It writes versioned JSON, which docs/model-file.md describes.
        """
        from bccm.model.model_file import write_model

        write_model(path, self.parameters, self._fit_record())

    def _fit_record(self) -> dict[str, Any] | None:
        """The field `fit` of the saved file, which only a fitted model has."""
        return None

    def facts(self) -> dict[str, str]:
        """The lines of the printed summary, as titles and their values."""
        graph = describe(
            self.n_vertices, self.n_edges, self.directed, self.self_loops, self.sides, self.urn.observed
        )
        rows, columns = self.parameters.block_axes
        blocks = f"{len(rows):,} by {len(columns):,}" if self.two_mode else f"{len(rows):,}"
        # A two-mode model has no choice between symmetric and directed blocks.
        if not self.two_mode or self.classes.between_key is not None:
            blocks += f", {self.classes.structure}"
        family = FAMILIES[self.family]
        if self.family == "polya":
            family += f", dispersion {self.dispersion:,.4g}"
        return {"graph": graph, "blocks": blocks, "family": family}

    @property
    def coefficients(self) -> pd.DataFrame:
        """A DataFrame with each covariate's coefficient β as `estimate`. A dyad's propensity is ω · exp(β x)."""
        import pandas as pd

        return pd.DataFrame(
            {"estimate": self.parameters.beta}, pd.Index(self.terms.names if self.terms else [], name="term")
        )

    def notes(self) -> list[str]:
        """The notes under the printed summary, one for each assumption that fails."""
        return []

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)


def model_of(parameters: Parameters) -> BCCM:
    """The model that a record of parameters defines."""
    model = BCCM.__new__(BCCM)
    model._set_parameters(parameters)
    return model


def _checked_n_edges(n_edges: int) -> int:
    if (checked := int(whole_numbers([n_edges], "n_edges", MAX_EDGES)[0])) == 0:
        raise InputError("n_edges is 0: a model needs at least one edge")
    return checked
