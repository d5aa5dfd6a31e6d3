"""igraph's graphs in R's data files, which is how the paper's five networks are published.

The objects are reached through rdata's parse tree, so that only those that are needed are converted.
"""

from __future__ import annotations

import io
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import changed
from bccm.core.graph.pair_table import PairColumns, PairTable, RowNames
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError

Parsed = TypeVar("Parsed", bound="RObject")
# The flag by which R marks a string as Latin-1.
_LATIN1 = 1 << 2
# R stores 1:n in a few bytes. A file's sequences may hold this many numbers, and one more for each of its bytes.
_ALWAYS_ALLOWED_SEQUENCE = 10**6


def read_igraph(path: str) -> Multigraph:
    """The one graph in a file. The counts are the edge attribute `weight`, or else the repeats of an edge."""
    [item] = parse_objects(Path(path).read_bytes(), RObject).values()
    n, directed, ends, of_vertices, of_edges = igraph_parts(item)
    (source, target), weight = ends.T, of_edges.pop("weight", None)
    attributes: dict[str, Any] = {
        key: list(map(_as_text, each.values().tolist())) for key, each in of_vertices.items()
    }
    names = attributes.get("name") or [str(vertex + 1) for vertex in range(n)]
    graph = Multigraph.from_edges(
        source, target, weight and weight.values(), n, directed, names=names, attributes=attributes
    )
    columns = {key: each.values() for key, each in of_edges.items() if each.kind != "STR"}
    table = PairTable(source, target, PairColumns(columns, RowNames("edge")), weight is not None)
    return changed(graph, pair_table=table) if columns else graph


def _as_text(value: Any) -> str | None:
    """Attributes are text, as from any other file: R's 7.0 becomes "7"."""
    return None if value is None else str(value).removesuffix(".0").strip() or None


class IgraphParts(NamedTuple):
    """`ends` has a row of two vertex numbers for each edge. The attributes are R's objects, by name."""

    n_vertices: int
    directed: bool
    ends: Ints
    of_vertices: dict[str, Any]
    of_edges: dict[str, Any]


def igraph_parts(item: RObject) -> IgraphParts:
    """R's igraph stores a list: vertex count, direction, sources, targets, and at index 8 the attributes."""
    items = item.items()
    ends = np.column_stack([items[2].values(), items[3].values()]).astype(np.int64)
    of_vertices, of_edges = (items[8].items()[part].named_items() for part in (2, 3))
    return IgraphParts(int(items[0].values()[0]), bool(items[1].values()[0]), ends, of_vertices, of_edges)


class RObject:
    """One R object. `kind` is R's internal type, such as "INT", "STR", or "VEC" for a list."""

    def __init__(self, node: Any) -> None:
        self.node = node.referenced_object or node
        self.kind = self.node.info.type.name

    def pairs(self) -> dict[str, Self]:
        """The entries of a pair list by name. R stores a file's objects so, and an object's attributes."""
        found, node = {}, self.node
        while node is not None and node.info.type.name == "LIST":
            found[_text(RObject(node.tag).node.value) or ""] = type(self)(node.value[0])
            node = node.value[1]
        return found

    @cached_property
    def attributes(self) -> dict[str, Self]:
        return type(self)(self.node.attributes).pairs() if self.node.attributes else {}

    def attribute(self, name: str) -> list[Any]:
        """The values of an attribute, such as "class" or "dim"; empty if the object lacks it."""
        return list(self.attributes[name].values()) if name in self.attributes else []

    @property
    def is_vector(self) -> bool:
        return self.kind in ("LGL", "INT", "REAL", "STR")

    def inherits(self, *classes: str) -> bool:
        return not set(classes).isdisjoint(self.attribute("class"))

    def items(self) -> list[Self]:
        """The elements of a list; empty for any other object."""
        return list(map(type(self), self.node.value)) if self.kind == "VEC" else []

    def named_items(self) -> dict[str, Self]:
        return dict(zip(self.attribute("names"), self.items(), strict=False))

    def values(self) -> Any:
        """The elements of a vector as an array, with None for NA. A factor gives the names of its levels."""
        if self.kind == "STR":
            return np.array([_text(each) for each in self.node.value], object)
        if not self.is_vector:
            return np.zeros(0)
        values, is_missing = np.ma.getdata(self.node.value), np.ma.getmaskarray(self.node.value)
        if levels := self.attribute("levels"):
            values = np.array(levels, object)[np.where(is_missing, 1, values) - 1]
        return np.where(is_missing, np.array(None), values.astype(object)) if is_missing.any() else values


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    return str(node.value.decode("latin-1" if node.info.gp & _LATIN1 else "utf-8", "backslashreplace"))


def _bounded_constructors(size: int) -> dict[bytes, Any]:
    """rdata's functions that expand R's compact vectors, made to refuse more than a file of `size` bytes may hold."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    limit, total = _ALWAYS_ALLOWED_SEQUENCE + size, 0

    def expand(kind: bytes, state: Any) -> Any:
        nonlocal total
        total += abs(int(state.value[0]))
        if total > limit:
            raise InputError(
                f"its sequences, such as 1:n, declare {total:,} numbers, which is past the limit of {limit:,} "
                "for a file of this size"
            )
        return DEFAULT_ALTREP_MAP[kind](state)

    sequences = (b"compact_intseq", b"compact_realseq")
    return {**DEFAULT_ALTREP_MAP, **{kind: partial(expand, kind) for kind in sequences}}


def parse_objects(data: bytes, kind: type[Parsed]) -> dict[str, Parsed]:
    """The objects of a file by name, each as a `kind`. The single object of an .rds file has the name ""."""
    from rdata.parser import parse_file

    try:
        parsed = parse_file(
            io.BytesIO(data),
            extension=".rds" if data.startswith((b"X\n", b"A\n", b"B\n")) else ".rda",
            altrep_constructor_dict=_bounded_constructors(len(data)),
        )
        top = kind(parsed.object)
        return top.pairs() if top.kind == "LIST" else {"": top}
    except InputError:
        raise
    except MemoryError:
        raise InputError("there is not enough memory for the sizes that the R file declares") from None
    except RecursionError:
        raise InputError(
            "the R file holds too many objects, or nests them too deep; in R, save just the one that you need"
        ) from None
    except Exception as error:  # rdata raises whatever its parser runs into.
        raise InputError(
            f"not a readable R data file, or truncated ({str(error) or type(error).__name__})"
        ) from None
