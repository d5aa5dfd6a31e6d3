"""Access the objects in R's data files through rdata's parse tree, converting only those that are needed."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

import numpy as np

from bccm.errors import InputError
from bccm.io.bytes.decoding import undecoded_head
from bccm.io.tables.cells import as_text
from bccm.options import FORMATS, split_object

# The flag by which R marks a string as Latin-1.
_LATIN1 = 1 << 2
# R stores 1:n in a few bytes. A file's sequences may hold this many numbers, and one more for each of its bytes.
_ALWAYS_ALLOWED_SEQUENCE = 10**6


class RValue:
    """One R object. `kind` is R's internal type, such as "INT", "STR", or "VEC" for a list."""

    def __init__(self, node: Any) -> None:
        self.node = node.referenced_object or node
        self.kind = self.node.info.type.name

    def pairs(self) -> dict[str, RValue]:
        """The entries of a pair list by name. R stores a file's objects so, and an object's attributes."""
        found, node = {}, self.node
        while node is not None and node.info.type.name == "LIST":
            found[_text(RValue(node.tag).node.value) or ""] = RValue(node.value[0])
            node = node.value[1]
        return found

    @cached_property
    def attributes(self) -> dict[str, RValue]:
        return RValue(self.node.attributes).pairs() if self.node.attributes else {}

    def attribute(self, name: str) -> list[Any]:
        """The values of an attribute, such as "class" or "dim"; empty if the object lacks it."""
        return list(self.attributes[name].values()) if name in self.attributes else []

    @property
    def is_vector(self) -> bool:
        return self.kind in ("LGL", "INT", "REAL", "STR")

    def inherits(self, *classes: str) -> bool:
        return not set(classes).isdisjoint(self.attribute("class"))

    def items(self) -> list[RValue]:
        """The elements of a list; empty for any other object."""
        return list(map(RValue, self.node.value)) if self.kind == "VEC" else []

    def named_items(self) -> dict[str, RValue]:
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

    def numbers(self) -> Any:
        """The elements of a vector as floats, with NaN for NA."""
        return self.values().astype(float)

    def texts(self) -> Any:
        """The elements of a vector as an array of cells, which are empty for NA."""
        return np.array([as_text(value) or "" for value in self.values().tolist()], object)

    @property
    def holds_dates(self) -> bool:
        return self.kind in ("INT", "REAL") and self.inherits("Date", "POSIXct")

    def dates(self) -> Any:
        """A Date or POSIXct vector as an array of times. A POSIXct that names no zone is shown in UTC."""
        import pandas as pd

        seconds = self.numbers() * (86_400 if self.inherits("Date") else 1)
        times = pd.to_datetime(np.round(seconds * 1e6), unit="us")
        if self.inherits("Date"):
            return times.to_numpy()
        zone = (self.attribute("tzone") or [None])[0] or "UTC"
        return times.tz_localize("UTC").tz_convert(zone).to_numpy(object)

    def axis_names(self, attribute: str = "dimnames") -> list[list[str]]:
        """The names of a matrix's rows and of its columns, each empty if it has none."""
        axes = self.attributes[attribute].items() if attribute in self.attributes else []
        return [list(axis.texts()) for axis in axes] or [[], []]

    def columns(self) -> list[tuple[str, RValue]]:
        """The title and vector of each column of a data frame, but for those that hold lists or matrices."""
        return [
            (title or "", column)
            for title, column in zip(self.attribute("names"), self.items(), strict=True)
            if column.is_vector and column.attribute("dim")[1:] in ([], [1])
        ]

    def row_names(self) -> list[str]:
        """The row names of a data frame; empty if R merely counts its rows, which it stores as NA and their number."""
        names = list(self.attributes["row.names"].texts()) if "row.names" in self.attributes else []
        return [] if len(names) == 2 and not names[0] else names


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    return str(node.value.decode("latin-1" if node.info.gp & _LATIN1 else "utf-8", "backslashreplace"))


def is_r_file(data: bytes, suffix: str) -> bool:
    known = FORMATS["rda"]
    return suffix in known.suffixes or bool(re.search(known.signature or b"", undecoded_head(data)))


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


def _top_objects(data: bytes) -> dict[str, RValue]:
    from rdata.parser import parse_file

    try:
        parsed = parse_file(
            io.BytesIO(data),
            extension=".rda" if data.startswith(b"RD") else ".rds",
            altrep_constructor_dict=_bounded_constructors(len(data)),
        )
        top = RValue(parsed.object)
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


def r_objects(data: bytes) -> dict[str, RValue]:
    """The objects in a file by name. The single object of an .rds file has the name "".

    Data are often saved in a list, so its elements count as objects too. They are named list$element, or by their
    position if they have no name of their own.
    """
    objects = _top_objects(data)
    for name, item in list(objects.items()):
        if item.kind == "VEC" and not item.inherits("igraph", "network", "data.frame"):
            keys = item.attribute("names") or [""] * len(item.items())
            uses = Counter(keys)
            for position, (key, each) in enumerate(zip(keys, item.items(), strict=True), start=1):
                objects[f"{name}${key if key and uses[key] == 1 else position}".lstrip("$")] = each
    return objects


def named_object(names: Sequence[str], path: object, kind: str) -> str:
    """The one of the objects `names` that `path` names after a #, which it need not do if there is just one.

    `kind` says in messages what these objects are.
    """
    file, wanted = split_object(path)
    if not names:
        raise InputError(f"the R file holds no {kind}")
    # A shell would expand the $, so a list's element also goes by its own name, if no other object has that.
    elements = [name.rpartition("$")[2] for name in names]
    uses = Counter(elements)
    short = [element if uses[element] == 1 else name for name, element in zip(names, elements, strict=True)]
    for spellings in (names, short):
        if wanted in spellings:
            return names[spellings.index(wanted)]
    if wanted is None and len(names) == 1:
        return names[0]
    if short == [""]:
        raise InputError(f"the file holds one object, which has no name; leave out #{wanted}")
    problem = "several objects could be meant" if wanted is None else f"{wanted!r} names no {kind}"
    listing = ", ".join(map(repr, short[:20])) + (f" and {len(short) - 20:,} more" if short[20:] else "")
    raise InputError(f"{problem}; name one of {listing} after the file, as in '{file}#{short[0]}'")


@contextmanager
def expecting_layout() -> Iterator[None]:
    """Report as damage whatever goes wrong inside because an object lacks a part that its class must have."""
    try:
        yield
    except InputError:
        raise
    except (TypeError, ValueError, IndexError, KeyError, AttributeError, OverflowError):
        raise InputError(
            "an object in the R data file is not laid out as its class says: it is damaged"
        ) from None
