"""A fitted model: an estimate, presented."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.errors import FitWarning, InputError, option
from bccm.estimation.coefficients import coefficient_table, covariance
from bccm.estimation.estimators import Estimate, estimate, known_weights
from bccm.estimation.evidence import Judged, cost_of_labels, judge
from bccm.estimation.overdispersion import CLEAR_DISPERSION, clear_dispersion
from bccm.estimation.scores import aic, bic
from bccm.graph import Multigraph
from bccm.model import BCCM
from bccm.model.polya.maximum import NOT_CONVERGED
from bccm.numerics import polya
from bccm.numerics.arrays import Floats
from bccm.options import SELF_MADE_TERMS

if TYPE_CHECKING:
    import pandas as pd

SCORES = ("blocks", "log_likelihood", "n_parameters", "aic", "bic")
WAY_OUT = 'Fit Pólya\'s urn instead (family="polya", --family polya), and test labels by permutation.'
_ROBUST = "The errors of the coefficients do allow for bursts."
_SELF_MADE = (
    "A term is computed from the graph itself. Its coefficient describes each dyad given the others, and the "
    "likelihood, AIC and BIC are no fair scores. The model cannot be sampled."
)


def advice_for_overdispersion() -> str:
    """The sentence that follows a warning of overdispersed counts, and says what to do."""
    return f"Fit Pólya's urn instead ({option('family', 'polya')}), and test labels by permutation."


class FittedBCCM(BCCM):
    """A `BCCM` estimated from a graph. `fit` returns one.

    Attributes
    ----------
    graph
        The graph that was fitted.
    blocks, degrees, likelihood, convention
        The arguments of `fit`.
    log_likelihood, n_parameters, aic, bic
        The scores.
    class_edges
        The observed edges in each class of `class_table`.
    converged
        False if the iterative fit of Pólya's urn stopped short of its maximum, which also gives a `FitWarning`.
    """

    def __init__(self, estimate: Estimate) -> None:
        self._adopt(estimate.parameters)
        self.graph, self.fit_options = estimate.graph, estimate.fit_options
        self.blocks, self.degrees = self.fit_options.blocks, self.fit_options.degrees
        self.convention = self.fit_options.convention
        self.class_edges = estimate.class_edges
        self.log_likelihood, self.n_parameters = estimate.log_likelihood, estimate.n_parameters
        self.converged, self._estimate = estimate.converged, estimate
        if not self.converged:
            warnings.warn(NOT_CONVERGED, FitWarning, stacklevel=3)

    @cached_property
    def burstiness(self) -> str | None:
        """For a fit of Wallenius' urn to counts that vary clearly more than it allows, a sentence that says so."""
        if self.family != "wallenius":
            return None
        dispersion = clear_dispersion(self.graph, self.classes, known_weights(self.graph, self.fit_options))
        if dispersion is not None and self.terms is not None:
            fit_options = replace(self.fit_options, family="polya", likelihood=None)
            concentration = estimate(
                self.graph, self.partition, fit_options, self.terms
            ).parameters.concentration
            dispersion = polya.dispersion(concentration, self.n_edges)
        if dispersion is None or dispersion < CLEAR_DISPERSION:
            return None
        return (
            f"The counts vary {dispersion:,.1f} times as much as Wallenius' urn allows, from bursts or from missing "
            "blocks. Its p-values and intervals are then too small, and its scores take noise for blocks."
        )

    @cached_property
    def _covariance(self) -> Floats:
        return np.zeros((0, 0)) if self.terms is None else covariance(self._estimate)

    @property
    def coefficients(self) -> pd.DataFrame:
        """For each covariate: the estimate of β, std_error, a 95% interval from low to high, and p_value.

        The errors hold for bursty counts and for replies under either urn.
        """
        names = self.terms.names if self.terms else []
        return coefficient_table(names, self.parameters.beta, np.sqrt(self._covariance.diagonal()))

    @property
    def effective_counts(self) -> Floats:
        """For each dyad of `graph.edges()`, how many of its edges the model takes to be no copies."""
        return self.distribution.effective(self.graph).fresh

    def notes(self) -> list[str]:
        return list(
            filter(
                None,
                [
                    self.burstiness and f"{self.burstiness} {advice_for_overdispersion()}",
                    None if self.converged else NOT_CONVERGED,
                    _ROBUST if self.burstiness and self.terms else None,
                    _SELF_MADE
                    if self.terms and {t.kind for t in self.terms.each} & set(SELF_MADE_TERMS)
                    else None,
                ],
            )
        )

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
        """Half the BIC, plus the nats that it takes to write down the labels of the vertices with edges."""
        return self.bic / 2 + cost_of_labels(self.graph, self.partition)

    @cached_property
    def _judged(self) -> Judged:
        self.check_no_covariates("the evidence", "rank by AIC or BIC")
        return judge(self._estimate)

    @property
    def set_aside(self) -> str:
        """The outliers that the evidence states one by one rather than by the blocks, in words; mostly none."""
        return self._judged.set_aside

    @property
    def log_evidence(self) -> float:
        """The log-probability of the graph and the labels, with ω integrated out. Higher is better.

        It can be compared between partitions, found or given, and between the families.
        """
        return self._judged.evidence

    def facts(self) -> dict[str, str]:
        is_fitted = (self.family, self.degrees) == ("polya", "observed")
        degrees = "fitted vertex weights" if is_fitted else f"{self.degrees} degrees"
        return {
            **super().facts(),
            "fit": f"{degrees}, {self.likelihood} likelihood, {self.convention} convention",
            "log-likelihood": f"{self.log_likelihood:,.3f}",
            "parameters": f"{self.n_parameters:,}",
            "AIC": f"{self.aic:,.3f}",
            "BIC": f"{self.bic:,.3f}",
            "description length": f"{self.description_length:,.3f}",
        }

    def scores(self) -> dict[str, int | float]:
        """The number of blocks, log-likelihood, number of parameters, AIC and BIC; and any fitted dispersion."""
        values = (self.n_blocks, self.log_likelihood, self.n_parameters, self.aic, self.bic)
        more = {"dispersion": self.dispersion} if self.family == "polya" else {}
        return dict(zip(SCORES, values, strict=True)) | more

    def class_table(self) -> pd.DataFrame:
        """As for `BCCM`, with the observed `edges` of each class."""
        return super().class_table().assign(edges=self.class_edges)

    def refit(self, graph: Multigraph) -> FittedBCCM:
        """Fit the same partition, in the same way, to another graph on the same vertices."""
        if (graph.n_vertices, graph.directed, graph.two_mode) != (
            self.n_vertices,
            self.directed,
            self.two_mode,
        ):
            raise InputError(f"the model was fitted to {self.graph.describe()}, not {graph.describe()}")
        if self.terms is not None:
            self.terms.check_given("a fit of its terms to another graph")
        return FittedBCCM(estimate(graph, self.partition, self.fit_options, self.terms))

    def _fit_record(self) -> dict[str, Any]:
        return {
            "degrees": self.degrees,
            "likelihood": self.likelihood,
            "convention": self.convention,
            "converged": self.converged,
            "scores": self.scores(),
            "edges": dict(zip(("source", "target", "count"), self.graph.edges(), strict=True)),
        }


def warn_if_overdispersed(model: FittedBCCM) -> None:
    """For the public functions to call, once each."""
    if model.burstiness:
        warnings.warn(f"{model.burstiness} {advice_for_overdispersion()}", FitWarning, stacklevel=3)
