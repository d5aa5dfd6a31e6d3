"""R's vectors, factors and data frames as tables with a row for each vertex."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bccm.errors import InputError
from bccm.io.tables.r_objects import RValue, expecting_layout, named_object, r_objects
from bccm.io.tables.records import Records

ROW_NAMES = "row.names"


class RTable(NamedTuple):
    """An R object's columns, and its row names. If it has none, `rows` numbers the rows from 1."""

    records: Records
    rows: NDArray[Any]
    has_row_names: bool

    @property
    def is_plain_vector(self) -> bool:
        """Whether there is one column and no names, so that only their order tells whose its values are."""
        return len(self.records.columns) == 1 and not self.has_row_names


def _is_table(item: RValue) -> bool:
    """A square matrix is left out, since it holds the graph or a covariate."""
    shape = item.attribute("dim")
    is_narrow = len(shape) < 2 or (len(shape) == 2 and shape[1] < shape[0])
    return item.inherits("data.frame") or (item.is_vector and is_narrow)


def r_table(data: bytes, path: object) -> RTable:
    """The object that `path` names, or the file's only one that can hold values of vertices.

    A vector's column takes the object's name as its title.
    """
    with expecting_layout():
        objects = r_objects(data)
        tables = [name for name, item in objects.items() if _is_table(item)]
        name = named_object(tables, path, "vector, factor or data frame")
        item, shape = objects[name], objects[name].attribute("dim")
        if item.unknown_class:
            item.numbers()
        if item.inherits("data.frame"):
            rows, titles = item.row_names(), [title for title, _ in item.columns()]
            columns = [column.texts() for _, column in item.columns()]
        elif len(shape) == 2:
            rows, titles = item.axis_names()
            columns = list(item.texts().reshape(shape, order="F").T)
            titles = titles or [f"V{c + 1}" for c in range(len(columns))]
        else:
            rows = list(item.attributes["names"].texts()) if item.attribute("names") else item.axis_names()[0]
            titles, columns = [name.rpartition("$")[2] or "value"], [item.texts()]
        if not (columns and len(columns[0])):
            raise InputError("the R object holds no values")
        names = np.array(rows or [str(row + 1) for row in range(len(columns[0]))], object)
        if any(len(column) != len(names) for column in columns):
            raise ValueError("columns of several lengths")
    return RTable(Records(titles, columns, lambda row: f"row {row + 1}"), names, bool(rows))
