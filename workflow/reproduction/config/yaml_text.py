"""Mistakes that only the text of a config shows, since YAML's readers pass over them in silence."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from workflow.reproduction.config.schema import schema_of_key, types_of

QUOTE_IT = "put it in quotes if it is meant as text"
# The ways to write a number that a person reads as YAML does. It also takes 010 for 8, 1:30 for 90 and 1_2 for 12.
_PLAIN_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*|[1-9]\d{0,2}(_\d{3})+)?(\.\d*)?([eE][-+]?\d+)?")


class ConfigText:
    """The config's files, and the values of `--config`, as they were written."""

    def __init__(self, files: Iterable[Any], arguments: Iterable[str]) -> None:
        texts = {str(file): Path(file).read_bytes() for file in files}
        texts |= {f"--config {each.partition('=')[0]}": each.partition("=")[2].encode() for each in arguments}
        self._mappings: list[tuple[str, str, yaml.MappingNode]] = []
        for place, text in texts.items():
            # Snakemake has read it already, so what is not YAML is JSON or plain text.
            with suppress(yaml.YAMLError):
                found = _mappings(yaml.compose(text, yaml.SafeLoader), "", set())
                self._mappings += ((place, path, node) for path, node in found)

    def repeated_keys(self) -> Iterator[str]:
        """YAML keeps only the last of two equal keys."""
        for place, path, node in self._mappings:
            lines: dict[str, int] = {}
            for key, _ in node.value:
                name, line = str(key.value), key.start_mark.line + 1
                if name in lines and name != "<<":
                    yield f"{place}, line {line}: {path}{name} is given twice, first on line {lines[name]}"
                lines.setdefault(name, line)

    def misread_values(self, config: Any, schema: Any) -> Iterator[str]:
        """Names and text that YAML took for something else.

        They are found by key and value, and not by their path, since an outer workflow may hold our config anywhere.
        """
        texts = list(_where_text_is_allowed(config, schema))
        for place, _, mapping in self._mappings:
            for key_node, value_node in mapping.value:
                for node, key in ((key_node, None), (value_node, key_node.value)):
                    if not isinstance(node, yaml.ScalarNode) or not node.tag.endswith(
                        ("int", "float", "bool")
                    ):
                        continue
                    value = yaml.constructor.SafeConstructor().construct_object(node)
                    kinds = [types for *found, types in texts if repr(found) == repr([key, value])]
                    if not all(_is_as_written(value, node.value, types) for types in kinds):
                        where = f"{place}, line {node.start_mark.line + 1}"
                        yield f"{where}: YAML reads {node.value} as {str(value).lower()}; {QUOTE_IT}"


def _mappings(node: Any, path: str, visited: set[int]) -> Iterator[tuple[str, yaml.MappingNode]]:
    if isinstance(node, yaml.MappingNode) and id(node) not in visited:
        visited.add(id(node))
        yield path, node
        for key, value in node.value:
            yield from _mappings(value, f"{path}{key.value}.", visited)


def _where_text_is_allowed(config: Any, schema: Any) -> Iterator[tuple[Any, Any, list[str]]]:
    """The key, the value and the allowed types, wherever something else stands in place of text. Names have no key."""
    for key, value in config.items() if isinstance(config, dict) else ():
        inner = schema_of_key(schema, key)
        if not isinstance(key, str):
            yield None, key, ["string"]
        if isinstance(value, int | float) and "type" in inner and "string" in types_of(inner):
            yield key, value, types_of(inner)
        yield from _where_text_is_allowed(value, inner)


def _is_as_written(value: Any, text: str, types: list[str]) -> bool:
    if isinstance(value, bool):
        return False
    if "number" in types:
        return bool(_PLAIN_NUMBER.fullmatch(text)) or text.lower().endswith(".inf")
    return "integer" in types and isinstance(value, int) and text == str(value)
