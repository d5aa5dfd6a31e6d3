"""The commands, with their flags and help texts. Nothing heavy is imported here, so that --help is quick."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from bccm import __version__
from bccm.options import (
    ADJUSTMENTS,
    CRITERIA,
    DEGREES,
    DETECTORS,
    FAMILIES,
    FOLDS,
    FORMATS,
    LABEL_FORMATS,
    MISSING_VALUES,
    RANKINGS,
    SEARCHED_STRUCTURES,
    TOP,
    TOP_ON_PAGE,
    FitOptions,
    Option,
    ReadOptions,
    options_of,
)

# `directed` is left out, since it becomes the two flags --directed and --undirected.
READ_FLAGS = {name: option for name, option in options_of(ReadOptions).items() if name != "directed"}
MODEL_FLAGS = options_of(FitOptions)
# For a flag that takes several values, and may be repeated.
_SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
# The commands that work on one model, which they fit or load.
_MODEL_COMMANDS = ("fit", "test", "check", "sample", "plot")
# The arguments of the commands that take more than a graph.
_OPERANDS = {"score": "MODEL GRAPH", "agree": "FIRST SECOND"}

# Each command's summary, and the examples in its help.
_COMMANDS = {
    "report": (
        "analyse a graph, and write the findings as one HTML page",
        [
            "edges.csv --directed --vertices people.csv --attribute team site --covariate difference:age --missing drop"
        ],
    ),
    "fit": (
        "fit the model to a graph and a partition, and give its block matrix and scores",
        [
            "edges.csv --labels departments.csv --directed",
            "edges.csv --labels teams.csv --directed --save model.json --json",
            "edges.csv --directed --vertices people.csv --covariate same:team difference:age --table terms.md",
        ],
    ),
    "compare": (
        "rank several partitions by AIC, BIC, evidence or cross-validation",
        [
            "edges.csv --directed --labels departments.csv teams.csv --algorithm louvain infomap bccm --seed 0",
            "edges.csv --directed --vertices people.csv --attribute team site --missing block",
            "edges.csv --directed --labels departments.csv teams.csv --algorithm bccm --cross-validate --seed 0",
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
        "compare the graph with samples from its model, to see what the model misses",
        ["edges.csv --directed --labels teams.csv --family polya --samples 39 --seed 1 --figure check.png"],
    ),
    "sample": (
        "draw a random graph, exactly, from a saved model or from a fit",
        [
            "model.json --seed 1 --output sample.csv",
            "edges.csv --directed --labels teams.csv --seed 1 --output sample.graphml",
        ],
    ),
    "score": (
        "say how well a saved model predicts another graph, and give that graph's log-probability",
        ["model.json sample.csv"],
    ),
    "predict": (
        "list the likeliest missing ties, or score given pairs",
        [
            "edges.csv --directed --top 20 --seed 0 --output missing.csv",
            "edges.csv --directed --pairs missing.csv --seed 1",
        ],
    ),
    "agree": (
        "say how far two partitions agree, each from a label file or a saved model",
        ["teams.csv departments.csv", "model.json departments.csv"],
    ),
    "plot": (
        "draw the network, its blocks or the block matrix",
        [
            "edges.csv --directed --labels teams.csv --output network.png",
            "model.json --kind omega --output omega.pdf",
        ],
    ),
    "detect": (
        "search for the blocks that fit the graph best",
        [
            "edges.csv --directed --seed 0 --output found.csv --membership chances.csv --hierarchy levels.csv",
            "edges.csv --directed --n-blocks 2 --blocks directed --seed 0",
        ],
    ),
}


class _Once(argparse.Action):
    """Stores a flag's value. argparse would drop an earlier value without a word; this notes it in `dropped`."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        is_switch = self.nargs == 0
        words = str(option_string) if is_switch else f"{option_string} {values}"
        before = vars(namespace).setdefault("given", {}).get(self.dest, words)
        namespace.given[self.dest] = words
        if before != words:
            vars(namespace).setdefault("dropped", []).append(
                f"{before} is not used, since {words} comes after it"
            )
        setattr(namespace, self.dest, not words.startswith("--no-") if is_switch else values)


class _Switch(_Once, argparse.BooleanOptionalAction):
    """A pair of flags such as --header and --no-header."""


def _whole_number(least: int) -> Callable[[str], int]:
    """A parser of whole numbers that are at least `least`."""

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


_POSITIVE: dict[str, Any] = {"type": _whole_number(1), "metavar": "N"}


def _add_options(group: argparse._ArgumentGroup, options: dict[str, Option]) -> None:
    """Add a flag for each of these options, which Python and the config share with the command."""
    for name, option in options.items():
        settings: dict[str, Any]
        if option.kind == "switch":
            settings = {"action": _Switch}
        elif option.kind == "column":
            settings = {"metavar": "COLUMN"}
        elif option.kind == "text":
            settings = {"metavar": "NAME"}
        elif option.kind == "value":
            settings = {"metavar": name.upper()}
        else:
            settings = {"choices": tuple(option.kind)}
        if name in ("network", "relation"):
            settings["metavar"] = "NAME"
        elif name == "vertices":
            settings["metavar"] = "FILE"
        meaning = option.meaning[0].lower() + option.meaning[1:].removesuffix(".").replace("%", "%%")
        group.add_argument(f"--{name.replace('_', '-')}", help=meaning, **settings)


def _add_graph(parser: argparse.ArgumentParser, or_model: bool) -> None:
    formats = ", ".join(each.title for each in FORMATS.values())
    parser.add_argument(
        "graph", metavar="GRAPH", help=f"{formats}; or a saved model" if or_model else formats
    )
    group = parser.add_argument_group("reading the graph")
    add = group.add_argument
    add(
        "--directed",
        action="store_true",
        help="the edges have a direction; if the file does not say, give this or --undirected",
    )
    add(
        "--undirected",
        action="store_true",
        help="the edges have no direction; that of a directed file is dropped",
    )
    _add_options(group, READ_FLAGS)


def _add_labels(
    parser: argparse.ArgumentParser, title: str, several: bool = False
) -> argparse._ArgumentGroup:
    """Add a group with the flags that name one partition, or several."""
    group = parser.add_argument_group(title)
    add = group.add_argument
    how_many = _SEVERAL if several else {}
    add("--labels", metavar="FILE", help="a file that gives each vertex's block", **how_many)
    add(
        "--attribute",
        metavar="NAME",
        help="a vertex attribute whose values are the blocks; site+team has a block for each combination",
        **how_many,
    )
    column_help = "the column of the label file that holds the blocks"
    add(
        "--label-column",
        metavar="COLUMN",
        action="append",
        help=f"{column_help}; may be repeated" if several else column_help,
    )
    _add_label_file_flags(group)
    return group


def _add_label_file_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--label-sheet", metavar="NAME", help="the sheet to read, if the label file is a workbook")
    add(
        "--label-format",
        choices=LABEL_FORMATS,
        help="what a line of the label file holds: a vertex and its block, the members of a block, or one label "
        "(default: recognised from the file)",
    )


def _add_model(parser: argparse.ArgumentParser, options: dict[str, Option] = MODEL_FLAGS) -> None:
    group = parser.add_argument_group("the model")
    _add_options(group, options)
    group.add_argument(
        "--covariate",
        metavar="TERM",
        help="same:ATTRIBUTE, difference:ATTRIBUTE, sender:ATTRIBUTE, receiver:ATTRIBUTE, column:COLUMN or log:COLUMN "
        "of the graph's own table, network:FILE, reciprocity or shared_partners",
        **_SEVERAL,
    )
    group.add_argument(
        "--missing",
        choices=MISSING_VALUES,
        help="what to do with vertices that lack a label or value: stop with an error (default), drop them, "
        "or make a block of them",
    )


def _add_partitions(parser: argparse.ArgumentParser, algorithm_help: str) -> argparse._ArgumentGroup:
    """Add a group with the flags that name several partitions, given or to be found by algorithms."""
    group = _add_labels(parser, "the partitions", several=True)
    group.add_argument(
        "--algorithm",
        choices=DETECTORS,
        metavar="NAME",
        help=f"{algorithm_help}: {', '.join(DETECTORS)}",
        **_SEVERAL,
    )
    group.add_argument(
        "--time-limit",
        type=_seconds,
        metavar="SECONDS",
        help="how long each igraph algorithm may run, or inf (default: 60 for label_prop, else 600)",
    )
    return group


def make_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line, with a subparser for each command."""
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
            usage=f"%(prog)s {_OPERANDS.get(name, 'GRAPH')} [options]",
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="examples:\n" + "\n".join(f"  bccm {name} {example}" for example in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        for name, (summary, examples) in _COMMANDS.items()
    }
    for command in commands.values():
        command.register("action", None, _Once)
    commands["score"].add_argument("model", metavar="MODEL", help="a file that --save wrote")
    for name, command in commands.items():
        if name != "agree":
            _add_graph(command, or_model=name in _MODEL_COMMANDS)
        command.add_argument("--json", action="store_true", help="print the result as JSON")
        if name not in ("fit", "agree"):
            default = "0" if name in ("plot", "report", "score") else "a new one, which is printed"
            command.add_argument(
                "--seed", type=_whole_number(0), metavar="N", help=f"the random seed (default: {default})"
            )
        if name in ("test", "check", "detect", "predict", "report"):
            command.add_argument(
                "--cores",
                help="how many cores to use (default: all); the result does not depend on it",
                **_POSITIVE,
            )
        if name in ("fit", "detect"):
            command.add_argument(
                "--save", metavar="MODEL", help="write the fitted model, as .json or .json.gz"
            )
        if name in _MODEL_COMMANDS:
            _add_labels(command, "the partition (default: one block)")
            _add_model(command)
    _add_fit_flags(commands["fit"])
    _add_report_flags(commands["report"])
    _add_compare_flags(commands["compare"])
    _add_test_flags(commands["test"])
    _add_check_flags(commands["check"])
    _add_sample_flags(commands["sample"])
    _add_plot_flags(commands["plot"])
    _add_detect_flags(commands["detect"])
    _add_predict_flags(commands["predict"])
    _add_agree_flags(commands["agree"])
    return parser


def _add_fit_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("with covariates").add_argument
    add(
        "--select",
        action="store_true",
        help="also rank the terms, by adding them one at a time in order of their gain",
    )
    add("--table", metavar="FILE", help="write the coefficients, as .csv, .md or .tex", **_SEVERAL)
    add("--figure", metavar="FILE", help="draw the coefficients, as .png, .pdf or .svg")


def _add_report_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        default="report.html",
        help="the page to write (default: report.html)",
    )
    add("--name", help="the data set's name on the page (default: the file's name)")
    _add_partitions(parser, "the algorithms to run beside bccm's search")
    _add_model(parser, options={})
    add("--write-labels", metavar="FILE", help="write each vertex's block in each partition, as CSV")
    add(
        "--blocks",
        choices=SEARCHED_STRUCTURES,
        help="the block structure (default: directed if that clearly predicts hidden pairs better)",
    )
    add(
        "--degrees",
        choices=tuple(DEGREES),
        help="the degrees of the model with covariates (default: observed); a sender: term needs regular",
    )
    add(
        "--family",
        choices=tuple(FAMILIES),
        help="the urn on which the findings rest (default: polya if the counts are overdispersed)",
    )
    _add_folds(parser)
    add("--top", help=f"how many missing ties to list (default: {TOP_ON_PAGE})", **_POSITIVE)
    add("--pairs", metavar="FILE", help="list the likeliest among these pairs: a table of source and target")


def _add_compare_flags(parser: argparse.ArgumentParser) -> None:
    _add_partitions(parser, "the algorithms to run").add_argument(
        "--combine",
        help="also rank the model without blocks, and every combination of up to N attributes "
        "(default: 2 if there is a vertex table)",
        **_POSITIVE,
    )
    _add_model(parser)
    parser.add_argument(
        "--criterion",
        choices=RANKINGS,
        default="aic",
        help="the score to rank by (default: aic); evidence also suits blocks that were found in this graph",
    )
    parser.add_argument(
        "--cross-validate",
        action="store_true",
        help="rank by how well hidden pairs are predicted; each algorithm runs anew in each fold",
    )
    _add_folds(parser)


def _add_folds(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--folds",
        type=_whole_number(2),
        metavar="N",
        help=f"the folds of the cross-validation (default: {FOLDS})",
    )


def _add_predict_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--top", help=f"how many missing ties to list (default: {TOP})", **_POSITIVE)
    add("--pairs", metavar="FILE", help="score these pairs instead, in order: a table of source and target")
    add("-o", "--output", metavar="FILE", help="write the table as CSV")


def _add_agree_flags(parser: argparse.ArgumentParser) -> None:
    for name in ("first", "second"):
        parser.add_argument(name, metavar=name.upper(), help="a label file, or a model that --save wrote")
    group = parser.add_argument_group("reading label files")
    group.add_argument(
        "--label-column",
        metavar="COLUMN",
        action="append",
        help="the column that holds the blocks: once for both files, or once for each",
    )
    _add_label_file_flags(group)
    group.add_argument("--vertex-column", metavar="COLUMN", help="the column of the vertex names")
    group.add_argument("--encoding", metavar="NAME", help="the code page, if it is not UTF-8")


def _add_test_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--kind",
        choices=("lr", "permutation", "gof", "links", "intervals"),
        default="lr",
        help="lr (default): the likelihood-ratio test, by bootstrap and by permutation; permutation: the latter alone; "
        "gof: goodness of fit; links: a test of each dyad; intervals: confidence intervals for omega",
    )
    add(
        "--samples",
        default=999,
        help="the number of bootstrap samples, and of permutations (default: 999)",
        **_POSITIVE,
    )
    add(
        "--null-labels",
        metavar="FILE",
        help="for lr and permutation: the null model's coarser partition (default: one block; and regular degrees, "
        "if the tested model has one block too)",
    )
    add(
        "--null-attribute",
        metavar="NAME",
        help="for lr and permutation: the coarser partition, from a vertex attribute",
    )
    add(
        "--null-column",
        metavar="COLUMN",
        help="for lr and permutation: the coarser partition's column, in --null-labels or else in --labels",
    )
    add(
        "--null-covariate",
        metavar="TERM",
        help="for lr: the null model's terms (default: none, with the tested model's blocks)",
        **_SEVERAL,
    )
    add(
        "--dyad",
        nargs=2,
        action="append",
        metavar=("FROM", "TO"),
        help="for links: the two vertices of a dyad to test; may be repeated (default: every dyad that has an edge)",
    )
    add(
        "--adjust",
        choices=ADJUSTMENTS,
        default="bh",
        help="for links: the adjustment for multiple tests (default: bh, Benjamini-Hochberg)",
    )
    add("--level", type=float, default=0.95, help="for intervals: the confidence level (default: 0.95)")
    add("-o", "--output", metavar="FILE", help="for links and intervals: write the whole table as CSV")
    add(
        "--by-degree",
        action=_Switch,
        help="shuffle labels only among vertices of similar degree (default: if the labels depend on the degrees)",
    )
    add(
        "--backbone",
        metavar="FILE",
        help="for links: write the dyads with significantly many edges, as a graph",
    )
    add(
        "--alpha",
        type=float,
        default=0.05,
        help="the largest adjusted p-value of a dyad in the backbone (default: 0.05)",
    )


def _add_check_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--samples", default=199, help="how many graphs to draw (default: 199)", **_POSITIVE)
    add(
        "--level",
        type=float,
        default=0.95,
        help="the share of the samples that each interval holds (default: 0.95)",
    )
    add("-o", "--output", metavar="FILE", help="write the table as CSV")
    add("--figure", metavar="FILE", help="draw the table, as .png, .pdf or .svg")
    parser.set_defaults(kind="check")


def _add_sample_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="write the graph, as .csv, .tsv, .graphml or .gexf (default: print CSV)",
    )
    add("--edges", help="how many edges to draw (default: as many as the model has)", **_POSITIVE)


def _add_plot_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", required=True, help="write the figure, as .png, .pdf or .svg")
    add(
        "--kind",
        choices=("network", "blocks", "omega", "adjacency"),
        default="network",
        help="network (default): the vertices, coloured by block; blocks: where there are more edges than the degrees "
        "explain; omega: a heat map of the block matrix; adjacency: the adjacency matrix, sorted by block",
    )


def _add_detect_flags(parser: argparse.ArgumentParser) -> None:
    _add_labels(parser, "a partition to start from")
    add = parser.add_argument
    add(
        "--criterion",
        choices=tuple(CRITERIA),
        default="evidence",
        help="the score to optimise (default: evidence); mdl misses small blocks and mistakes overdispersion for "
        "blocks, and aic and bic also find blocks in noise",
    )
    add(
        "--family",
        choices=tuple(FAMILIES),
        help="the kind of urn (default: the one with the higher evidence)",
    )
    add(
        "--blocks",
        choices=SEARCHED_STRUCTURES,
        default="symmetric",
        help="the block structure (default: symmetric)",
    )
    add("--n-blocks", help="fix the number of blocks", **_POSITIVE)
    add(
        "--restarts",
        help="the number of independent searches (default: 4 on small graphs, else 1)",
        **_POSITIVE,
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="write each vertex's block and its probability, as .csv, .tsv, .graphml or .gexf",
    )
    add("--membership", metavar="FILE", help="write each vertex's probability of every block, as CSV")
    add("--hierarchy", metavar="FILE", help="write each vertex's group at coarser and coarser levels, as CSV")
