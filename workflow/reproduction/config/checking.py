"""Check the workflow's config before any job starts, and name each mistake by its key."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date
from difflib import get_close_matches
from math import inf, isnan
from pathlib import Path
from typing import Any

import yaml

from bccm.errors import InputError
from bccm.options import DETECTORS, checked_unit, split_object, split_term
from bccm.report.analysis.dataset import partition_sources, term_texts
from workflow.reproduction.support.dataset_jobs import folder_name

Config = dict[str, Any]


def settle_config(
    defaults: Config, given: Config, schema: Config, conflicts: Callable[[Config], Iterable[str]]
) -> Config:
    """Lay the given keys over the defaults, give each value the type that the schema asks for, and check all."""
    from jsonschema import Draft202012Validator

    config = _typed(_merged(defaults, given), schema)
    errors = Draft202012Validator(schema).iter_errors(config)
    mistakes = sorted([*(line for error in errors for line in _explain(error)), *_not_numbers(config)])
    # The rules between keys can only be read from a config that has the right shape.
    _refuse(mistakes or list(conflicts(config)))
    return dict(config)


def _refuse(mistakes: list[str]) -> None:
    if mistakes:
        raise InputError("the config has mistakes:\n" + "\n".join(f"  {mistake}" for mistake in mistakes))


def _merged(default: Any, given: Any) -> Any:
    if not (isinstance(default, dict) and isinstance(given, dict)):
        return given
    return default | {key: _merged(default.get(key), value) for key, value in given.items()}


def _typed(value: Any, schema: Any) -> Any:
    """`--config` hands over nested values as text, and JSON Schema lets 1.0 pass for a whole number."""
    if not isinstance(schema, dict):
        return value
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {key: _typed(each, known.get(key, other)) for key, each in value.items()}
    if isinstance(value, list):
        return [_typed(each, schema.get("items")) for each in value]
    if isinstance(value, date):
        # YAML makes a date of 2024-03-31, for which JSON Schema has no type.
        return value.isoformat()
    types = [kind] if isinstance(kind := schema.get("type", "string"), str) else kind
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


def check_repeated_keys(files: Iterable[Any], arguments: Iterable[str] = ()) -> None:
    """YAML's readers keep the last of two equal keys, and say nothing. `arguments` are those of `--config`."""
    texts = {str(file): Path(file).read_bytes() for file in files}
    texts |= {f"--config {each.partition('=')[0]}": each.partition("=")[2].encode() for each in arguments}
    mistakes: list[str] = []
    for place, text in texts.items():
        # Snakemake has read it already, so what is not YAML is JSON or plain text.
        with suppress(yaml.YAMLError):
            mistakes += (
                f"{place}, {each}" for each in _repeats(yaml.compose(text, yaml.BaseLoader), "", set())
            )
    _refuse(mistakes)


def _repeats(node: Any, path: str, visited: set[int]) -> Iterator[str]:
    if not isinstance(node, yaml.MappingNode) or id(node) in visited:
        return
    visited.add(id(node))
    lines: dict[str, int] = {}
    for key, value in node.value:
        name, line = str(key.value), key.start_mark.line + 1
        if name in lines and name != "<<":
            yield f"line {line}: {path}{name} is given twice, first on line {lines[name]}"
        lines.setdefault(name, line)
        yield from _repeats(value, f"{path}{name}.", visited)


def _explain(error: Any) -> Iterator[str]:
    path = [str(part) for part in error.absolute_path]
    if error.validator != "additionalProperties":
        yield f"{'.'.join(path) or '(top level)'}: {error.message}"
        return
    known = list(error.schema["properties"])
    for key in map(str, error.instance):
        if key not in known:
            near = get_close_matches(key, known, 1)
            hint = f"did you mean {near[0]}?" if near else f"the keys here are {', '.join(known)}"
            yield f"{'.'.join([*path, key])}: unknown key; {hint}"


def dataset_conflicts(config: Config, taken: Iterable[str]) -> Iterator[str]:
    folders = {name.lower() for name in taken}
    for name, entry in (config.get("datasets") or {}).items():
        key = f"datasets.{name}"
        if folder_name(name).lower() in folders:
            yield f"{key}: the name is taken, by a data set that is built in or by one that differs only in case"
        folders.add(folder_name(name).lower())
        yield from _one_source(key, entry, "url")
        if entry.get("blocks") == "directed" and entry.get("directed") is False:
            yield f"{key}.blocks: 'directed' needs a directed graph"
        if entry.get("algorithms") == [] and not entry.get("partitions"):
            yield f"{key}.algorithms: with no algorithm and no partition there is nothing to compare"
        try:
            checked_unit(entry.get("unit", 1))
        except InputError as error:
            yield f"{key}: {error}"
        if "time" not in entry and entry.keys() & {"start", "end"}:
            yield f"{key}: start and end need time, the column or edge attribute of the times"
        if "pairs" in entry and not Path(entry["pairs"]).expanduser().is_file():
            yield f"{key}.pairs: there is no file {entry['pairs']!r}"
        yield from _covariate_conflicts(key, entry)
        for title, source in partition_sources(entry).items():
            if title in entry.get("algorithms", DETECTORS):
                yield f"{key}.partitions.{title}: the name is taken by an algorithm"
            yield from _one_source(f"{key}.partitions.{title}", source, "attribute")


def _covariate_conflicts(key: str, entry: Config) -> Iterator[str]:
    files = [("vertices", entry["vertices"])] if "vertices" in entry else []
    for term in term_texts(entry.get("covariates")):
        try:
            kind, argument = split_term(term)
            if kind == "network":
                files.append(("covariates", argument))
        except InputError as error:
            yield f"{key}.covariates: {error}"
    for name, path in files:
        if not Path(split_object(path)[0]).expanduser().is_file():
            yield f"{key}.{name}: there is no file {path!r}"
    if entry.get("regression", {}).get("partition") not in (None, *entry.get("partitions", {})):
        yield f"{key}.regression.partition: is none of this data set's partitions"


def _one_source(key: str, entry: Config, other: str) -> Iterator[str]:
    if ("path" in entry) == (other in entry):
        yield f"{key}: needs either path or {other}, and not both"
    elif "path" in entry and not Path(split_object(entry["path"])[0]).expanduser().is_file():
        yield f"{key}.path: there is no file {entry['path']!r}; paths start from the folder in which the workflow runs"
