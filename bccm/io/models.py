"""Saved models: versioned JSON. docs/model-file.md describes the format."""

from __future__ import annotations

import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from bccm.arrays import whole_numbers
from bccm.blocks import Classes, Partition, label_array
from bccm.errors import InputError, blaming
from bccm.fitting import FittedBCCM, check_blocks
from bccm.graph import MAX_EDGES, Multigraph, distinct_names
from bccm.io.files import PathLike, read_bytes, to_utf8, write_text
from bccm.model import BCCM
from bccm.propensities import MIN_RATIO, Propensities
from bccm.urn import Urn

FORMAT = "bccm-model"
VERSION = 1


def save_model(model: BCCM, path: PathLike) -> None:
    urn = model.urn
    record: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "directed": model.directed,
        "n_edges": model.n_edges,
        "vertex_names": model.names,
        "block_names": model.partition.names,
        "labels": model.partition.codes,
        "blocks": model.classes.structure,
        "urn": {
            "out_stubs": urn.out_stubs,
            "in_stubs": urn.in_stubs,
            "pair_scale": urn.pair_scale,
            "loop_scale": urn.loop_scale,
            "shares_diagonal": urn.shares_diagonal,
        },
        "omega": {"classes": model.propensities.keys, "values": model.propensities.values},
        "fit": None,
    }
    if isinstance(model, FittedBCCM):
        record["fit"] = {
            "degrees": model.degrees,
            "likelihood": model.likelihood,
            "convention": model.convention,
            "scores": model.scores(),
            "edges": dict(zip(("source", "target", "count"), model.graph.edges(), strict=True)),
        }
    with blaming(path):
        fields = (f"{json.dumps(key)}: {json.dumps(value, default=_plain)}" for key, value in record.items())
        text = "{\n" + ",\n".join(fields) + "\n}\n"
    write_text(path, text)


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


def load_model(path: PathLike) -> BCCM:
    """Read a model that `BCCM.save` wrote. A fitted model comes back as a `FittedBCCM`, with its graph."""
    with blaming(path):
        try:
            record = json.loads(to_utf8(read_bytes(path)[0], None, path))
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}: not a saved model, or a truncated one ({error.msg})"
            ) from None
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise InputError("not a saved bccm model")
        if record.get("version") != VERSION:
            raise InputError(
                f"the model has format version {record.get('version')!r}; this bccm reads {VERSION}"
            )
        try:
            return _model_from(record)
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"the saved model has no field {error.args[0]!r}") from None
        except (TypeError, ValueError, IndexError, OverflowError) as error:
            raise InputError(f"the saved model is damaged: {error}") from None


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if isinstance(name, list) else name


def _model_from(record: dict[str, Any]) -> BCCM:
    block_names = list(map(_hashable, record["block_names"]))
    codes = whole_numbers(record["labels"], "labels", len(block_names) - 1)
    n = len(codes)
    if len(set(block_names)) != len(block_names) or len(np.unique(codes)) != len(block_names):
        raise InputError("block_names must name each block of the labels once")
    classes = Classes(Partition(codes, label_array(block_names)), record["blocks"])
    names = record["vertex_names"] and distinct_names(list(map(_hashable, record["vertex_names"])), n)

    stored = record["urn"]
    outs, ins = (whole_numbers(stored[key], f"urn.{key}", 2 * MAX_EDGES) for key in ("out_stubs", "in_stubs"))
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

    fit = record["fit"]
    if fit is None:
        return BCCM.from_urn(urn, Propensities(classes, keys, values), record["n_edges"], names)
    edges = (fit["edges"][key] for key in ("source", "target", "count"))
    graph = Multigraph.from_edges(*edges, n=n, directed=urn.directed, self_loops=urn.self_loops, names=names)  # type: ignore[misc]
    check_blocks(graph, classes.structure)
    model = FittedBCCM(graph, classes, fit["degrees"], fit["likelihood"], fit["convention"])
    is_same = model.n_edges == record["n_edges"] and np.array_equal(model.propensities.keys, keys)
    if not (is_same and np.allclose(model.propensities.values, values, rtol=1e-9, atol=0)):
        raise InputError(
            "omega or n_edges is not what the stored edges give; set fit to null to use edited values"
        )
    return model
