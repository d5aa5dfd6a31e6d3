"""The public interface as plain data, like each release's `interface.json`, and how two of them differ."""

import argparse
import inspect
import re
from pathlib import Path

import bccm
from bccm.cli.arguments import make_parser

DOCS = Path(__file__).parent.parent / "docs"


def _parameters(name):
    item = bccm
    for part in name.split("."):
        item = getattr(item, part)
    if not (inspect.isfunction(item) or inspect.ismethod(item) or name == "BCCM"):
        return []
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(item).parameters.values()
    ]


def flags():
    [commands] = (a for a in make_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{command} {flag}": {
            "nargs": action.nargs,
            "required": action.required,
            "default": action.default,
            "choices": list(action.choices or ()),
        }
        for command, parser in commands.choices.items()
        for action in parser._actions[1:]
        for flag in action.option_strings or [action.dest]
    }


def config_keys():
    """The types or choices of each key. Another test checks that the page is what the schema gives."""
    rows = re.findall(r"(?m)^\| `(\S+)` \| (.*?) \|", (DOCS / "config.md").read_text("utf-8"))
    return {key: re.split(", | or ", kinds) for key, kinds in rows}


def current():
    rows = re.findall(r"(?m)^\| `(\w+)` \|.*\|(.*)\|$", (DOCS / "api.md").read_text("utf-8"))
    members = [f"{owner}.{name}" for owner, listed in rows for name in re.findall(r"`(\w+)`", listed)]
    documented = [*bccm.__all__, *members]
    return {
        "signatures": {name: _parameters(name) for name in documented},
        "flags": flags(),
        "config": config_keys(),
    }


def breaks(then, now):
    """Each way in which a program that was written against `then` would fail or change under `now`."""
    for part, compare in (("signatures", _of_call), ("flags", _of_flag), ("config", _of_choices)):
        for name, released in then[part].items():
            changes = compare(released, now[part][name]) if name in now[part] else ["is gone"]
            yield from (f"{name}: {change}" for change in changes)
    commands = {flag.split()[0] for flag in then["flags"]}
    for flag, each in now["flags"].items():
        if each["required"] and flag not in then["flags"] and flag.split()[0] in commands:
            yield f"{flag}: is new and required"


def _of_call(then, now):
    positional = [each[:2] for each in then if each[1] == "POSITIONAL_OR_KEYWORD"]
    if [each[:2] for each in now[: len(positional)]] != positional:
        yield "the positional arguments differ"
    old, new = ({name: default for name, _, default in each} for each in (then, now))
    for name, default in old.items():
        if new.get(name) != default:
            yield f"the default of {name} was {default} and is {new.get(name, 'gone')}"
    yield from (f"{name} is new and required" for name in new if name not in old and new[name] == "required")


def _of_flag(then, now):
    yield from _of_choices(then["choices"], now["choices"])
    for key in ("nargs", "required", "default"):
        if now[key] != then[key]:
            yield f"{key} was {then[key]!r} and is {now[key]!r}"


def _of_choices(then, now):
    return (f"{choice} is no longer allowed" for choice in then if choice not in now)
