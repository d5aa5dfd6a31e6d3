"""`load_model`: a saved model, checked against its graph if it holds one."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bccm.errors import InputError
from bccm.estimation.estimators import estimate, score_extension
from bccm.estimation.fitted import FittedBCCM
from bccm.graph import Multigraph
from bccm.io.bytes.files import PathLike
from bccm.model import BCCM
from bccm.model.file import opened_model
from bccm.model.parameters import Parameters
from bccm.options import FitOptions

_EDITED = "not what the stored edges give; set fit to null to use edited values"


def load_model(path: PathLike) -> BCCM:
    """Read a model that `BCCM.save` wrote. A fitted model comes back as a `FittedBCCM`, with its graph."""
    with opened_model(path) as (stored, fit):
        if fit is None:
            return BCCM.from_parameters(stored)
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
        fit_options = FitOptions(
            classes.structure, fit["degrees"], fit["likelihood"], fit["convention"], stored.family
        )
        if stored.family == "polya" or stored.terms is not None:
            return _as_stored(graph, fit_options, stored, fit)
        model = FittedBCCM(estimate(graph, classes.partition, fit_options))
        found, given = model.propensities, stored.propensities
        is_same = model.n_edges == stored.n_edges and np.array_equal(found.keys, given.keys)
        if not (is_same and np.allclose(found.values, given.values, rtol=1e-9, atol=0)):
            raise InputError(f"omega or n_edges is {_EDITED}")
        return model


def _as_stored(
    graph: Multigraph, fit_options: FitOptions, stored: Parameters, fit: dict[str, Any]
) -> FittedBCCM:
    """An iterative fit is not repeated, since another release might stop it a little elsewhere."""
    keys, edges = stored.propensities.classes.count_edges(graph)
    if graph.n_edges == stored.n_edges and np.array_equal(keys, stored.propensities.keys):
        found = score_extension(graph, fit_options, stored, edges, bool(fit["converged"]))
        rounding = 1e-6 + 1e-13 * graph.n_edges
        if math.isclose(found.log_likelihood, fit["scores"]["log_likelihood"], abs_tol=rounding):
            return FittedBCCM(found)
    raise InputError(f"the log-likelihood is {_EDITED}")
