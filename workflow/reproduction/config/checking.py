"""Check the workflow's config before any job starts, and name each mistake by its key."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from difflib import get_close_matches
from math import inf, isnan
from typing import Any

from bccm.errors import InputError
from workflow.reproduction.config.conflicts import conflicts
from workflow.reproduction.config.schema import Config, config_schema, read_defaults, schema_of_key, types_of
from workflow.reproduction.config.yaml_text import QUOTE_IT, ConfigText


def checked_config(
    given: Config, files: Iterable[Any] = (), arguments: Iterable[str] = (), replaces: bool = False
) -> Config:
    """The given keys over those of config.yaml, each of the type that the schema asks for; or an error.

    `files` and `arguments` are the config files and the values of `--config`, from which `given` was read. If it
    `replaces` config.yaml, that only fills in the settings without which no job could run.
    """
    schema, written = config_schema(), ConfigText(files, arguments)
    config = typed(_merged(read_defaults(), given, schema, replaces), schema)
    refuse([*written.repeated_keys(), *written.misread_values(config, schema)])
    refuse(schema_mistakes(config, schema))
    # The rules between keys can only be read from a config that has the right shape.
    refuse(list(conflicts(config)))
    return dict(config)


def schema_mistakes(value: Any, schema: Config) -> list[str]:
    from jsonschema import Draft202012Validator

    errors = Draft202012Validator(schema).iter_errors(value)
    return sorted([*(line for error in errors for line in _explain(error)), *_not_numbers(value)])


def refuse(mistakes: list[str]) -> None:
    if mistakes:
        raise InputError("the config has mistakes:\n" + "\n".join(f"  {mistake}" for mistake in mistakes))


def _merged(default: Any, given: Any, schema: Config, replaces: bool) -> Any:
    if not (isinstance(default, dict) and isinstance(given, dict)):
        return given
    known = schema.get("properties", {})
    if replaces:
        # A collection, such as `datasets`, has names where other sections have fixed keys.
        collections = {key for key, each in known.items() if "propertyNames" in each}
        needed = {*known} - collections | {*schema.get("required", ())}
        default = {key: value for key, value in default.items() if key in needed}
    return default | {
        key: _merged(default.get(key), value, known.get(key, {}), replaces) for key, value in given.items()
    }


def typed(value: Any, schema: Any) -> Any:
    """`--config` hands over nested values as text, and JSON Schema lets 1.0 pass for a whole number."""
    if not isinstance(schema, dict):
        return value
    if isinstance(value, dict):
        return {key: typed(each, schema_of_key(schema, key)) for key, each in value.items()}
    if isinstance(value, list):
        return [typed(each, schema.get("items")) for each in value]
    if isinstance(value, date):
        # YAML makes a date of 2024-03-31, for which JSON Schema has no type.
        return value.isoformat()
    types = types_of(schema)
    if isinstance(value, str) and "string" not in types:
        value = _from_text(value)
    return int(value) if "integer" in types and isinstance(value, float) and value.is_integer() else value


def _from_text(text: str) -> Any:
    words = {"true": True, "yes": True, "false": False, "no": False, "null": None, "~": None, ".inf": inf}
    for parse in (int, float):
        with suppress(ValueError):
            return parse(text)
    return words.get(text.lower(), text)


def _not_numbers(value: Any, path: str = "") -> Iterator[str]:
    """NaN passes every bound of a schema."""
    if isinstance(value, float) and isnan(value):
        yield f"{path[1:]}: is not a number"
    for key, each in (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    ):
        yield from _not_numbers(each, f"{path}.{key}")


def _explain(error: Any) -> Iterator[str]:
    path = [str(part) for part in error.absolute_path]
    if error.validator != "additionalProperties":
        is_name = "propertyNames" in error.schema_path and not isinstance(error.instance, str)
        is_text = error.validator == "type" and "string" in types_of(error.schema)
        was_misread = is_name or (is_text and not isinstance(error.instance, dict | list))
        yield f"{'.'.join(path) or '(top level)'}: {error.message}" + f"; {QUOTE_IT}" * was_misread
        return
    known = list(error.schema["properties"])
    for key in map(str, error.instance):
        if key not in known:
            near = get_close_matches(key, known, 1)
            hint = f"did you mean {near[0]}?" if near else f"the keys here are {', '.join(known)}"
            yield f"{'.'.join([*path, key])}: unknown key; {hint}"
