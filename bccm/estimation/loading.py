"""`load_model`: read a saved model, and check it against its graph if it holds one."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bccm.core.files.writing import PathLike
from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import changed
from bccm.core.numerics.arrays import whole_numbers
from bccm.errors import InputError
from bccm.estimation.estimators import estimate, score_extension
from bccm.estimation.fitted import FittedBCCM
from bccm.model.bccm import BCCM, model_of
from bccm.model.model_file import opened_model
from bccm.model.parameters import Parameters
from bccm.options import FitOptions

_EDITED = "not what the stored edges give; set fit to null to use edited values"


def load_model(path: PathLike) -> BCCM:
    """Read a model that `BCCM.save` wrote, in this release or an earlier one.

    Parameters
    ----------
    path
        A JSON file, which may be gzipped.

    Returns
    -------
    BCCM
        A fitted model comes back as a `FittedBCCM`, with its graph.
    """
    with opened_model(path) as (stored, fit):
        if fit is None:
            return model_of(stored)
        urn, classes = stored.block_urn.urn, stored.propensities.classes
        source, target, count = (fit["edges"][key] for key in ("source", "target", "count"))
        graph = Multigraph.from_edges(
            source,
            target,
            count,
            urn.n_vertices,
            urn.directed,
            urn.self_loops,
            names=stored.names,
            sides=stored.sides,
        )
        if isinstance(unit := fit["unit"], bool | str) or not 0 < unit < math.inf:
            raise InputError(f"fit.unit must be a number above 0, not {unit!r}")
        if (order := fit.get("file_order")) is not None:
            order = whole_numbers(order, "fit.file_order", urn.n_vertices - 1)
        graph = changed(graph, unit=unit, file_order=order)
        if (observed := urn.observed) is not None:
            graph = graph.with_unobserved(
                observed.source, observed.target, all_others=not observed.lists_gaps
            )
        fit_options = FitOptions(
            classes.structure, fit["degrees"], fit["likelihood"], fit["convention"], stored.family
        )
        if stored.is_weighted or stored.terms is not None:
            return _as_stored(graph, fit_options, stored, fit)
        model = FittedBCCM(estimate(graph, classes.partition, fit_options))
        estimated, saved = model.propensities, stored.propensities
        is_same = model.n_edges == stored.n_edges and np.array_equal(estimated.keys, saved.keys)
        if not (is_same and np.allclose(estimated.values, saved.values, rtol=1e-9, atol=0)):
            raise InputError(f"omega or n_edges is {_EDITED}")
        return model


def _as_stored(
    graph: Multigraph, fit_options: FitOptions, stored: Parameters, fit: dict[str, Any]
) -> FittedBCCM:
    """Take the result of an iterative fit as it was saved, after checking its log-likelihood.

    The fit is not repeated, since another release might stop the iteration at a slightly different point.
    """
    keys, edges = stored.propensities.classes.count_edges(graph)
    if graph.n_edges == stored.n_edges and np.array_equal(keys, stored.propensities.keys):
        estimated = score_extension(graph, fit_options, stored, edges, bool(fit["converged"]))
        rounding = 1e-6 + 1e-13 * graph.n_edges
        if math.isclose(estimated.log_likelihood, fit["scores"]["log_likelihood"], abs_tol=rounding):
            return FittedBCCM(estimated)
    raise InputError(f"the log-likelihood is {_EDITED}")
