"""Write and read a model as versioned JSON. docs/model-file.md describes the format."""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.classes import Classes
from bccm.core.files.writing import PathLike, write_text
from bccm.core.graph.dyads import STRIDE, ObservedDyads, dyad_keys
from bccm.core.graph.multigraph import distinct_names
from bccm.core.graph.partition import Partition, label_array
from bccm.core.numerics.arrays import whole_numbers
from bccm.core.propensities import MIN_RATIO, Propensities
from bccm.core.urn import Urn
from bccm.errors import InputError, errors_at
from bccm.io.bytes.archives import read_bytes
from bccm.io.bytes.decoding import to_utf8
from bccm.io.writing import GRAPHS, TABLES
from bccm.model.covariates.terms import Term, Terms
from bccm.model.parameters import Parameters, checked_stubs
from bccm.options import FAMILIES, FORMATS, LIKELIHOODS, SELF_MADE_TERMS, STRUCTURES, VERTEX_TERMS

FORMAT = "bccm-model"
VERSION = 3


def write_model(path: PathLike, model: Parameters, fit: dict[str, Any] | None) -> None:
    """Write a model, one field to a line. `fit` is the field that only a fitted model fills."""
    other_suffixes = {
        *TABLES,
        *GRAPHS,
        *(suffix for each in FORMATS.values() for suffix in each.suffixes),
        ".xlsx",
    }
    if Path(Path(path).name.lower().removesuffix(".gz")).suffix in other_suffixes:
        raise InputError(f"{path}: a model is written as .json or .json.gz")
    urn, classes = model.block_urn.urn, model.propensities.classes
    record: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "directed": urn.directed,
        "n_edges": int(model.n_edges),
        "vertex_names": model.names,
        "sides": None if model.sides is None else model.sides.astype(int),
        "block_names": classes.partition.names,
        "labels": classes.partition.codes,
        "blocks": classes.structure,
        "urn": {
            "out_stubs": urn.out_stubs,
            "in_stubs": urn.in_stubs,
            "pair_scale": urn.pair_scale,
            "loop_scale": urn.loop_scale,
            "shares_diagonal": urn.shares_diagonal,
            "holds_weights": model.is_weighted,
        },
        "listed_dyads": _listed_record(urn.observed),
        "omega": {"classes": model.propensities.keys, "values": model.propensities.values},
        "covariates": [
            _term_record(term, beta)
            for term, beta in zip(model.terms.members if model.terms else (), model.beta, strict=True)
        ],
        "family": model.family,
        "concentration": None if model.concentration == math.inf else model.concentration,
        "likelihood": model.likelihood,
        "fit": fit,
    }
    with errors_at(path):
        fields = (
            f"{json.dumps(key)}: {json.dumps(value, default=_as_json_value)}" for key, value in record.items()
        )
        text = "{\n" + ",\n".join(fields) + "\n}\n"
    write_text(path, text)


def _listed_record(observed: ObservedDyads | None) -> dict[str, Any] | None:
    if observed is None:
        return None
    return {"are_observed": not observed.lists_gaps, "source": observed.source, "target": observed.target}


def _observed_from(record: dict[str, Any], urn: Urn) -> ObservedDyads | None:
    if (listed := record["listed_dyads"]) is None:
        return None
    source, target = (
        whole_numbers(listed[end], f"listed_dyads.{end}", urn.n_vertices - 1) for end in ("source", "target")
    )
    if len(source) != len(target) or (not urn.self_loops and (source == target).any()):
        raise InputError(
            "listed_dyads must give a source and a target for each dyad, and loops only if there are any"
        )
    return ObservedDyads.of(source, target, urn.directed, lists_gaps=not listed["are_observed"])


def _term_record(term: Term, beta: float) -> dict[str, Any]:
    record = {"name": term.name, "kind": term.kind, "coefficient": beta, "values": term.values}
    if term.keys is not None:
        record["source"], record["target"] = np.divmod(term.keys, STRIDE)
    return record


def _term_from(record: dict[str, Any], urn: Urn) -> Term:
    name, kind, values = str(record["name"]), record["kind"], np.array(record["values"], float)
    _check_field("kind", kind, (*VERTEX_TERMS, "network", *SELF_MADE_TERMS))
    keys = None
    if kind not in VERTEX_TERMS:
        source, target = (whole_numbers(record[end], end, urn.n_vertices - 1) for end in ("source", "target"))
        keys = dyad_keys(source, target, STRIDE, urn.directed)
    is_finite = np.isfinite(values).all() and math.isfinite(record["coefficient"])
    n_expected = urn.n_vertices if keys is None else len(keys)
    is_ordered = keys is None or (np.diff(keys) > 0).all()
    if not (is_finite and values.shape == (n_expected,) and is_ordered):
        raise InputError(
            f"the covariate {name!r} needs a finite value for each vertex, or for each of its dyads in order"
        )
    return Term(name, kind, values, keys)


def _as_json_value(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise InputError(f"the name {value!r} cannot be saved; names must be text, numbers or tuples of them")


def is_saved_model(path: PathLike) -> bool:
    """Whether a file is meant as a saved model, judged by its first bytes or by .json in its name."""
    try:
        if not Path(path).is_file():
            return False
        with open(path, "rb") as stream:
            head = stream.read(4096)
        if head.startswith(b"\x1f\x8b"):
            head = zlib.decompressobj(wbits=31).decompress(head, 4096)
    except (OSError, zlib.error):
        return False
    return f'"{FORMAT}"'.encode() in head.replace(b"\0", b"") or ".json" in Path(path).suffixes


@contextmanager
def opened_model(path: PathLike) -> Iterator[tuple[Parameters, dict[str, Any] | None]]:
    """Yield a saved model and its `fit` field. An error inside the `with` block is reported as the file's fault."""
    with errors_at(path):
        try:
            record = json.loads(to_utf8(read_bytes(path)[0], None, path))
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}: not a saved model, or a truncated one ({error.msg})"
            ) from None
        except RecursionError:
            raise InputError("not a saved model: its JSON is nested too deep") from None
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise InputError("not a saved bccm model")
        if record.get("version") not in range(1, VERSION + 1):
            raise InputError(
                f"the model has format version {record.get('version')!r}; this bccm reads up to {VERSION}"
            )
        try:
            record = _upgraded(record)
            yield _parameters_from(record), record["fit"]
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"the saved model has no field {error.args[0]!r}") from None
        except (TypeError, ValueError, IndexError, OverflowError) as error:
            raise InputError(f"the saved model is damaged: {error}") from None


def _check_field(field: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{field} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def _upgraded(record: dict[str, Any]) -> dict[str, Any]:
    """A record of any version, with the fields that the current version has added."""
    if record["version"] == 1:
        record = {**record, "family": "wallenius", "concentration": None, "likelihood": "exact"}
    if record["version"] <= 2:
        urn = {**record["urn"], "holds_weights": record["family"] == "polya"}
        record = {**record, "urn": urn, "listed_dyads": None}
        record["fit"] = record["fit"] and {**record["fit"], "unit": 1}
    return record


def _hashable(name: Any) -> Any:
    """JSON stores a name that is a tuple as a list; turn it back."""
    return tuple(map(_hashable, name)) if isinstance(name, list) else name


def _parameters_from(record: dict[str, Any]) -> Parameters:
    classes = _classes_from(record)
    n_vertices = len(classes.partition.codes)
    names = record["vertex_names"]
    if names:
        names = distinct_names(list(map(_hashable, names)), n_vertices)
    family, likelihood = record["family"], record["likelihood"]
    _check_field("family", family, FAMILIES)
    _check_field("likelihood", likelihood, LIKELIHOODS)
    concentration = math.inf if record["concentration"] is None else float(record["concentration"])
    if not concentration > 0 or (family == "wallenius" and concentration < math.inf):
        raise InputError("concentration must be null or, for Pólya's urn, above 0")
    urn = _urn_from(record, n_vertices)
    propensities, sides = _propensities_from(record["omega"], classes), _sides_from(record, urn)
    covariates = record.get("covariates", [])
    terms = Terms(tuple(_term_from(each, urn) for each in covariates), urn.directed) if covariates else None
    return Parameters(
        block_urn=urn.over(classes.partition),
        propensities=propensities,
        n_edges=record["n_edges"],
        names=names,
        likelihood=likelihood,
        family=family,
        concentration=concentration,
        sides=sides,
        terms=terms,
        beta=np.array([each["coefficient"] for each in covariates], float),
    )


def _classes_from(record: dict[str, Any]) -> Classes:
    block_names = list(map(_hashable, record["block_names"]))
    codes = whole_numbers(record["labels"], "labels", len(block_names) - 1)
    if len(set(block_names)) != len(block_names) or len(np.unique(codes)) != len(block_names):
        raise InputError("block_names must name each block of the labels once")
    _check_field("blocks", record["blocks"], STRUCTURES)
    return Classes(Partition(codes, label_array(block_names)), record["blocks"])


def _urn_from(record: dict[str, Any], n_vertices: int) -> Urn:
    stored = record["urn"]
    are_weights = bool(stored["holds_weights"]) or record["family"] == "polya"
    outs = checked_stubs(stored["out_stubs"], "urn.out_stubs", are_weights)
    ins = checked_stubs(stored["in_stubs"], "urn.in_stubs", are_weights)
    pair_scale, loop_scale = int(stored["pair_scale"]), int(stored["loop_scale"])
    if not (len(outs) == len(ins) == n_vertices and pair_scale > 0 and 0 <= loop_scale <= pair_scale):
        raise InputError("the urn does not fit the labels, or has impossible scales")
    urn = Urn(outs, ins, bool(record["directed"]), pair_scale, loop_scale, bool(stored["shares_diagonal"]))
    return replace(urn, observed=_observed_from(record, urn))


def _propensities_from(stored: dict[str, Any], classes: Classes) -> Propensities:
    keys = whole_numbers(stored["classes"], "omega.classes", classes.n_keys - 1)
    values = np.array(stored["values"], float)
    is_in_range = (values >= MIN_RATIO) & (values <= 1)
    if values.shape != keys.shape or (np.diff(keys) <= 0).any() or not is_in_range.all():
        raise InputError(
            "omega must list its classes in increasing order, each with a value above 0 and at most 1"
        )
    return Propensities(classes, keys, values)


def _sides_from(record: dict[str, Any], urn: Urn) -> NDArray[np.bool_] | None:
    if record.get("sides") is None:
        return None
    sides = whole_numbers(record["sides"], "sides", 1).astype(bool)
    if len(sides) != urn.n_vertices or urn.out_stubs[sides].any() or urn.in_stubs[~sides].any():
        raise InputError(
            "sides must put the vertices with out-stubs on the left, and those with in-stubs on the right"
        )
    return sides
