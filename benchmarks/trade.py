"""The regression of world trade, beside the field's standard tools. It needs gravity_zeros.rdata in BCCM_NETWORKS."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

import bccm
from benchmarks.graphs import networks_folder
from benchmarks.measure import best_time

_TERMS = ["log:distw", "column:rta", "column:contig", "column:comlang_off"]
_COLUMNS = {"source": "iso_o", "target": "iso_d", "count": "flow"}


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    if (folder := networks_folder()) is None or not (path := folder / "gravity_zeros.rdata").is_file():
        return
    graph = bccm.read_graph(path, True, unit="auto", unlisted="unobserved", **_COLUMNS)
    model = bccm.fit(graph, degrees="fitted", covariates=_TERMS)
    assert graph.observed is not None and model.terms is not None
    source, target = graph.observed.source, graph.observed.target
    names = [f"x{k}" for k in range(len(_TERMS))]
    rows = pd.DataFrame(model.terms.at(source, target).T, columns=names).assign(
        y=graph.counts_at(source, target),
        i=source,
        j=target,
        pair=np.minimum(source, target) * graph.n_vertices + np.maximum(source, target),
    )

    def ours() -> tuple[Any, Any]:
        table = bccm.fit(graph, degrees="fitted", covariates=_TERMS).coefficients
        return table.estimate, table.std_error

    def fepois() -> tuple[Any, Any]:
        import pyfixest

        fitted = pyfixest.fepois(f"y ~ {' + '.join(names)} | i + j", rows, vcov={"CRV1": "pair"})
        return fitted.coef(), fitted.se()

    def glm() -> tuple[Any, Any]:
        from statsmodels.api import GLM, families

        one_hot = np.eye(graph.n_vertices)
        design = np.hstack([rows[names], one_hot[source], one_hot[target][:, 1:]])
        fitted = GLM(rows.y, design, families.Poisson()).fit(
            cov_type="cluster", cov_kwds={"groups": rows.pair}
        )
        return fitted.params[: len(names)], fitted.bse[: len(names)]

    methods: dict[str, Callable[[], tuple[Any, Any]]] = {"bccm": ours}
    if find_spec("pyfixest"):
        methods["pyfixest's fepois"] = fepois
    if not quick:
        methods["statsmodels' GLM"] = glm
    table: list[dict[str, Any]] = []
    for name, method in methods.items():
        estimates, errors = map(np.asarray, method())
        table.append(
            {
                "method": name,
                "seconds": (seconds := best_time(method, 1 if method is glm else 5)),
                "time / ours": seconds / table[0]["seconds"] if table else 1.0,
                "log distance": f"{estimates[0]:.4f} ± {errors[0]:.3f}",
                "estimates differ by": float(np.abs(estimates - model.parameters.beta).max()),
            }
        )
    yield "trade", pd.DataFrame(table)
