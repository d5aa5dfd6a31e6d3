"""The parts of the manual that come from the code or from the results.

Each stands between the lines `<!-- made: NAME -->` and `<!-- end -->`, where NAME is a function of this file.
"""

import argparse
import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from bccm.cli.arguments import make_parser
from bccm.report.tables.table import markdown_grid
from workflow.reproduction.config.schema import config_schema, read_defaults
from workflow.reproduction.published.contents import CONTENTS, Item

ROOT = Path(__file__).parent.parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def with_tables(text: str) -> str:
    makers = {
        each.__name__: each
        for each in (table_3, verdicts, verified_cells, paper_items, commands, config_keys)
    }
    return re.sub(
        r"(?ms)^<!-- made: (\w+) -->\n.*?^<!-- end -->",
        lambda part: f"<!-- made: {part[1]} -->\n{makers[part[1]]()}\n<!-- end -->",
        text,
    )


def table_3() -> str:
    return "".join(re.findall(r"(?m)^\|.*\n", (ROOT / "results/tables/aic.md").read_text("utf-8")))


def _rows(path: str) -> list[dict[str, str]]:
    return list(csv.DictReader((ROOT / path).read_text("utf-8").splitlines()))


def verdicts() -> str:
    """The counts of the article's abstract, the paper's central statement, and each one that does not simply hold."""
    numbers = Counter(row["status"] for row in _rows("results/verification.csv"))
    statements = [row for row in _rows("results/tables/verdicts.csv") if row["where"] != "not in the paper"]
    holding = [row for row in statements if row["verdict"] == "holds"]
    central = [row for row in holding if row["statement"].startswith("Among a given set")]
    doubtful = [row for row in statements if row["verdict"] not in ("holds", "no verdict")]
    return (
        f"Of the {numbers.total()} printed numbers, {numbers['match']} match, {numbers['match_in_seeds']} more do with "
        f"another seed, and {numbers['differs']} [differ](docs/reproduction.md#what-differs).\n"
        f"[The replication article](docs/reproduction.md) also tests {len(statements)} statements, of which "
        f"{len(holding)} hold. Here are the central one, and those that need care:\n\n"
    ) + "".join(f"- {row['statement']}. **{row['verdict'].capitalize()}.**\n" for row in central + doubtful)


def verified_cells() -> str:
    """The first AIC of Table 3 that has each status."""
    titles = ["claim", "published", "reproduced", "status"]
    first: dict[str, list[str]] = {}
    for row in _rows("results/verification.csv"):
        if row["in_paper"] == "Table 3" and row["claim"].endswith(".aic"):
            first.setdefault(row["status"], [row[title] for title in titles])
    return markdown_grid(titles, list(first.values()))


def paper_items() -> str:
    def files(item: Item) -> str:
        paths = [f"results/tables/{name}.md" for name in item.tables]
        paths += [f"figures/{name}.png" for name in item.figures]
        return ", ".join(f"[{Path(path).stem}](../{path})" for path in paths)

    def code(item: Item) -> str:
        module, _, name = item.function.rpartition(".")
        return f"[`{name}`](../{module.replace('.', '/')}.py)" + " †" * item.is_in_scores

    rows = [[item.label, item.subject, files(item), code(item)] for item in CONTENTS]
    return markdown_grid(["in the paper", "what it is", "file", "function"], rows)


def commands() -> str:
    """Each command with its own flags, and then each flag that several share, under the commands that take it."""
    [subparsers] = (each for each in make_parser()._actions if isinstance(each, argparse._SubParsersAction))
    users = defaultdict(list)
    for name, parser in subparsers.choices.items():
        for action in parser._actions[1:]:
            value = action.metavar or ",".join(action.choices or ())
            usage = (
                f"{', '.join(action.option_strings)} {value if isinstance(value, str) else ' '.join(value)}"
            )
            users[f"`{usage.strip()}`", action.help.replace("%%", "%")].append(name)
    by_users = defaultdict(list)
    for row, names in users.items():
        by_users[tuple(names)].append(list(row))
    parts = []
    for name, parser in subparsers.choices.items():
        examples = re.sub(r"(?m)^  ", "", parser.epilog.partition("\n")[2])
        parts.append(f"## bccm {name}\n\n{parser.description}\n\n```sh\n{examples}\n```\n")
        if own := by_users.pop((name,), None):
            parts.append(markdown_grid(["argument", "meaning"], own))
    parts.append("## Shared flags\n")
    for sharing in sorted(by_users, key=len, reverse=True):
        others = [f"`{name}`" for name in subparsers.choices if name not in sharing]
        listed = ", ".join(f"`{name}`" for name in sharing)
        whose = "all commands" + f" but {', '.join(others)}" * bool(others) if len(others) < 4 else listed
        parts += [f"For {whose}:\n", markdown_grid(["argument", "meaning"], by_users[sharing])]
    return "\n".join(parts)


def config_keys() -> str:
    rows = list(_keys(config_schema(), "", read_defaults()))
    return markdown_grid(["key", "type", "default", "meaning"], rows)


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
