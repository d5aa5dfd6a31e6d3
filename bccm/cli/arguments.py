"""The commands' flags and help. Nothing heavy is imported, so that --help is quick."""

from __future__ import annotations

import argparse
from contextlib import suppress
from typing import Any

from bccm import __version__
from bccm.options import (
    ADJUSTMENTS,
    CRITERIA,
    DEGREES,
    DETECTORS,
    FAMILIES,
    FORMATS,
    LABEL_FORMATS,
    MISSING_VALUES,
    RANKINGS,
    SEARCHED_STRUCTURES,
    FitOptions,
    Option,
    ReadOptions,
    options_of,
)

# Direction has two flags of its own.
READ_FLAGS = {name: option for name, option in options_of(ReadOptions).items() if name != "directed"}
MODEL_FLAGS = options_of(FitOptions)
_TERMS: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "TERM"}

_COMMANDS = {
    "report": (
        "write one page that says what the graph shows",
        [
            "edges.csv --directed --vertices people.csv --attribute team site --covariate difference:age --missing drop"
        ],
    ),
    "fit": (
        "estimate and score the block matrix of a partition",
        [
            "edges.csv --labels departments.csv --directed",
            "edges.csv --labels teams.csv --directed --save model.json --json",
            "edges.csv --directed --vertices people.csv --covariate same:team difference:age --table terms.md",
        ],
    ),
    "compare": (
        "rank several partitions by AIC, BIC or evidence",
        [
            "edges.csv --directed --labels departments.csv teams.csv --algorithm louvain infomap bccm --seed 0",
            "edges.csv --directed --vertices people.csv --attribute team site --missing block",
        ],
    ),
    "test": (
        "test a partition, the model's fit or single links, or give intervals for omega",
        [
            "edges.csv --directed --labels departments.csv --seed 1",
            "edges.csv --directed --labels teams.csv --null-labels departments.csv --seed 1",
            "edges.csv --directed --labels teams.csv --kind gof --samples 199 --seed 1",
            "edges.csv --directed --labels teams.csv --kind links --output links.csv --backbone backbone.gexf",
            "model.json --kind intervals --seed 1",
        ],
    ),
    "check": (
        "set the graph beside samples of its model, to see what the model misses",
        ["edges.csv --directed --labels teams.csv --family polya --samples 39 --seed 1 --figure check.png"],
    ),
    "sample": (
        "draw a graph, exactly, from a saved model or from a fit",
        [
            "model.json --seed 1 --output sample.csv",
            "edges.csv --directed --labels teams.csv --seed 1 --output sample.graphml",
        ],
    ),
    "score": ("give the log-probability of a graph under a saved model", ["model.json sample.csv"]),
    "plot": (
        "draw the network, its blocks or the block matrix",
        [
            "edges.csv --directed --labels teams.csv --output network.png",
            "model.json --kind omega --output omega.pdf",
        ],
    ),
    "detect": (
        "find the blocks with the model itself",
        [
            "edges.csv --directed --seed 0 --output found.csv --membership chances.csv --hierarchy levels.csv",
            "edges.csv --directed --n-blocks 2 --blocks directed --seed 0",
        ],
    ),
}


def _whole_number(least: int) -> Any:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"must be a whole number, {least} or more, not {text!r}")
        return int(text)

    return parse


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise argparse.ArgumentTypeError(f"must be a number of seconds above 0, or inf, not {text!r}")


def _add_options(group: Any, options: dict[str, Option]) -> None:
    kinds: dict[str, dict[str, Any]] = {
        "switch": {"action": argparse.BooleanOptionalAction},
        "column": {"metavar": "COLUMN"},
        "text": {"metavar": "NAME"},
    }
    for name, option in options.items():
        how = kinds[option.kind] if isinstance(option.kind, str) else {"choices": tuple(option.kind)}
        how = {**how, "metavar": "NAME"} if name in ("network", "relation") else how
        how = {**how, "metavar": "FILE"} if name == "vertices" else how
        meaning = option.meaning[0].lower() + option.meaning[1:].removesuffix(".")
        group.add_argument(f"--{name.replace('_', '-')}", help=meaning, **how)


def _add_graph(parser: argparse.ArgumentParser, or_model: bool) -> None:
    formats = ", ".join(each.title for each in FORMATS.values())
    parser.add_argument("graph", metavar="GRAPH", help=formats + "; or a saved model" * or_model)
    group = parser.add_argument_group("reading the graph")
    group.add_argument(
        "--directed", action="store_true", help="needed, or --undirected, if the file does not say"
    )
    group.add_argument(
        "--undirected", action="store_true", help="also drops the direction of a directed file"
    )
    _add_options(group, READ_FLAGS)


def _add_labels(parser: argparse.ArgumentParser, title: str, **many: Any) -> Any:
    add = parser.add_argument_group(title).add_argument
    add("--labels", metavar="FILE", help="a file of the vertices' blocks", **many)
    add("--attribute", metavar="NAME", help="a vertex attribute, or several crossed, as in site+team", **many)
    add(
        "--label-column",
        metavar="COLUMN",
        action="append",
        help="the label file's column of blocks" + "; may be repeated" * bool(many),
    )
    add("--label-sheet", metavar="NAME", help="the label file's sheet")
    add(
        "--label-format",
        choices=LABEL_FORMATS,
        help="names and blocks, a block a line, or a label a line (default: found)",
    )
    return add


def _add_model(parser: argparse.ArgumentParser, options: dict[str, Option] = MODEL_FLAGS) -> None:
    group = parser.add_argument_group("the model")
    _add_options(group, options)
    group.add_argument(
        "--covariate",
        help="same:ATTRIBUTE, difference:ATTRIBUTE, sender:ATTRIBUTE, receiver:ATTRIBUTE, network:FILE, reciprocity "
        "or shared_partners",
        **_TERMS,
    )
    group.add_argument(
        "--missing",
        choices=MISSING_VALUES,
        help="vertices that lack a label or value: an error (default), dropped, or a block",
    )


def _add_partitions(parser: argparse.ArgumentParser, algorithms: str = "") -> Any:
    add = _add_labels(parser, "the partitions", nargs="+", action="extend", default=[])
    add(
        "--algorithm",
        nargs="+",
        action="extend",
        default=[],
        choices=DETECTORS,
        metavar="NAME",
        help=algorithms + ", ".join(DETECTORS),
    )
    add(
        "--time-limit",
        type=_seconds,
        metavar="SECONDS",
        help="for each of igraph's algorithms, or inf (default: a minute for label_prop, else ten)",
    )
    return add


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bccm",
        description="The block-constrained configuration model: exact fitting, sampling, testing and block detection.",
        epilog="'bccm COMMAND --help' gives each command's flags, with examples.",
    )
    parser.add_argument("--version", action="version", version=f"bccm {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    commands = {
        name: subparsers.add_parser(
            name,
            help=summary,
            usage=f"%(prog)s {'MODEL ' * (name == 'score')}GRAPH [options]",
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="examples:\n" + "\n".join(f"  bccm {name} {example}" for example in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        for name, (summary, examples) in _COMMANDS.items()
    }
    commands["score"].add_argument("model", metavar="MODEL", help="a file that --save wrote")
    for name, command in commands.items():
        _add_graph(command, or_model=name in ("fit", "test", "check", "sample", "plot"))
        command.add_argument("--json", action="store_true", help="print the result as JSON")
        if name not in ("fit", "score"):
            default = "0" if name in ("plot", "report") else "a new one, which is printed"
            command.add_argument("--seed", type=_whole_number(0), metavar="N", help=f"default: {default}")
        if name in ("test", "check", "detect", "report"):
            command.add_argument(
                "--cores", type=_whole_number(1), metavar="N", help="default: all; the result is the same"
            )
        if name in ("fit", "detect"):
            command.add_argument(
                "--save", metavar="MODEL", help="write the fitted model, as .json or .json.gz"
            )
        if name in ("fit", "test", "check", "sample", "plot"):
            _add_labels(command, "the partition (default: one block)")
            _add_model(command)
    _add_own_flags(commands)
    return parser


def _add_own_flags(commands: dict[str, argparse.ArgumentParser]) -> None:
    positive = {"type": _whole_number(1), "metavar": "N"}
    add = commands["fit"].add_argument_group("with covariates").add_argument
    add("--select", action="store_true", help="also add the terms one by one, in order of their gain")
    add(
        "--table",
        metavar="FILE",
        nargs="+",
        action="extend",
        default=[],
        help="write the coefficients: .csv, .md or .tex",
    )
    add("--figure", metavar="FILE", help="draw them, as .png, .pdf or .svg")

    add = commands["report"].add_argument
    add("-o", "--output", metavar="FILE", default="report.html", help="default: report.html")
    add("--name", help="the data set's name on the page (default: the file's)")
    _add_partitions(commands["report"], "beside the model's own search: ")
    _add_model(commands["report"], {})
    add("--write-labels", metavar="FILE", help="write each vertex's block in each partition, as CSV")
    add("--blocks", choices=SEARCHED_STRUCTURES, help="default: directed if the edges clearly flow one way")
    add(
        "--degrees",
        choices=tuple(DEGREES),
        help="for the covariates (default: observed); sender: needs regular",
    )
    add(
        "--family",
        choices=tuple(FAMILIES),
        help="the urn that leads (default: polya if the counts are bursty)",
    )

    add = _add_partitions(commands["compare"])
    add(
        "--combine",
        help="also rank no blocks, and up to so many attributes crossed (default: 2 with a table of them)",
        **positive,
    )
    _add_model(commands["compare"])
    commands["compare"].add_argument(
        "--criterion",
        choices=RANKINGS,
        default="aic",
        help="what to rank by (default: aic); evidence is fair to found blocks",
    )

    add = commands["test"].add_argument
    add(
        "--kind",
        choices=("lr", "permutation", "gof", "links", "intervals"),
        default="lr",
        help="bootstrap and permutation (default), permutation alone, goodness of fit, links, or intervals for omega",
    )
    add("--samples", default=999, help="bootstrap samples, and shuffles (default: 999)", **positive)
    add(
        "--null-labels",
        metavar="FILE",
        help="lr, permutation: the coarser partition (default: one block, or regular degrees if that is the model)",
    )
    add(
        "--null-attribute",
        metavar="NAME",
        help="lr, permutation: the coarser partition, from a vertex attribute",
    )
    add(
        "--null-column",
        metavar="COLUMN",
        help="lr, permutation: the coarser partition's column in its file, or in --labels",
    )
    add("--null-covariate", help="lr: the null model's terms (default: none, and the same blocks)", **_TERMS)
    add(
        "--dyad",
        nargs=2,
        action="append",
        metavar=("FROM", "TO"),
        help="links: a dyad to test, by name; may be repeated (default: all occupied)",
    )
    add(
        "--adjust",
        choices=ADJUSTMENTS,
        default="bh",
        help="links: the adjustment for multiple tests (default: bh)",
    )
    add("--level", type=float, default=0.95, help="intervals: the confidence level (default: 0.95)")
    add("-o", "--output", metavar="FILE", help="links, intervals: write the whole table as CSV")
    add(
        "--by-degree",
        action=argparse.BooleanOptionalAction,
        help="shuffle only among vertices of similar degree (default: if the labels follow the degrees)",
    )
    add("--backbone", metavar="FILE", help="links: write those with significantly many edges, as a graph")
    add("--alpha", type=float, default=0.05, help="the backbone's largest adjusted p-value (default: 0.05)")

    add = commands["check"].add_argument
    add("--samples", default=199, help="how many graphs to draw (default: 199)", **positive)
    add(
        "--level", type=float, default=0.95, help="the share of them that each interval holds (default: 0.95)"
    )
    add("-o", "--output", metavar="FILE", help="write the table as CSV")
    add("--figure", metavar="FILE", help="draw it, as .png, .pdf or .svg")
    commands["check"].set_defaults(kind="check")

    add = commands["sample"].add_argument
    add("-o", "--output", metavar="FILE", help=".csv, .tsv, .graphml or .gexf (default: print CSV)")
    add("--edges", help="how many edges to draw (default: the model's)", **positive)

    add = commands["plot"].add_argument
    add("-o", "--output", metavar="FILE", required=True, help=".png, .pdf or .svg")
    add(
        "--kind",
        choices=("network", "blocks", "omega"),
        default="network",
        help="the vertices (default), where the blocks exceed expectation, or a heat map",
    )

    _add_labels(commands["detect"], "a partition to start from")
    add = commands["detect"].add_argument
    add(
        "--criterion",
        choices=tuple(CRITERIA),
        default="evidence",
        help="default: evidence; mdl misses small blocks and takes bursts for blocks, and aic and bic also fit noise",
    )
    add("--family", choices=tuple(FAMILIES), help="default: the one with the better evidence")
    add("--blocks", choices=SEARCHED_STRUCTURES, default="symmetric", help="default: symmetric")
    add("--n-blocks", help="a fixed number of blocks", **positive)
    add("--restarts", help="independent searches (default: 4 on small graphs, else 1)", **positive)
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="write the labels and their probabilities: .csv, .tsv, .graphml or .gexf",
    )
    add("--membership", metavar="FILE", help="write each vertex's probability of every block, as CSV")
    add("--hierarchy", metavar="FILE", help="write each vertex's group at coarser and coarser levels, as CSV")
