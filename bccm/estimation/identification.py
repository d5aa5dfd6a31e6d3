"""How much the graph can tell about each coefficient once all else is fitted; and if nothing, why not."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bccm.core.numerics.arrays import Floats, dot
from bccm.errors import InputError, by_interface, option
from bccm.estimation.regression import Likelihood
from bccm.estimation.separation import Design


class UnusableTerm(InputError):
    """A covariate whose coefficient cannot be estimated. `term` is its name."""

    term: str


def unusable(name: str, reason: str) -> UnusableTerm:
    """The error for a term that cannot be estimated. `reason` continues the sentence "the term ..."."""
    error = UnusableTerm(f"the term {name!r} {reason}")
    error.term = name
    return error


def degrees_option(value: str) -> str:
    """How the reader of a message chooses the degrees of a regression."""
    spelled = option("degrees", value)
    return by_interface(python=spelled, command=spelled, config=f"regression: {{{spelled}}}")


def absorbed_by_degrees() -> str:
    """The reason to refuse a term that tells only about single vertices, with the advice that goes with it."""
    return f"is absorbed by the degrees, since it belongs to single vertices; fit it with {degrees_option('regular')}"


def _min_information(likelihood: Likelihood) -> float:
    """Information below this cannot be told from rounding errors."""
    return 1e-3 + 1e-8 * likelihood.n_events


def profile(likelihood: Likelihood, free: slice = slice(None)) -> tuple[Floats, Floats]:
    """The profile information of the coefficients: what is left once the `free` other parameters have adapted.

    Returns a matrix with a row for each term, the change of all parameters that goes with one unit of that term; and
    the information matrix along those changes.
    """
    objective, origin, betas = likelihood.objective, likelihood.origin, likelihood.betas
    gradient, is_free = objective.at(origin)[1], np.zeros(len(origin))
    is_free[free], is_free[betas] = 1, 0
    steps = np.zeros((len(likelihood.units), len(origin)))
    steps[:, betas] = np.eye(len(steps))
    for step in steps:
        wanted = objective.hessian_times(origin, gradient, step)
        step -= objective.solve(origin, gradient, wanted, is_free, 1e-11 * likelihood.n_events)
    products = (objective.hessian_times(origin, gradient, step) for step in steps)
    information = np.array([[dot(product, step) for step in steps] for product in products])
    return steps, (information + information.T) / 2


def _unweighted(likelihood: Likelihood) -> Likelihood:
    """The likelihood with all dyads equally likely and each tie counted once. Its information depends on no count."""
    graph, model, urn = likelihood.graph, likelihood.model, likelihood.urn
    ties = graph.with_counts(np.ones_like(graph.edges()[2]))
    urn = replace(urn, out_stubs=np.sign(urn.out_stubs) * 1.0, in_stubs=np.sign(urn.in_stubs) * 1.0)
    model = replace(
        model,
        block_urn=urn.over(model.block_urn.partition),
        propensities=replace(model.propensities, values=np.ones(len(likelihood.keys))),
        n_edges=ties.n_edges,
        beta=np.zeros(len(model.beta)),
        concentration=np.inf,
    )
    unweighted = Likelihood(
        ties, model, model.propensities.classes.count_edges(ties)[1], likelihood.fits_weights
    )
    unweighted.objective.curvatures[: likelihood.part_ends[-2]] += 1e-300
    return unweighted


def check_beyond_degrees(likelihood: Likelihood) -> None:
    """Refuse a term that fitted vertex weights would absorb.

    Wallenius' urn needs this check. It takes the degrees as fixed, so it would give such a term a meaningless estimate.
    """
    unweighted = _unweighted(likelihood)
    information = profile(unweighted)[1].diagonal()
    if information.min() < _min_information(unweighted):
        raise unusable(likelihood.terms.names[information.argmin()], absorbed_by_degrees())


def check_identified(likelihood: Likelihood) -> None:
    """Refuse terms that are constant, absorbed or collinear, or whose estimate is infinite."""
    design = Design(likelihood.graph, likelihood.model, likelihood.fits_weights, likelihood.units)
    if design.varies_among_ties():
        return
    _check_varies_at_all(_unweighted(likelihood))
    if infinite := design.infinite_term():
        term, sign = infinite
        raise unusable(
            likelihood.terms.names[term],
            "separates the dyads with edges from others that have none, so its coefficient is infinite "
            f"({'−' if sign < 0 else '+'}∞); leave it out",
        )


def _check_varies_at_all(unweighted: Likelihood) -> None:
    """Refuse a term that adds nothing to the other parameters, even with the empty dyads."""
    names, n_classes, model = unweighted.terms.names, len(unweighted.keys), unweighted.model
    is_one_class = n_classes == 1 == model.block_urn.count_classes(model.propensities.classes.structure)
    where = "that can have edges" if is_one_class else "of those pairs of blocks that have edges"
    # Let ever more parameters adapt: none, then ω, then the vertex weights too.
    for free, reason in (
        (slice(0), f"is constant on the dyads {where}"),
        (
            slice(unweighted.part_ends[-2] - n_classes, None),
            "is absorbed by the blocks, which already determine its values; leave out the term or the blocks",
        ),
        (slice(None), absorbed_by_degrees()),
    ):
        information = profile(unweighted, free)[1]
        if information.diagonal().min() < _min_information(unweighted):
            raise unusable(names[information.diagonal().argmin()], reason)
    for size in range(2, len(names) + 1):
        eigenvalues, mixtures = np.linalg.eigh(information[:size, :size])
        if eigenvalues[0] < _min_information(unweighted):
            others = ", ".join(repr(names[k]) for k in range(size - 1) if abs(mixtures[k, 0]) > 0.01)
            raise unusable(names[size - 1], f"is collinear with {others}; leave one out")
