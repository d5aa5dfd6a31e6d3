"""The objects in a user's R file, and which of them a path names. `bccm.core.files.r_data` parses the file."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from bccm.core.files.r_data import RObject, parse_objects
from bccm.errors import InputError, InputWarning
from bccm.io.bytes.decoding import undecoded_head
from bccm.io.tables.cells import UNKNOWN_CLASS, as_text, listing
from bccm.io.tables.records import Records
from bccm.options import FORMATS, split_object

# The classes whose values are read rightly, and with them all that inherit from these.
_KNOWN_CLASSES = frozenset(
    {
        "numeric",
        "double",
        "integer",
        "logical",
        "matrix",
        "array",
        "table",
        "factor",
        "labelled",
        "haven_labelled",
    }
    | {"Date", "POSIXct", "difftime", "integer64", "membership"}
)


class RValue(RObject):
    """An R object that can also be read as text, as dates, or as a data frame."""

    @property
    def unknown_class(self) -> str | None:
        """The class of a vector whose stored numbers may mean anything, if it has such a one."""
        classes = [name for name in self.attribute("class") if name != "AsIs"] if self.is_vector else []
        return classes[0] if classes and self.kind != "STR" and _KNOWN_CLASSES.isdisjoint(classes) else None

    def values(self) -> Any:
        """The elements of an unknown class become marks of an error, so that the file's other columns stay usable."""
        if self.node.attributes is None:
            return super().values()
        if name := self.unknown_class:
            warnings.warn(f"a vector was not read: {_unknown(name)}", InputWarning, stacklevel=2)
            return np.full(len(self.node.value), f"{UNKNOWN_CLASS} {name}", object)
        if not (self.kind == "REAL" and self.inherits("integer64")):
            return super().values()
        # bit64 keeps each integer in the bytes of a float, and NA as the lowest integer.
        integers = np.asarray(np.ma.getdata(self.node.value), np.float64).view(np.int64)
        is_missing = integers == np.iinfo(np.int64).min
        return np.where(is_missing, np.array(None), integers.astype(object)) if is_missing.any() else integers

    def numbers(self) -> Any:
        """The elements of a vector as floats, with NaN for NA."""
        if name := self.unknown_class:
            raise InputError(_unknown(name))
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
        zone = _zone((self.attribute("tzone") or [None])[0] or "UTC")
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

    def records(self, title: str = "value", with_dates: bool = False) -> tuple[Records, list[str]]:
        """A data frame, matrix or vector as a table of text, and its row names if it has any."""
        if self.inherits("data.frame"):
            rows, titles = self.row_names(), [title for title, _ in self.columns()]
            columns = [
                each.dates() if with_dates and each.holds_dates else each.texts()
                for _, each in self.columns()
            ]
        elif self.unknown_class:
            raise InputError(_unknown(self.unknown_class))
        elif len(shape := self.attribute("dim")) == 2:
            (rows, titles), columns = self.axis_names(), list(self.texts().reshape(shape, order="F").T)
        else:
            rows = list(self.attributes["names"].texts()) if self.attribute("names") else self.axis_names()[0]
            titles, columns = [title], [self.texts()]
        if len({*map(len, columns), *filter(None, [len(rows)])}) > 1:
            raise ValueError("columns of several lengths")
        return Records(titles or None, columns), rows

    def row_names(self) -> list[str]:
        """The row names of a data frame; empty if R merely counts its rows, which it stores as NA and their number."""
        names = list(self.attributes["row.names"].texts()) if "row.names" in self.attributes else []
        return [] if len(names) == 2 and not names[0] else names


def _unknown(name: str) -> str:
    return f"bccm does not know R's class {name!r}; in R, convert it to plain numbers or text"


def _zone(name: str) -> tzinfo:
    """R follows POSIX, in which "UTC+2" lies two hours behind UTC."""
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    if not (fixed := re.fullmatch(r"[A-Za-z]{3,}([+-]?)([01]?\d)(?::(\d\d))?", name)):
        raise InputError(f"the times are in the unknown zone {name!r}; give them one such as 'Europe/Zurich'")
    behind = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
    return timezone(behind if fixed[1] == "-" else -behind)


def is_r_file(data: bytes, suffix: str) -> bool:
    known = FORMATS["rda"]
    return suffix in known.suffixes or bool(re.search(known.signature or b"", undecoded_head(data)))


def r_objects(data: bytes) -> dict[str, RValue]:
    """The objects in a file by name. The single object of an .rds file has the name "".

    Data are often saved in a list, so its elements count as objects too. They are named list$element, or by their
    position if they have no name of their own.
    """
    objects = parse_objects(data, RValue)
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
    raise InputError(f"{problem}; name one of {listing(short)} after the file, as in '{file}#{short[0]}'")


def r_table(data: bytes, path: object) -> tuple[Records, list[str]]:
    """The `records` of the object that `path` names, or of the file's only one that can hold values of vertices.

    A square matrix cannot, since it holds the graph or a covariate. A vector's column takes its name as the title.
    """
    with expecting_layout():
        objects = r_objects(data)
        shapes = {name: item.attribute("dim") for name, item in objects.items() if item.is_vector}
        narrow = [
            name
            for name, shape in shapes.items()
            if len(shape) < 2 or (not shape[2:] and shape[1] < shape[0])
        ]
        tables = [name for name, item in objects.items() if name in narrow or item.inherits("data.frame")]
        name = named_object(tables, path, "vector, factor or data frame")
        table, rows = objects[name].records(name.rpartition("$")[2] or "value")
    if not (table.columns and len(table.columns[0])):
        raise InputError("the R object holds no values")
    return replace(table, titles=table.titles or [f"V{c + 1}" for c in range(len(table.columns))]), rows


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
