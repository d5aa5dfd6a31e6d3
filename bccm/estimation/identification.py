"""What the graph can tell about each coefficient once all else is fitted, and why not, if it can tell nothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bccm.errors import InputError
from bccm.estimation.regression import Likelihood
from bccm.numerics.arrays import Floats, Ints
from bccm.numerics.newton import dot

ABSORBED_BY_DEGREES = (
    "is absorbed by the degrees, since it belongs to single vertices; "
    "fit it with degrees='regular' (--degrees regular)"
)


class UnusableTerm(InputError):
    """No coefficient can be given for it."""


def unusable(name: str, reason: str) -> UnusableTerm:
    return UnusableTerm(f"the term {name!r} {reason}")


def _floor(likelihood: Likelihood) -> float:
    return 1e-3 + 1e-8 * likelihood.n_fresh


def profile(likelihood: Likelihood, free: slice = slice(None)) -> tuple[Floats, Floats]:
    """For each term, a unit step in it with the `free` parameters following; and the information along those steps."""
    surface, origin, betas = likelihood.surface, likelihood.origin, likelihood.betas
    gradient, is_free = surface.at(origin)[1], np.zeros(len(origin))
    is_free[free], is_free[betas] = 1, 0
    steps = np.zeros((len(likelihood.units), len(origin)))
    steps[:, betas] = np.eye(len(steps))
    for step in steps:
        wanted = surface.bend(origin, gradient, step)
        step -= surface.solve(origin, gradient, wanted, is_free, 1e-11 * likelihood.n_fresh)
    bends = (surface.bend(origin, gradient, step) for step in steps)
    information = np.array([[dot(bent, step) for step in steps] for bent in bends])
    return steps, (information + information.T) / 2


def check_beyond_degrees(likelihood: Likelihood) -> None:
    """For Wallenius' urn, which takes the degrees as they are and so would estimate what is left of them."""
    information = profile(likelihood)[1].diagonal()
    if information.min() < _floor(likelihood):
        raise unusable(likelihood.terms.names[information.argmin()], ABSORBED_BY_DEGREES)


def check_identified(likelihood: Likelihood, information: Floats, class_edges: Ints) -> None:
    sizes, directions = np.linalg.eigh(np.nan_to_num(information))
    if sizes[0] > _floor(likelihood):
        return
    # With all coefficients at 0 no dyad has faded out, so what is flat there is a fault of the design.
    names, cuts = likelihood.terms.names, likelihood.cuts
    model = replace(likelihood.model, beta=np.zeros(len(names)), concentration=np.inf)
    model = replace(model, propensities=replace(model.propensities, values=np.ones(len(class_edges))))
    if len(cuts) > 2:
        urn = replace(
            likelihood.urn,
            out_stubs=likelihood.graph.out_degrees * 1.0,
            in_stubs=likelihood.graph.in_degrees * 1.0,
        )
        model = replace(model, block_urn=urn.over(model.block_urn.partition))
    plain = Likelihood(likelihood.graph, model, class_edges, len(cuts) > 2)
    plain.surface.curvatures[: cuts[-2]] += 1e-300
    is_one_class = (
        len(class_edges) == 1 == model.block_urn.count_classes(model.propensities.classes.structure)
    )
    blocks = "is absorbed by the blocks, which tell its values already; leave out the one or the other"
    for free, reason in (
        (
            slice(0),
            "is constant on the dyads that can have edges"
            if is_one_class
            else "is constant on the dyads of those pairs of blocks that have edges",
        ),
        (slice(cuts[-2] - len(class_edges), None), blocks),
        (slice(None), ABSORBED_BY_DEGREES),
    ):
        found = profile(plain, free)[1]
        if found.diagonal().min() < _floor(plain):
            raise unusable(names[found.diagonal().argmin()], reason)
    for size in range(2, len(names) + 1):
        flatness, mixes = np.linalg.eigh(found[:size, :size])
        if flatness[0] < _floor(plain):
            others = ", ".join(repr(names[k]) for k in range(size - 1) if abs(mixes[k, 0]) > 0.01)
            raise unusable(names[size - 1], f"is collinear with {others}; leave one out")
    raise unusable(
        names[np.abs(directions[:, 0]).argmax()],
        "separates the dyads with edges from others that have none, so its coefficient is infinite",
    )
