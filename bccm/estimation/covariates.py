"""The terms that a user can state, and how they come to lie on a graph."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bccm.errors import InputError, blaming
from bccm.estimation.identification import ABSORBED_BY_DEGREES, unusable
from bccm.graph import Multigraph
from bccm.graph.dyads import count_dyads, dyad_keys
from bccm.graph.label_forms import are_missing, values_by_vertex
from bccm.graph.labelling import MISSING_WAYS
from bccm.io.dyad_values import dyad_values
from bccm.io.inputs import as_labels
from bccm.model.covariates.dyad_sums import MAX_PAIRS
from bccm.model.covariates.terms import STRIDE, Term, Terms
from bccm.numerics.arrays import Floats, Ints
from bccm.options import SELF_MADE_TERMS, VERTEX_TERMS, split_term


@dataclass(frozen=True, eq=False)
class Covariate:
    kind: str
    values: Any = None


def same(values: Any) -> Covariate:
    """A term that is 1 where both ends are in one category. `values` take any form that labels do."""
    return Covariate("same", values)


def difference(values: Any) -> Covariate:
    """A term that is the absolute difference of the two ends' numbers."""
    return Covariate("difference", values)


def sender(values: Any) -> Covariate:
    """A term that is the source's number; in an undirected graph, the sum of both ends'. It needs regular degrees."""
    return Covariate("sender", values)


def receiver(values: Any) -> Covariate:
    """As `sender`, for the target."""
    return Covariate("receiver", values)


def reciprocity() -> Covariate:
    """A term that is log(1 + the edges in the other direction). A model with it cannot be sampled."""
    return Covariate("reciprocity")


def shared_partners() -> Covariate:
    """A term that is log(1 + the neighbours that the ends share). A model with it cannot be sampled."""
    return Covariate("shared_partners")


def stated(covariates: Any) -> dict[str, Covariate]:
    """By name. A term may also be text such as "same:site", and a list of those names itself."""
    if covariates is None:
        return {}
    if isinstance(covariates, list | tuple) and all(isinstance(each, str) for each in covariates):
        covariates = {each.replace(":", " ", 1): each for each in covariates}
    if not isinstance(covariates, Mapping):
        raise InputError('covariates must map names to terms, such as {"site": bccm.same("site")}')
    found = {}
    for name, term in covariates.items():
        if isinstance(term, str):
            kind, argument = split_term(term)
            term = Covariate(kind, Path(argument).expanduser() if kind == "network" else argument)
        found[str(name)] = term if isinstance(term, Covariate) else Covariate("network", term)
    return found


def vertex_values(graph: Multigraph, covariates: Mapping[str, Covariate]) -> dict[str, Any]:
    """For the terms that have a value for each vertex, with None where one is missing."""
    found = {}
    for name, term in covariates.items():
        if term.kind in VERTEX_TERMS:
            with blaming(f"the term {name!r}"):
                values = values_by_vertex(graph, as_labels(term.values, graph), term.kind == "same")
                if (is_absent := are_missing(values)).all():
                    raise InputError("no vertex has a value; values are matched to vertices by name")
            if graph.sides is not None and term.kind in ("sender", "receiver"):
                # The other side's values are never used, and may be missing.
                is_unused = graph.sides == (term.kind == "sender")
                values = np.where(is_unused & is_absent, values[is_absent.argmin()], values)
            found[name] = values
    return found


def lay_terms(
    given: Multigraph,
    kept: Ints,
    graph: Multigraph,
    covariates: Mapping[str, Covariate],
    values: Mapping[str, Any],
    degrees: str,
    missing: str,
) -> Terms | None:
    """`graph` has the vertices `kept` of the `given` one, and after them any that the labels added."""
    if not covariates:
        return None
    number = np.full(given.n_vertices, -1)
    number[kept] = np.arange(len(kept))
    # Under observed degrees a vertex without edges has no weight, so its value is never used.
    is_needed = graph.has_edges | (degrees == "regular")
    terms = []
    for name, term in covariates.items():
        if term.kind in ("sender", "receiver") and degrees == "observed":
            raise unusable(name, ABSORBED_BY_DEGREES)
        with blaming(f"the term {name!r}"):
            if term.kind in VERTEX_TERMS:
                own = values[name][kept]
                if graph.n_vertices > len(kept):
                    own = np.append(own, np.full(graph.n_vertices - len(kept), None))
                terms.append(Term(name, term.kind, _checked(graph, term.kind, own, is_needed, missing)))
                continue
            if term.kind in SELF_MADE_TERMS:
                source, target, numbers = (_reverse if term.kind == "reciprocity" else _shared)(graph)
            else:
                source, target, numbers = dyad_values(given, term.values, name)
                is_kept = (number[source] >= 0) & (number[target] >= 0)
                source, target, numbers = number[source[is_kept]], number[target[is_kept]], numbers[is_kept]
        source, target, numbers = _centred(graph, is_needed, source, target, numbers)
        order = np.argsort(keys := dyad_keys(source, target, STRIDE, graph.directed), kind="stable")
        terms.append(Term(name, term.kind, numbers[order], keys[order]))
    return Terms(tuple(terms), graph.directed)


def _centred(
    graph: Multigraph, is_needed: Any, source: Ints, target: Ints, values: Floats
) -> tuple[Ints, Ints, Floats]:
    """A layer is summed as corrections to 0, which would cancel or overflow if most of its dyads lay far from that."""
    n = int(is_needed.sum())
    n_right = 0 if graph.sides is None else int((is_needed & graph.sides).sum())
    n_dyads = (n - n_right) * n_right if graph.two_mode else count_dyads(n, graph.directed, graph.self_loops)
    if 2 * np.count_nonzero(is_used := is_needed[source] & is_needed[target]) <= n_dyads:
        return source, target, values
    rows, columns = (
        np.flatnonzero(is_needed & (graph.sides is None or graph.sides == side)) for side in (False, True)
    )
    source, target = source[is_used], target[is_used]
    if not graph.directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    matrix = np.full((len(rows), len(columns)), -np.median(values[is_used]))
    matrix[np.searchsorted(rows, source), np.searchsorted(columns, target)] += values[is_used]
    if not (graph.self_loops or graph.two_mode):
        np.fill_diagonal(matrix, 0)
    down, across = np.nonzero(matrix if graph.directed else np.triu(matrix))
    return rows[down], columns[across], matrix[down, across]


def _checked(graph: Multigraph, kind: str, values: Any, is_needed: Any, missing: str) -> Any:
    import pandas as pd

    is_absent = pd.isna(values)
    if (is_absent & is_needed).any() and (kind != "same" or missing != "block"):
        ways = (
            MISSING_WAYS
            if kind == "same"
            else "set missing='drop' (--missing drop) to leave such vertices out"
        )
        raise InputError(
            f"vertex {graph.vertex_name(int((is_absent & is_needed).argmax()))!r} has no value; {ways}"
        )
    if kind == "same":
        codes = pd.factorize(values)[0] + 1
        return codes.astype(np.min_scalar_type(codes.max()))
    if values.dtype.kind in "OUS":
        values = np.array(
            [value.replace(",", ".") if _has_decimal_comma(value) else value for value in values], object
        )
    numbers = np.array(pd.to_numeric(values, errors="coerce"), float)
    if (is_odd := ~np.isfinite(numbers) & ~is_absent).any():
        vertex = int(is_odd.argmax())
        raise InputError(
            f"vertex {graph.vertex_name(vertex)!r} has {values[vertex]!r}, which is no number; categories go with same"
        )
    # Only differences matter, and exp(β x) of a year would overflow.
    return np.where(is_absent, 0, numbers - (0 if kind == "difference" else numbers[is_needed].mean())) + 0.0


def _has_decimal_comma(value: Any) -> bool:
    """Not 1,200, which could mean two things."""
    return isinstance(value, str) and value.count(",") == 1 and len(value.partition(",")[2]) != 3


def _reverse(graph: Multigraph) -> tuple[Ints, Ints, Floats]:
    if not graph.directed or graph.two_mode:
        raise InputError("reciprocity needs a directed graph of one mode")
    source, target, count = (each[graph.edges()[0] != graph.edges()[1]] for each in graph.edges())
    return target, source, np.log1p(count)


def _shared(graph: Multigraph) -> tuple[Ints, Ints, Floats]:
    from scipy import sparse

    if graph.two_mode:
        raise InputError("in a two-mode graph the ends of a dyad share no partners")
    source, target, _ = (each[graph.edges()[0] != graph.edges()[1]] for each in graph.edges())
    ties = sparse.csr_array((np.ones(len(source)), (source, target)), (graph.n_vertices,) * 2)
    ties = ((ties + ties.T) > 0).astype(float)
    if (n_paths := (ties.sum(axis=0) ** 2).sum()) > 20 * MAX_PAIRS or min(n_paths, graph.n_dyads) > MAX_PAIRS:
        raise InputError(
            f"the graph has {n_paths:,.0f} paths of two ties, which is past the limit of {MAX_PAIRS:,}"
        )
    paths = (ties @ ties).tocoo()
    is_kept = paths.row != paths.col if graph.directed else paths.row < paths.col
    return (
        paths.row[is_kept].astype(np.int64),
        paths.col[is_kept].astype(np.int64),
        np.log1p(paths.data[is_kept]),
    )
