"""`load_model`: a saved model, fitted again if it holds its graph."""

from __future__ import annotations

import numpy as np

from bccm.choices import Request
from bccm.errors import InputError
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.graph import Multigraph
from bccm.io.files import PathLike
from bccm.model import BCCM
from bccm.model.file import opened_model


def load_model(path: PathLike) -> BCCM:
    """Read a model that `BCCM.save` wrote. A fitted model comes back as a `FittedBCCM`, with its graph."""
    with opened_model(path) as (stored, fit):
        if fit is None:
            return BCCM.from_parameters(stored)
        urn, classes = stored.block_urn.urn, stored.propensities.classes
        source, target, count = (fit["edges"][key] for key in ("source", "target", "count"))
        graph = Multigraph.from_edges(
            source, target, count, urn.n_vertices, urn.directed, urn.self_loops, names=stored.names
        )
        request = Request(classes.structure, fit["degrees"], fit["likelihood"], fit["convention"])
        model = FittedBCCM(estimate(graph, classes.partition, request))
        found, given = model.propensities, stored.propensities
        is_same = model.n_edges == stored.n_edges and np.array_equal(found.keys, given.keys)
        if not (is_same and np.allclose(found.values, given.values, rtol=1e-9, atol=0)):
            raise InputError(
                "omega or n_edges is not what the stored edges give; set fit to null to use edited values"
            )
        return model
