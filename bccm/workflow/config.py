"""Check the workflow's config before any job starts, and name each mistake by its key."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from bccm.errors import InputError
from bccm.workflow.plan import ALL_ALGORITHMS, PAPER_GRAPHS, folder_name, partition_sources

Config = dict[str, Any]


def read_switch(value: Any) -> Any:
    """Snakemake leaves the `true` of `--config require_data=true` as text."""
    return {"true": True, "false": False}.get(value, value) if isinstance(value, str) else value


def check_config(config: Config, schema_path: Path) -> None:
    import yaml
    from jsonschema import Draft202012Validator

    errors = Draft202012Validator(yaml.safe_load(schema_path.read_text("utf-8"))).iter_errors(config)
    # The rules between keys can only be read from a config that has the right shape.
    mistakes = sorted(line for error in errors for line in _explain(error)) or list(_conflicts(config))
    if mistakes:
        raise InputError("the config has mistakes:\n" + "\n".join(f"  {mistake}" for mistake in mistakes))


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


def _conflicts(config: Config) -> Iterator[str]:
    if config["synthetic"]["edges"] < 4 * config["synthetic"]["vertices"]:
        yield "synthetic.edges: must be at least 4 times synthetic.vertices"
    if config["recovery"]["vertices"] < 2 * config["recovery"]["blocks"]:
        yield "recovery.blocks: must be at most half of recovery.vertices"
    folders = {name.lower() for name in PAPER_GRAPHS}
    for name, entry in (config.get("datasets") or {}).items():
        key = f"datasets.{name}"
        if folder_name(name).lower() in folders:
            yield f"{key}: the name is taken, by one of the paper's data sets or by one that differs only in case"
        folders.add(folder_name(name).lower())
        yield from _one_source(key, entry, "url")
        if entry.get("blocks") == "directed" and entry.get("directed") is False:
            yield f"{key}.blocks: 'directed' needs a directed graph"
        if entry.get("algorithms") == [] and not entry.get("partitions"):
            yield f"{key}.algorithms: with no algorithm and no partition there is nothing to compare"
        for title, source in partition_sources(entry).items():
            if title in entry.get("algorithms", ALL_ALGORITHMS):
                yield f"{key}.partitions.{title}: the name is taken by an algorithm"
            yield from _one_source(f"{key}.partitions.{title}", source, "attribute")


def _one_source(key: str, entry: Config, other: str) -> Iterator[str]:
    if ("path" in entry) == (other in entry):
        yield f"{key}: needs either path or {other}, and not both"
    elif "path" in entry and not Path(entry["path"]).expanduser().is_file():
        yield f"{key}.path: there is no file {entry['path']!r}; paths start from the folder in which the workflow runs"
