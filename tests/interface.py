"""Today's public interface as plain data, in the form in which `released/interface.json` holds the released one."""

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
    if not (inspect.isroutine(item) or name == "BCCM"):
        return []
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(item).parameters.values()
    ]


def signatures(names):
    return {name: _parameters(name) for name in names}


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
    documented = re.findall(r"(?m)^##+ (\S+)$", (DOCS / "api.md").read_text("utf-8"))
    return {"signatures": signatures(documented), "flags": flags(), "config": config_keys()}
