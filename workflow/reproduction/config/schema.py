"""The config's schema: its file, completed from the tables that name the algorithms, formats and options."""

from __future__ import annotations

from typing import Any

import yaml

import bccm.options
from workflow.reproduction.catalogue import EXPERIMENTS
from workflow.reproduction.load.paper_networks import PAPER_GRAPHS
from workflow.reproduction.paths import ROOT

Config = dict[str, Any]

_TYPES = {
    "value": ["number", "string"],
    "switch": "boolean",
    "column": ["string", "integer"],
    "text": "string",
}
_TYPE_OF_DEFAULT = {bool: "boolean", int: "integer", float: "number", str: "string", list: "array"}


def read_defaults() -> Config:
    return dict(yaml.safe_load((ROOT / "config.yaml").read_text("utf-8")))


def schema_of_key(schema: Config, key: Any) -> Config:
    """The schema of one key of an object. It is empty if the key is unknown."""
    return dict(schema.get("properties", {}).get(key) or schema.get("additionalProperties") or {})


def types_of(schema: Config) -> list[str]:
    return [kind] if isinstance(kind := schema.get("type", "string"), str) else list(kind)


def config_schema() -> Config:
    """In the file, `x-choices` names a list of choices, and `x-options` a record of options.

    An experiment that the file does not describe takes its keys and their types from config.yaml.
    """
    tables = {**vars(bccm.options), "PAPER_GRAPHS": PAPER_GRAPHS}

    def complete(node: Any) -> None:
        if not isinstance(node, dict):
            return
        if name := node.pop("x-choices", None):
            node["enum"] = list(tables[name])
        if name := node.pop("x-options", None):
            options = bccm.options.options_of(tables[name])
            node["properties"] |= {
                key: _kind_of(each) | {"description": each.meaning} for key, each in options.items()
            }
        if name := node.pop("x-undescribed-options", None):
            options = bccm.options.options_of(tables[name])
            node["properties"] |= {key: _kind_of(option) for key, option in options.items()}
        for child in node.values():
            complete(child)

    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text("utf-8"))
    complete(schema)
    defaults = read_defaults()
    for name in EXPERIMENTS:
        if name in defaults:
            schema["properties"].setdefault(name, _of_default(defaults[name]))
    return dict(schema)


def _kind_of(option: bccm.options.Option) -> Config:
    return {"type": _TYPES[option.kind]} if isinstance(option.kind, str) else {"enum": list(option.kind)}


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
