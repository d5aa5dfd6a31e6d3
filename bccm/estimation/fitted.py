"""A model fitted to a graph, with its likelihood, AIC and BIC."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Final

import numpy as np

from bccm.core.fit import aic, bic
from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats
from bccm.errors import FitWarning, InputError, option
from bccm.estimation.coefficients import coefficient_table, covariance
from bccm.estimation.degree_bias import bias_from_gaps, bias_of_coefficients
from bccm.estimation.estimators import Estimate, estimate, known_weights
from bccm.estimation.events import Ties
from bccm.estimation.evidence import Scored, cost_of_labels, log_evidence, score_partition
from bccm.estimation.overdispersion import CLEAR_DISPERSION, clear_dispersion
from bccm.model.bccm import BCCM
from bccm.model.polya import distribution as polya
from bccm.model.polya.maximum import NOT_CONVERGED
from bccm.options import SELF_MADE_TERMS

if TYPE_CHECKING:
    import pandas as pd

SCORES = ("blocks", "log_likelihood", "n_parameters", "aic", "bic")
_ERRORS_ARE_ROBUST = (
    "Overdispersion does not make the coefficients' standard errors too small. They measure chance only, and say "
    "nothing of bias."
)
_EVIDENCE_NOT_CONVERGED = (
    "The fit behind the evidence has not converged, so the evidence may be some nats too low."
)
_TERM_FROM_THE_GRAPH = (
    "A term is computed from the graph itself. Its coefficient describes each dyad given the others, and the "
    "likelihood, AIC and BIC are not fair scores. The model cannot be sampled."
)


def advice_for_overdispersion() -> str:
    """The sentence that follows a warning of overdispersed counts, and says what to do."""
    return f"Fit Pólya's urn instead ({option('family', 'polya')}), and test labels by permutation."


class FittedBCCM(BCCM):
    """A `BCCM` fitted to a graph, with its likelihood, AIC and BIC. Get one from `fit`, `detect` or `load_model`.

    Parameters
    ----------
    estimate
        The internal record of a fit. Users do not call this constructor.
    was_found, search_chose_n_blocks
        As the attributes below.

    Attributes
    ----------
    graph
        The graph that was fitted.
    blocks, degrees, likelihood, convention
        The arguments of `fit`.
    log_likelihood
        The natural logarithm of the graph's probability under the fitted model.
    n_parameters
        The number of parameters, as the convention counts them.
    was_found, search_chose_n_blocks
        Whether `detect` found the blocks, and whether it also chose their number by the evidence. They steer
        `write_labels` and `membership`, and are not saved.
    class_edges
        The observed edges in each class of `class_table`.
    converged
        False if an iterative fit, of Pólya's urn or of covariates, stopped short of its maximum. That also gives a
        `FitWarning`.
    """

    def __init__(
        self, estimate: Estimate, *, was_found: bool = False, search_chose_n_blocks: bool = False
    ) -> None:
        self._set_parameters(estimate.parameters)
        self.graph, self.fit_options = estimate.graph, estimate.fit_options
        self.blocks, self.degrees = self.fit_options.blocks, self.fit_options.degrees
        self.convention = self.fit_options.convention
        self.class_edges = estimate.class_edges
        self.log_likelihood, self.n_parameters = estimate.log_likelihood, estimate.n_parameters
        self.converged, self._estimate = estimate.converged, estimate
        self.was_found: Final = was_found
        self.search_chose_n_blocks: Final = search_chose_n_blocks
        if not self.converged:
            warnings.warn(NOT_CONVERGED, FitWarning, stacklevel=3)

    @cached_property
    def burstiness(self) -> str | None:
        """A sentence that warns of overdispersion, or None.

        It is given for a fit of Wallenius' urn to counts that vary clearly more than that urn allows. It has nothing
        to do with the times between events.
        """
        if self.family != "wallenius":
            return None
        dispersion = clear_dispersion(self.graph, self.classes, known_weights(self.graph, self.fit_options))
        if dispersion is not None and self.terms is not None:
            # The covariates may explain the variation that the blocks alone leave.
            fit_options = replace(self.fit_options, family="polya", likelihood=None)
            with_terms = estimate(self.graph, self.partition, fit_options, self.terms)
            dispersion = polya.dispersion(with_terms.parameters.concentration, self.n_edges)
        if dispersion is None or dispersion < CLEAR_DISPERSION:
            return None
        return (
            f"The counts vary {dispersion:,.1f} times as much as Wallenius' urn allows, because of overdispersion or "
            "missing blocks. Its p-values are then too small, its intervals too narrow, and its scores take noise "
            "for blocks."
        )

    @cached_property
    def misfit_of_urn(self) -> str | None:
        """A sentence that says why Pólya's urn should be fitted instead, or None."""
        return self.burstiness or bias_from_gaps(self._estimate)

    @cached_property
    def bias_of_coefficients(self) -> str | None:
        """A sentence that names the coefficients that fitted degrees would clearly move, or None."""
        return bias_of_coefficients(self._estimate, np.sqrt(self._covariance.diagonal()))

    @cached_property
    def _covariance(self) -> Floats:
        return np.zeros((0, 0)) if self.terms is None else covariance(self._estimate)

    @property
    def coefficients(self) -> pd.DataFrame:
        """A DataFrame with a row for each covariate, which is empty if there are none.

        Its columns are the estimate of β, its std_error, a 95% interval from low to high, and the p_value for β = 0.
        Under either urn, the errors allow for overdispersion and for edges that are replies to each other.
        """
        names = self.terms.names if self.terms else []
        return coefficient_table(names, self.parameters.beta, np.sqrt(self._covariance.diagonal()))

    @property
    def effective_counts(self) -> Floats:
        """The expected number of independent events behind each count, between 1 and the count.

        They are in the order of `graph.edges()`. Under Wallenius' urn they equal the counts.
        """
        return self.distribution.effective(self.graph).counts

    def notes(self, with_other_urn: bool = True) -> list[str]:
        """The assumptions that fail. `with_other_urn` includes those that only advise the other urn."""
        notes = []
        if self.bias_of_coefficients:
            notes.append(self.bias_of_coefficients)
        if self.misfit_of_urn and with_other_urn:
            notes.append(f"{self.misfit_of_urn} {advice_for_overdispersion()}")
        if not self.converged:
            notes.append(NOT_CONVERGED)
        if self.burstiness and self.terms and with_other_urn:
            notes.append(_ERRORS_ARE_ROBUST)
        if self.terms and any(term.kind in SELF_MADE_TERMS for term in self.terms.members):
            notes.append(_TERM_FROM_THE_GRAPH)
        return notes

    @property
    def aic(self) -> float:
        """Akaike's information criterion, 2 k − 2 log L: the paper's equation 5. Lower is better.

        k is `n_parameters` and log L is `log_likelihood`. Both depend on the convention, so compare only fits of the
        same graph under the same convention.
        """
        return aic(self.log_likelihood, self.n_parameters)

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, log(m) k − 2 log L: the paper's equation 6. Lower is better.

        m is the number of edges, and k and log L are as for `aic`. From 8 edges on, a parameter costs more than in AIC.
        """
        return bic(self.log_likelihood, self.n_parameters, self.n_edges)

    @property
    def description_length(self) -> float:
        """Half the BIC, plus the nats that it takes to write down the labels. Lower is better.

        Only the labels of vertices with edges are counted.
        """
        return self.bic / 2 + cost_of_labels(self.graph, self.partition)

    @cached_property
    def _scores_of_laws(self) -> list[Scored]:
        self.parameters.check_no_covariates("the evidence", "rank by AIC or BIC")
        scores = score_partition(
            self.graph, self.classes, Ties.of(self.graph).laws(self.family), self.degrees == "regular"
        )
        if scores and not scores[0].events.converged:
            warnings.warn(_EVIDENCE_NOT_CONVERGED, FitWarning, stacklevel=4)
        return scores

    @property
    def set_aside(self) -> str:
        """What `log_evidence` does not explain by blocks, in words: "the loops" if there are any, or else nothing."""
        source, target, _ = self.graph.edges()
        return "the loops" if (source == target).any() else ""

    @property
    def log_evidence(self) -> float:
        """A score of the graph and the labels, in nats, with ω integrated out. Higher is better.

        Its difference between two partitions is their log odds, given the ties between distinct vertices. Since it
        pays for the labels, it can compare partitions that a search found with given ones. Under Pólya's urn it also
        allows for replies and heavy tails, so it is no probability under that urn; docs/detection.md defines it.
        """
        return log_evidence(self.graph, self._scores_of_laws, self.family, self.degrees == "regular")

    def facts(self) -> dict[str, str]:
        degrees = "fitted vertex weights" if self._estimate.fits_vertex_weights else f"{self.degrees} degrees"
        return {
            **super().facts(),
            "fit": f"{degrees}, {self.likelihood} likelihood, {self.convention} convention",
            "log-likelihood": f"{self.log_likelihood:z,.3f}",
            "parameters": f"{self.n_parameters:,}",
            "AIC": f"{self.aic:,.3f}",
            "BIC": f"{self.bic:,.3f}",
            "description length": f"{self.description_length:,.3f}",
        }

    def scores(self) -> dict[str, int | float]:
        """The main numbers of the fit, by name.

        Returns
        -------
        dict
            blocks (their number), log_likelihood, n_parameters, aic and bic; and for Pólya's urn the dispersion.
        """
        values = (self.n_blocks, self.log_likelihood, self.n_parameters, self.aic, self.bic)
        scores: dict[str, int | float] = dict(zip(SCORES, values, strict=True))
        if self.family == "polya":
            scores["dispersion"] = self.dispersion
        return scores

    def class_table(self) -> pd.DataFrame:
        """List the classes of positive propensity, with their observed edges.

        Returns
        -------
        DataFrame
            The table of `BCCM.class_table`, with a further column `edges`.
        """
        return super().class_table().assign(edges=self.class_edges)

    def refit(self, graph: Multigraph) -> FittedBCCM:
        """Fit the same partition, with the same options and covariates, to another graph.

        Parameters
        ----------
        graph
            A `Multigraph` of the same kind, on the same vertices in the same order, such as a sample of this model.

        Returns
        -------
        FittedBCCM
            The new fit, whose urn comes from the new graph.
        """
        is_same_kind = graph.directed == self.directed and graph.two_mode == self.two_mode
        if graph.n_vertices != self.n_vertices or not is_same_kind:
            raise InputError(f"the model was fitted to {self.graph.describe()}, not {graph.describe()}")
        if self.terms is not None:
            self.terms.check_not_from_graph("a fit of its terms to another graph")
            if not graph.observes_same_dyads(self.graph.observed):
                raise InputError(
                    "the graph has other unobserved pairs than the one for which the terms were made"
                )
        return FittedBCCM(estimate(graph, self.partition, self.fit_options, self.terms))

    def to_networkx(self) -> Any:
        """The fitted graph for networkx, with each vertex's label as its attribute "block".

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            As `Multigraph.to_networkx` gives it.
        """
        return self.graph.with_attributes({"block": self.labels.astype(object)}).to_networkx()

    def to_igraph(self) -> Any:
        """The fitted graph for igraph, with each vertex's label as its attribute "block".

        Returns
        -------
        igraph.Graph
            As `Multigraph.to_igraph` gives it.
        """
        return self.graph.with_attributes({"block": self.labels.astype(object)}).to_igraph()

    def _fit_record(self) -> dict[str, Any]:
        return {
            "degrees": self.degrees,
            "likelihood": self.likelihood,
            "convention": self.convention,
            "converged": self.converged,
            "scores": self.scores(),
            "unit": self.graph.unit,
            "file_order": self.graph.file_order,
            "edges": dict(zip(("source", "target", "count"), self.graph.edges(), strict=True)),
        }


def warn_if_urn_misfits(model: FittedBCCM) -> None:
    """Give a `FitWarning` if Wallenius' urn does not suit the graph. A public function calls this once, directly."""
    if model.misfit_of_urn:
        warnings.warn(f"{model.misfit_of_urn} {advice_for_overdispersion()}", FitWarning, stacklevel=3)
