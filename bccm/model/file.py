"""Saved models: versioned JSON. docs/model-file.md describes the format."""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from bccm.errors import InputError, blaming, check_choice
from bccm.graph.dyads import dyad_keys
from bccm.graph.names import distinct_names
from bccm.graph.partition import Partition, label_array
from bccm.io.bytes.archives import read_bytes
from bccm.io.bytes.files import PathLike, to_utf8, write_text
from bccm.io.writing import GRAPHS, TABLES
from bccm.model.classes import Classes
from bccm.model.covariates.terms import STRIDE, Term, Terms
from bccm.model.parameters import Parameters, checked_stubs
from bccm.model.wallenius.propensities import MIN_RATIO, Propensities
from bccm.model.wallenius.urn import Urn
from bccm.numerics.arrays import whole_numbers
from bccm.options import FAMILIES, FORMATS, LIKELIHOODS, SELF_MADE_TERMS, VERTEX_TERMS

FORMAT = "bccm-model"
VERSION = 2


def write_model(path: PathLike, model: Parameters, fit: dict[str, Any] | None) -> None:
    others = {*TABLES, *GRAPHS, *(suffix for each in FORMATS.values() for suffix in each.suffixes), ".xlsx"}
    if Path(Path(path).name.lower().removesuffix(".gz")).suffix in others:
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
        },
        "omega": {"classes": model.propensities.keys, "values": model.propensities.values},
        "covariates": [
            _term_record(term, beta)
            for term, beta in zip(model.terms.each if model.terms else (), model.beta, strict=True)
        ],
        "family": model.family,
        "concentration": None if model.concentration == math.inf else model.concentration,
        "likelihood": model.likelihood,
        "fit": fit,
    }
    with blaming(path):
        fields = (f"{json.dumps(key)}: {json.dumps(value, default=_plain)}" for key, value in record.items())
        text = "{\n" + ",\n".join(fields) + "\n}\n"
    write_text(path, text)


def _term_record(term: Term, beta: float) -> dict[str, Any]:
    ends = (
        {}
        if term.keys is None
        else dict(zip(("source", "target"), np.divmod(term.keys, STRIDE), strict=True))
    )
    return {"name": term.name, "kind": term.kind, "coefficient": beta, "values": term.values, **ends}


def _term_from(record: dict[str, Any], urn: Urn) -> Term:
    name, kind, values = str(record["name"]), record["kind"], np.array(record["values"], float)
    check_choice("kind", kind, (*VERTEX_TERMS, "network", *SELF_MADE_TERMS))
    keys = None
    if kind not in VERTEX_TERMS:
        source, target = (whole_numbers(record[end], end, urn.n_vertices - 1) for end in ("source", "target"))
        keys = dyad_keys(source, target, STRIDE, urn.directed)
    is_sound = np.isfinite(values).all() and math.isfinite(record["coefficient"])
    if (
        not is_sound
        or values.shape != (urn.n_vertices if keys is None else len(keys),)
        or (keys is not None and (np.diff(keys) <= 0).any())
    ):
        raise InputError(
            f"the covariate {name!r} needs a finite value for each vertex, or for each of its dyads in order"
        )
    return Term(name, kind, values, keys)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise InputError(f"the name {value!r} cannot be saved; names must be text, numbers or tuples of them")


def is_saved_model(path: PathLike) -> bool:
    """Judged by the file's first bytes, or by a name with .json."""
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
    """Yield a saved model and its `fit` field. Faults found while they are used are blamed on the file."""
    with blaming(path):
        try:
            record = json.loads(to_utf8(read_bytes(path)[0], None, path))
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}: not a saved model, or a truncated one ({error.msg})"
            ) from None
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


def _upgraded(record: dict[str, Any]) -> dict[str, Any]:
    if record["version"] == 1:
        return {**record, "family": "wallenius", "concentration": None, "likelihood": "exact"}
    return record


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name


def _parameters_from(record: dict[str, Any]) -> Parameters:
    block_names = list(map(_hashable, record["block_names"]))
    codes = whole_numbers(record["labels"], "labels", len(block_names) - 1)
    n = len(codes)
    if len(set(block_names)) != len(block_names) or len(np.unique(codes)) != len(block_names):
        raise InputError("block_names must name each block of the labels once")
    classes = Classes(Partition(codes, label_array(block_names)), record["blocks"])
    names = record["vertex_names"] and distinct_names(list(map(_hashable, record["vertex_names"])), n)

    stored, family, likelihood = record["urn"], record["family"], record["likelihood"]
    check_choice("family", family, FAMILIES)
    check_choice("likelihood", likelihood, LIKELIHOODS)
    concentration = math.inf if record["concentration"] is None else float(record["concentration"])
    if not concentration > 0 or (family == "wallenius" and concentration < math.inf):
        raise InputError("concentration must be null or, for Pólya's urn, above 0")
    outs, ins = (checked_stubs(stored[key], f"urn.{key}", family) for key in ("out_stubs", "in_stubs"))
    scales = int(stored["pair_scale"]), int(stored["loop_scale"])
    if not len(outs) == len(ins) == n or not 0 <= scales[1] <= scales[0] > 0:
        raise InputError("the urn does not fit the labels, or has impossible scales")
    urn = Urn(outs, ins, bool(record["directed"]), *scales, bool(stored["shares_diagonal"]))
    keys = whole_numbers(record["omega"]["classes"], "omega.classes", classes.n_keys - 1)
    values = np.array(record["omega"]["values"], float)
    if (
        values.shape != keys.shape
        or (np.diff(keys) <= 0).any()
        or not ((values >= MIN_RATIO) & (values <= 1)).all()
    ):
        raise InputError("omega must list rising classes, each with a value above 0 and at most 1")

    sides = None if record.get("sides") is None else whole_numbers(record["sides"], "sides", 1).astype(bool)
    if sides is not None and (len(sides) != n or outs[sides].any() or ins[~sides].any()):
        raise InputError(
            "sides must put the vertices with out-stubs on the left, and those with in-stubs on the right"
        )
    propensities, covariates = Propensities(classes, keys, values), record.get("covariates", [])
    return Parameters(
        urn.over(classes.partition),
        propensities,
        record["n_edges"],
        names,
        likelihood,
        family,
        concentration,
        sides,
        Terms(tuple(_term_from(each, urn) for each in covariates), urn.directed) if covariates else None,
        np.array([each["coefficient"] for each in covariates], float),
    )
