"""Access the objects in R's data files through rdata's parse tree, converting only those that are needed."""

from __future__ import annotations

import io
from typing import Any

import numpy as np

from bccm.errors import InputError

# The flag by which R marks a string as Latin-1.
_LATIN1 = 1 << 2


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

    @property
    def attributes(self) -> dict[str, RValue]:
        return RValue(self.node.attributes).pairs() if self.node.attributes else {}

    def attribute(self, name: str) -> list[Any]:
        """The values of an attribute, such as "class" or "dim"; empty if the object lacks it."""
        return list(self.attributes[name].values()) if name in self.attributes else []

    @property
    def is_vector(self) -> bool:
        return self.kind in ("LGL", "INT", "REAL", "STR")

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


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    return str(node.value.decode("latin-1" if node.info.gp & _LATIN1 else "utf-8", "backslashreplace"))


def r_objects(data: bytes) -> dict[str, RValue]:
    """The objects in a file by name. The single object of an .rds file has the name ""."""
    from rdata.parser import parse_file

    try:
        top = RValue(
            parse_file(io.BytesIO(data), extension=".rda" if data.startswith(b"RD") else ".rds").object
        )
        return top.pairs() if top.kind == "LIST" else {"": top}
    except Exception as error:  # rdata raises whatever its parser runs into.
        raise InputError(
            f"not a readable R data file, or truncated ({error or type(error).__name__})"
        ) from None
