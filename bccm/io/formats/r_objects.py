"""The objects in R's data files, from rdata's parse tree. Only what is asked for is converted."""

from __future__ import annotations

import io
from typing import Any

import numpy as np

from bccm.errors import InputError

_LATIN1 = 1 << 2


class RValue:
    def __init__(self, node: Any) -> None:
        self.node = node.referenced_object or node
        self.kind = self.node.info.type.name

    def pairs(self) -> dict[str, RValue]:
        """Of a pair list, which holds a file's objects or an object's attributes."""
        found, node = {}, self.node
        while node is not None and node.info.type.name == "LIST":
            found[_text(RValue(node.tag).node.value) or ""] = RValue(node.value[0])
            node = node.value[1]
        return found

    @property
    def attributes(self) -> dict[str, RValue]:
        return RValue(self.node.attributes).pairs() if self.node.attributes else {}

    def attribute(self, name: str) -> list[Any]:
        return list(self.attributes[name].values()) if name in self.attributes else []

    @property
    def is_vector(self) -> bool:
        return self.kind in ("LGL", "INT", "REAL", "STR")

    def items(self) -> list[RValue]:
        return list(map(RValue, self.node.value)) if self.kind == "VEC" else []

    def named_items(self) -> dict[str, RValue]:
        return dict(zip(self.attribute("names"), self.items(), strict=False))

    def values(self) -> Any:
        """An array of numbers, or of objects if there is text or NA, which is None. A factor gives its levels."""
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
    """By name. The one object of an .rds file has none."""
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
