"""The covariates that a user can ask for, and their conversion to numbers on a graph's vertices and dyads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.dyads import STRIDE, count_dyads, dyad_keys
from bccm.core.numerics.arrays import Floats, Ints, look_up
from bccm.errors import InputError, errors_at, option
from bccm.estimation.identification import absorbed_by_degrees, unusable
from bccm.io.dyad_values import column_values, dyad_values, warn_of_left_out, warn_of_unequal_rows
from bccm.io.inputs import as_labels
from bccm.io.labels.forms import are_missing, marker_note, values_by_vertex, warn_of_marker
from bccm.io.tables.numbers import real_numbers
from bccm.model.covariates.dyad_sums import MAX_PAIRS
from bccm.model.covariates.terms import Term, Terms
from bccm.options import COLUMN_TERMS, VERTEX_TERMS, named_terms, split_term


@dataclass(frozen=True, eq=False)
class Covariate:
    """A covariate as the user gave it, before it is matched to a graph and becomes a `Term`."""

    kind: str
    values: Any = None


def same(values: Any) -> Covariate:
    """A covariate that is 1 if both ends of a dyad are in the same category, and 0 otherwise.

    Parameters
    ----------
    values
        A category for each vertex, in any form that `fit` takes for labels, such as the name of a vertex attribute.

    Returns
    -------
    Covariate
        A term for the `covariates` of `fit`.

    References
    ----------
    G. Casiraghi, Multiplex network regression: how do relations drive interactions?, arXiv:1702.02048.
    """
    return Covariate("same", values)


def difference(values: Any) -> Covariate:
    """A covariate that is the absolute difference between the numbers of a dyad's two ends.

    Parameters
    ----------
    values
        A number for each vertex, in any form that `fit` takes for labels, such as the name of a vertex attribute.

    Returns
    -------
    Covariate
        A term for the `covariates` of `fit`.
    """
    return Covariate("difference", values)


def sender(values: Any) -> Covariate:
    """A covariate that is the number of a dyad's source.

    In an undirected graph it is the sum of both ends' numbers. Observed degrees would absorb it, so fit it with
    `degrees="regular"`.

    Parameters
    ----------
    values
        A number for each vertex, in any form that `fit` takes for labels, such as the name of a vertex attribute.

    Returns
    -------
    Covariate
        A term for the `covariates` of `fit`.
    """
    return Covariate("sender", values)


def receiver(values: Any) -> Covariate:
    """A covariate that is the number of a dyad's target.

    In an undirected graph it is the sum of both ends' numbers. Observed degrees would absorb it, so fit it with
    `degrees="regular"`.

    Parameters
    ----------
    values
        A number for each vertex, in any form that `fit` takes for labels, such as the name of a vertex attribute.

    Returns
    -------
    Covariate
        A term for the `covariates` of `fit`.
    """
    return Covariate("receiver", values)


def pair_column(column: str, log: bool = False) -> Covariate:
    """A covariate from a column of the table that the graph was read from, or from an attribute of its edges.

    Rows with a count of 0 give their values too. A pair that was observed but has no row takes 0, with a warning;
    `unlisted="unobserved"` in `read_graph` leaves such pairs out of the model instead.

    Parameters
    ----------
    column
        The title of the column, or the name of the attribute. Without a title, its position from 1.
    log
        Take the natural logarithm of the values. The coefficient is then an elasticity, as in a gravity model.

    Returns
    -------
    Covariate
        A term for the `covariates` of `fit`. As text it is "column:km", or with `log` "log:km".
    """
    return Covariate("log" if log else "column", str(column))


def reciprocity() -> Covariate:
    """A covariate that is log(1 + the number of edges in the other direction), for directed graphs.

    It is computed from the graph that it explains, so a model with it cannot be sampled, or compared by likelihood.

    Returns
    -------
    Covariate
        A term for the `covariates` of `fit`.
    """
    return Covariate("reciprocity")


def shared_partners() -> Covariate:
    """A covariate that is log(1 + the number of neighbours that a dyad's ends share).

    It is computed from the graph that it explains, so a model with it cannot be sampled, or compared by likelihood.

    Returns
    -------
    Covariate
        A term for the `covariates` of `fit`.
    """
    return Covariate("shared_partners")


def parse_covariates(covariates: Any) -> dict[str, Covariate]:
    """The argument `covariates` of `fit`, as a `Covariate` for each name.

    A term may also be given as text, such as "same:site". A list of such texts, or of `pair_column`s, needs no names.
    """
    if covariates is None:
        return {}
    if isinstance(covariates, list | tuple):
        texts = [
            f"{each.kind}:{each.values}"
            if isinstance(each, Covariate) and each.kind in COLUMN_TERMS
            else each
            for each in covariates
        ]
        if all(isinstance(each, str) for each in texts):
            covariates = named_terms(texts)
    if not isinstance(covariates, Mapping):
        raise InputError('covariates must map names to terms, such as {"site": bccm.same("site")}')
    found = {}
    for name, term in covariates.items():
        if isinstance(term, str):
            kind, argument = split_term(term)
            term = Covariate(kind, Path(argument).expanduser() if kind == "network" else argument)
        found[str(name)] = term if isinstance(term, Covariate) else Covariate("network", term)
    return found


def vertex_values(graph: Multigraph, covariates: Mapping[str, Covariate], missing: str) -> dict[str, Any]:
    """The values of each covariate that has one for each vertex, in vertex order and with None where missing."""
    found = {}
    for name, term in covariates.items():
        if term.kind in VERTEX_TERMS:
            with errors_at(f"the term {name!r}"):
                # Among numbers, NA can be no name.
                given = as_labels(term.values, graph, missing if term.kind == "same" else "drop")
                values = values_by_vertex(graph, given, term.kind == "same")
                if term.kind == "same" and missing != "error":
                    warn_of_marker(graph, given)
                if (is_absent := are_missing(values)).all():
                    raise InputError("no vertex has a value; values are matched to vertices by name")
            if graph.sides is not None and term.kind in ("sender", "receiver"):
                # The other side's values are never used, and may be missing.
                is_unused = graph.sides == (term.kind == "sender")
                values = np.where(is_unused & is_absent, values[is_absent.argmin()], values)
            found[name] = values
    return found


def build_terms(
    given: Multigraph,
    kept: Ints,
    graph: Multigraph,
    covariates: Mapping[str, Covariate],
    values: Mapping[str, Any],
    degrees: str,
    missing: str,
) -> Terms | None:
    """The covariates as numbers on `graph`, or None if there are none.

    The covariates and their `vertex_values` refer to the graph as `given`. `graph` has only its vertices `kept`,
    followed by any that the labels added.
    """
    if not covariates:
        return None
    new_number = np.full(given.n_vertices, -1)
    new_number[kept] = np.arange(len(kept))
    # Under observed degrees a vertex without edges has no weight, so its value is never used.
    is_needed = graph.has_edges | (degrees == "regular")
    terms = []
    for name, term in covariates.items():
        if term.kind in ("sender", "receiver") and degrees != "regular":
            raise unusable(name, absorbed_by_degrees())
        with errors_at(f"the term {name!r}"):
            if term.kind in VERTEX_TERMS:
                kept_values = values[name][kept]
                if graph.n_vertices > len(kept):
                    kept_values = np.append(kept_values, np.full(graph.n_vertices - len(kept), None))
                numbers, offset = _as_numbers(
                    graph, term.kind, kept_values, is_needed, missing, marker_note(given, term.values)
                )
                terms.append(Term(name, term.kind, numbers, offset=offset))
                continue
            if term.kind == "reciprocity":
                source, target, numbers = _reciprocity_layer(graph)
            elif term.kind == "shared_partners":
                source, target, numbers = _shared_partners_layer(graph)
            elif term.kind in COLUMN_TERMS:
                source, target, numbers = column_values(graph, term.values, log=term.kind == "log")
                warn_of_left_out(graph, source, target, name, is_needed)
                source, target, numbers = source[numbers != 0], target[numbers != 0], numbers[numbers != 0]
            else:
                source, target, numbers = dyad_values(
                    given, term.values, name, (new_number >= 0) & is_needed[new_number]
                )
                is_kept = (new_number[source] >= 0) & (new_number[target] >= 0)
                source, target, numbers = (
                    new_number[source[is_kept]],
                    new_number[target[is_kept]],
                    numbers[is_kept],
                )
        source, target, numbers, offset = _centred(graph, is_needed, source, target, numbers)
        order = np.argsort(keys := dyad_keys(source, target, STRIDE, graph.directed), kind="stable")
        kind = "network" if term.kind in COLUMN_TERMS else term.kind
        terms.append(Term(name, kind, numbers[order], keys[order], offset, term.kind == "log"))
    warn_of_unequal_rows(graph)
    return Terms(tuple(terms), graph.directed)


def _centred(
    graph: Multigraph, is_needed: Any, source: Ints, target: Ints, values: Floats
) -> tuple[Ints, Ints, Floats, float]:
    """Subtract its median from a layer that covers most dyads, and leave any other as it is. The offset comes last.

    That changes no probability. But a layer is summed as corrections to x = 0, which would cancel or overflow if
    most of its values lay far from 0.
    """
    if (observed := graph.observed) is not None and not observed.lists_gaps:
        order = np.argsort(keys := dyad_keys(source, target, STRIDE, graph.directed))
        values = look_up(
            keys[order], values[order], dyad_keys(observed.source, observed.target, STRIDE, True)
        )
        return observed.source, observed.target, values - np.median(values), float(np.median(values))
    n = int(is_needed.sum())
    n_right = 0 if graph.sides is None else int((is_needed & graph.sides).sum())
    n_dyads = (n - n_right) * n_right if graph.two_mode else count_dyads(n, graph.directed, graph.self_loops)
    if 2 * np.count_nonzero(is_used := is_needed[source] & is_needed[target]) <= n_dyads:
        return source, target, values, 0.0
    rows, columns = (
        np.flatnonzero(is_needed & (graph.sides is None or graph.sides == side)) for side in (False, True)
    )
    source, target = source[is_used], target[is_used]
    if not graph.directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    median = float(np.median(values[is_used]))
    matrix = np.full((len(rows), len(columns)), -median)
    matrix[np.searchsorted(rows, source), np.searchsorted(columns, target)] += values[is_used]
    if not (graph.self_loops or graph.two_mode):
        np.fill_diagonal(matrix, 0)
    row_index, column_index = np.nonzero(matrix if graph.directed else np.triu(matrix))
    return rows[row_index], columns[column_index], matrix[row_index, column_index], median


def _as_numbers(
    graph: Multigraph, kind: str, values: Any, is_needed: Any, missing: str, note: str
) -> tuple[Any, float]:
    """The vertices' values, as codes for the kind "same" and else as floats; and the offset that this gives x."""
    import pandas as pd

    is_absent = pd.isna(values)
    if (is_absent & is_needed).any() and (kind != "same" or missing != "block"):
        advice = f"set {option('missing', 'drop')} to leave such vertices out"
        if kind == "same":
            advice += f", or {option('missing', 'block')} to make them a category of their own"
        raise InputError(
            f"vertex {graph.vertex_name(int((is_absent & is_needed).argmax()))!r} has no value; {advice}{note}"
        )
    if kind == "same":
        codes = pd.factorize(values)[0] + 1
        return codes.astype(np.min_scalar_type(codes.max())), 0.0
    try:
        numbers = real_numbers(
            values, lambda vertex: f"vertex {graph.vertex_name(vertex)!r}", "value", refuses_point=False
        )
    except InputError as error:
        raise InputError(f"{error}; for categories use a term of the kind 'same'") from None
    if (is_mark := np.isnan(numbers) & ~is_absent).any():
        vertex = int(is_mark.argmax())
        raise InputError(
            f"vertex {graph.vertex_name(vertex)!r} has {values[vertex]!r}, which is no number; write NA"
        )
    # Adding a constant changes no probability, and without centring exp(β x) of a year would overflow.
    mean = 0.0 if kind == "difference" else float(numbers[is_needed].mean())
    centred = np.where(is_absent, 0, numbers - mean) + 0.0  # Adding 0.0 turns −0.0 into 0.0.
    return centred, mean if graph.directed else 2 * mean


def _without_loops(graph: Multigraph) -> tuple[Ints, Ints, Ints]:
    source, target, count = graph.edges()
    is_kept = source != target
    return source[is_kept], target[is_kept], count[is_kept]


def _reciprocity_layer(graph: Multigraph) -> tuple[Ints, Ints, Floats]:
    """The source, target and x of the dyads whose reverse has edges."""
    if not graph.directed or graph.two_mode:
        raise InputError("reciprocity needs a directed graph of one mode")
    source, target, count = _without_loops(graph)
    return target, source, np.log1p(count)


def _shared_partners_layer(graph: Multigraph) -> tuple[Ints, Ints, Floats]:
    """The source, target and x of the dyads whose ends share a neighbour, whatever the direction of the ties."""
    from scipy import sparse

    if graph.two_mode:
        raise InputError("in a two-mode graph the ends of a dyad share no partners")
    source, target, _ = _without_loops(graph)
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
