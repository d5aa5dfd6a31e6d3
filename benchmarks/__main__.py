"""Run the benchmarks, print their tables, and with --write put them into the docs."""

import argparse
import re
from importlib import import_module
from pathlib import Path

import pandas as pd

from bccm.report.tables.table import markdown_grid

PARTS = (
    "networks",
    "speed",
    "scaling",
    "biasedurn",
    "reading",
    "detection",
    "hubs",
    "membership",
    "prediction",
    "calibration",
    "bursts",
    "covariates",
    "trade",
    "page",
    "workflow",
)
# The parts whose files are not named as they are.
_MODULES = {"bursts": "overdispersion"}
DOCS = Path(__file__).parent.parent / "docs"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="tiny sizes, only to see that everything runs")
    mode.add_argument("--write", action="store_true", help="replace the tables and the plot in docs/")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no benchmark is named {unknown.pop()!r}")
    for part in arguments.parts or PARTS:
        module = import_module(f"benchmarks.{_MODULES.get(part, part)}")
        for name, frame in module.run(arguments.quick):
            if hasattr(module, "plot") and not arguments.quick:
                module.plot(frame, (DOCS / "images" if arguments.write else Path("build")) / f"{name}.png")
            table = _as_markdown(frame)
            print(f"\n{name}\n\n{table}", flush=True)
            if arguments.write:
                _replace_in_docs(name, table)


def _as_markdown(frame: pd.DataFrame) -> str:
    cells = frame.map(lambda value: f"{value:.3g}" if isinstance(value, float) else str(value))
    return markdown_grid(list(frame.columns), cells.to_numpy().tolist())


def _replace_in_docs(name: str, table: str) -> None:
    """Put `table` in place of the one that follows its marker, if the page has that."""
    page = DOCS / "benchmarks.md"
    before, marker, rest = page.read_text().partition(f"<!-- benchmark: {name} -->\n")
    if marker:
        page.write_text(before + marker + table + re.sub(r"\A(\|.*\n)*", "", rest))


if __name__ == "__main__":
    main()
