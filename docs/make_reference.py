"""Write api.md, commands.md, config.md and paper.md from the code. A test checks that they are current."""

import argparse
import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

import bccm
from bccm.cli.arguments import make_parser
from bccm.report.tables.table import markdown_grid
from workflow.reproduction.plan import config_schema
from workflow.reproduction.published.contents import CONTENTS, Item
from workflow.reproduction.support.schema import read_defaults

DOCS = Path(__file__).parent
MADE = "Made by `make docs`."
# Methods that other parts of bccm call, and users need not.
INTERNAL = {
    "facts",
    "notes",
    "misfit_of_urn",
    "bias_of_coefficients",
    "with_counts",
    "with_amounts",
    "are_dyads",
    "as_dyads",
    "are_observed",
    "with_observed",
    "observes_same_dyads",
    "with_attributes",
    "with_isolated",
    "vertex_names",
    "subgraph",
    "counts_at",
    "vertex_name",
    "describe",
}


def _entry(level: str, name: str, item: Any) -> str:
    signature = ""
    if inspect.isfunction(item) or inspect.ismethod(item) or name == "BCCM":
        parameters = [p.replace(annotation=p.empty) for p in inspect.signature(item).parameters.values()]
        signature = str(inspect.Signature([p for p in parameters if p.name != "self"]))
    summary, _, rest = inspect.cleandoc(item.__doc__ or "").partition("\n\n")
    parts = [
        f"{level} {name}",
        f"`{name}{signature}`" if signature else "",
        summary,
        rest and f"```text\n{rest}\n```",
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def api() -> Iterator[str]:
    yield f"# API\n\nEverything here is imported from `bccm`. {MADE}\n"
    for name in bccm.__all__:
        item = getattr(bccm, name)
        yield _entry("##", name, item)
        for key, member in vars(item).items() if inspect.isclass(item) else ():
            is_member = inspect.isroutine(member) or isinstance(member, property | cached_property)
            if is_member and not key.startswith("_") and key not in INTERNAL:
                yield _entry("###", f"{name}.{key}", getattr(item, key))


def commands() -> Iterator[str]:
    yield f"# Commands\n\n`bccm COMMAND --help` prints the same. {MADE}\n"
    [subparsers] = (
        action for action in make_parser()._actions if isinstance(action, argparse._SubParsersAction)
    )
    for name, parser in subparsers.choices.items():
        rows = []
        for action in parser._actions[1:]:
            value = action.metavar or ",".join(action.choices or ())
            usage = (
                f"{', '.join(action.option_strings)} {value if isinstance(value, str) else ' '.join(value)}"
            )
            rows.append([f"`{usage.strip()}`", action.help.replace("%%", "%")])
        examples = re.sub(r"(?m)^  ", "", parser.epilog.partition("\n")[2])
        yield f"## bccm {name}\n\n{parser.description}\n\n```sh\n{examples}\n```\n"
        yield markdown_grid(["argument", "meaning"], rows)


def _keys(schema: dict[str, Any], prefix: str, defaults: Any) -> Iterator[list[str]]:
    entries = dict(schema.get("properties", {}))
    if isinstance(other := schema.get("additionalProperties"), dict) and "properties" in other:
        entries["NAME"] = other
    for key, entry in entries.items():
        default = defaults.get(key) if isinstance(defaults, dict) else None
        if "description" in entry:
            choices = entry.get("enum") or entry.get("items", {}).get("enum")
            kinds = entry.get("type", "")
            kind = ", ".join(choices) if choices else kinds if isinstance(kinds, str) else " or ".join(kinds)
            shown = yaml.safe_dump([default], default_flow_style=True, sort_keys=False, width=999).strip()[
                1:-1
            ]
            yield [f"`{prefix}{key}`", kind, "" if default is None else f"`{shown}`", entry["description"]]
        yield from _keys(entry, f"{prefix}{key}.", default)


def config() -> Iterator[str]:
    schema = config_schema(DOCS.parent)
    defaults = read_defaults(DOCS.parent)
    yield f"# Config\n\nA file given to `--configfile` needs only the keys that differ from `config.yaml`. {MADE}\n"
    yield markdown_grid(["key", "type", "default", "meaning"], list(_keys(schema, "", defaults)))


def paper() -> Iterator[str]:
    yield (
        "# The paper's tables, figures and equations\n\nIn the paper's order. Each table is also written as `.csv` and "
        f"`.tex`, and each figure as `.pdf`. {MADE}\n"
    )

    def files(item: Item) -> str:
        paths = [f"results/tables/{name}.md" for name in item.tables] + [
            f"figures/{name}.png" for name in item.figures
        ]
        return ", ".join(f"[{Path(path).name}](../{path})" for path in paths)

    rows = [
        [item.label, item.subject, files(item), f"`{item.function}`" + (" †" if item.is_in_scores else "")]
        for item in CONTENTS
    ]
    yield markdown_grid(["in the paper", "what it is", "file", "function"], rows)
    yield (
        "† The scores of Tables 2 and 3 [pass through this function](one-aic.md). They do not use equations 1 to 4, "
        "since the printed numbers come from [the multinomial approximation](model.md#conventions).\n"
    )


def pages() -> dict[str, str]:
    return {f"{page.__name__}.md": "\n".join(page()) for page in (api, commands, config, paper)}


if __name__ == "__main__":
    for file, text in pages().items():
        (DOCS / file).write_text(text, "utf-8")
