"""The config's schema: its file, completed from the tables that name the algorithms, formats and options."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

import bccm.options

_TYPES = {
    "value": ["number", "string"],
    "switch": "boolean",
    "column": ["string", "integer"],
    "text": "string",
}
_TYPE_OF_DEFAULT = {bool: "boolean", int: "integer", float: "number", str: "string", list: "array"}


def read_defaults(root: Path) -> dict[str, Any]:
    return dict(yaml.safe_load((root / "config.yaml").read_text("utf-8")))


def read_schema(root: Path, lists: Mapping[str, Iterable[str]], sections: Iterable[str]) -> dict[str, Any]:
    """`x-choices` names one of `lists`, or a table in `bccm.options`; `x-options` a record of options there.

    Each of `sections` that the file does not describe takes its keys and their types from config.yaml.
    """

    def complete(node: Any) -> None:
        if not isinstance(node, dict):
            return
        if name := node.pop("x-choices", None):
            node["enum"] = list(lists[name] if name in lists else getattr(bccm.options, name))
        if name := node.pop("x-options", None):
            options = bccm.options.options_of(getattr(bccm.options, name))
            node["properties"] |= {key: _of_option(option) for key, option in options.items()}
        for child in node.values():
            complete(child)

    schema = yaml.safe_load((root / "workflow/schemas/config.schema.yaml").read_text("utf-8"))
    complete(schema)
    defaults = read_defaults(root)
    for name in sections:
        if name in defaults:
            schema["properties"].setdefault(name, _of_default(defaults[name]))
    return dict(schema)


def _of_option(option: bccm.options.Option) -> dict[str, Any]:
    kind = {"type": _TYPES[option.kind]} if isinstance(option.kind, str) else {"enum": list(option.kind)}
    return {**kind, "description": option.meaning}


def _of_default(value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        keys = {key: _of_default(each) for key, each in value.items()}
        return {"type": "object", "additionalProperties": False, "properties": keys}
    schema: dict[str, Any] = (
        {"type": _TYPE_OF_DEFAULT[type(value)]} if type(value) in _TYPE_OF_DEFAULT else {}
    )
    if isinstance(value, list) and value:
        kinds = [_of_default(each) for each in value]
        is_mixed = any(kind != kinds[0] for kind in kinds)
        schema["items"] = {"type": ["number", "string"]} if is_mixed else kinds[0]
    return schema
