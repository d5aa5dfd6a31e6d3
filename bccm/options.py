"""The algorithms, formats and options, each named once. The commands, the config and the docs read these tables."""

from __future__ import annotations

import inspect
import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from math import inf
from typing import Any, TypeVar

from bccm.errors import InputError, check_choice, option


@dataclass(frozen=True)
class Algorithm:
    """One of igraph's algorithms: a method of its Graph, whose argument named `weights` takes the counts.

    Attributes
    ----------
    keeps_direction, needs_connected
        Whether it is given a directed graph as it is, and whether it is defined only on a connected one.
    max_vertices, max_dyads
        Past either, one run would take many minutes.
    max_blocks
        The most blocks that it can find.
    time_limit
        The seconds after which a run is stopped, unless the user says otherwise.
    """

    method: str
    is_random: bool = True
    arguments: Mapping[str, Any] = field(default_factory=dict)
    weights: str = "weights"
    keeps_direction: bool = False
    needs_connected: bool = False
    max_vertices: float = inf
    max_dyads: float = inf
    time_limit: float = 600
    max_blocks: float = inf


ALGORITHMS = {
    "fast_greedy": Algorithm("community_fastgreedy", is_random=False, max_vertices=50_000),
    "infomap": Algorithm(
        "community_infomap", weights="edge_weights", keeps_direction=True, max_dyads=500_000
    ),
    # On a directed graph, labels can chase each other round a cycle for ever.
    "label_prop": Algorithm("community_label_propagation", keeps_direction=True, time_limit=60),
    "spinglass": Algorithm(
        "community_spinglass", needs_connected=True, max_vertices=2_000, max_dyads=100_000, max_blocks=25
    ),
    "louvain": Algorithm("community_multilevel"),
    "leiden": Algorithm("community_leiden", arguments={"objective_function": "modularity"}),
    "walktrap": Algorithm("community_walktrap", is_random=False, max_vertices=20_000),
}
# The name of the model's own search, wherever it stands beside igraph's algorithms.
BCCM_SEARCH = "bccm"
DETECTORS = (*ALGORITHMS, BCCM_SEARCH)
RANDOM_DETECTORS = (*(name for name, each in ALGORITHMS.items() if each.is_random), BCCM_SEARCH)


@dataclass(frozen=True)
class InputKind:
    """A kind of input, and the fields of `ReadOptions` that it `takes`. `ReadOptions.check_for` refuses all others."""

    title: str
    takes: frozenset[str]


@dataclass(frozen=True)
class Format(InputKind):
    """A kind of graph file, which the module of its name in `bccm.io.formats` reads.

    `signature` is a pattern that the top of such a file matches. It counts for more than the `suffixes`.
    """

    suffixes: tuple[str, ...] = ()
    signature: bytes | None = None


# The options about a graph. Each set adds to the last what more the input must have: weights, a record with named
# fields for each edge, and columns that hold its ends.
_GRAPH = frozenset(
    {
        "directed",
        "self_loops",
        "drop_loops",
        "two_mode",
        "binary",
        "pairs_once",
        "unit",
        "vertices",
        "vertex_column",
    }
)
_WEIGHTS = _GRAPH | {"sign"}
_WINDOW = frozenset({"time", "time_format", "start", "end"})
_RECORDS = _WEIGHTS | _WINDOW | {"count", "relation", "unlisted"}
_COLUMNS = _RECORDS | {"source", "target"}
# The options about a file.
_TEXT = frozenset({"format", "encoding"})
_TABLE = _TEXT | {"header", "sheet"}

FORMATS = {
    "edgelist": Format("an edge list", _COLUMNS | _TABLE),
    "matrix": Format("a matrix", _WEIGHTS | _TABLE | {"unlisted"}),
    "rda": Format(
        "R data",
        _COLUMNS | {"format", "network"},
        (".rda", ".rds", ".rdata"),
        rb"\A(RD[XAB][23]\n|X\n[\x02\x03]|A\n[23]\n\d+\n)",
    ),
    "mtx": Format("Matrix Market", _WEIGHTS | _TEXT, (".mtx",), rb"\A\s*%%MatrixMarket"),
    "gexf": Format("GEXF", _RECORDS | _TEXT, (".gexf",), rb"\A\s*(<[?!](?s:.*))?<(\w+:)?gexf\b"),
    "graphml": Format("GraphML", _RECORDS | _TEXT | {"network"}, (".graphml",), rb"\A\s*<(?s:.*)<?graphml"),
    "pajek": Format(
        "Pajek", (_RECORDS - _WINDOW) | _TEXT | {"network"}, (".paj",), rb"(?im)^[ \t]*\*vertices\s+\d"
    ),
    "gml": Format("GML", _RECORDS | _TEXT | {"network"}, (".gml",), rb"(?m)^[ \t]*graph\s*\["),
    "dl": Format(
        "UCINET DL",
        _WEIGHTS | _TEXT | {"network", "relation", "unlisted"},
        (".dl",),
        rb"(?i)\A\s*dl[\s,]+(n[rcm]?[\s=]+\d|format\b|labels\b)",
    ),
    "sif": Format("SIF", _GRAPH | _TEXT | {"count", "relation"}, (".sif",)),
    "lgl": Format("LGL", _WEIGHTS | _TEXT | {"count", "unlisted"}, (".lgl",)),
    "adjlist": Format("an adjacency list", _RECORDS | _TEXT, (".adjlist", ".adj"), rb"\A#.*\n# GMT "),
}
# What a file may turn out to be or to hold. These narrow down what its format takes.
DELIMITED_TEXT = InputKind("a text file", (_COLUMNS | _TABLE) - {"sheet"})
WORKBOOK = InputKind("a workbook", (_COLUMNS | _TABLE) - {"encoding"})
MATRIX = InputKind("a matrix", _WEIGHTS | _TABLE | {"network"})
MATRIX_OF_CELLS = InputKind("a matrix", MATRIX.takes | {"unlisted"})
ATTRIBUTED_GRAPH = InputKind("a graph with attributes", _RECORDS | _TEXT | {"network"})
# Python's objects. A DataFrame may turn out to be a `MATRIX` too.
MULTIGRAPH = InputKind("a Multigraph", _GRAPH)
LIBRARY_GRAPH = InputKind("an igraph or networkx graph", _RECORDS)
ARRAY = InputKind("a numpy or scipy matrix", _WEIGHTS)
DATA_FRAME = InputKind("a DataFrame", _COLUMNS | {"format"})

# The defaults: the folds of a cross-validation; and how many missing ties are listed, in a table and on a page.
FOLDS, TOP, TOP_ON_PAGE = 5, 100, 10

TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
TIME_UNITS = (*TICKS_PER_SECOND, "excel")
SIGNS = ("positive", "negative")
UNLISTED = ("zero", "unobserved")
LABEL_FORMATS = ("table", "communities", "lines")

STRUCTURES = ("symmetric", "directed", "homophily", "in_block")
SEARCHED_STRUCTURES = STRUCTURES[:2]
FAMILIES = {"wallenius": "Wallenius' urn", "polya": "Pólya's urn"}
DEGREES = ("observed", "regular", "fitted")
LIKELIHOODS = ("exact", "multinomial")
# Each convention, with the likelihood that it uses by default.
CONVENTIONS = {"standard": "exact", "paper": "multinomial"}
# Each criterion of the search, with the attribute of a fitted model that holds it.
CRITERIA = {"evidence": "log_evidence", "mdl": "description_length", "aic": "aic", "bic": "bic"}
INFORMATION_CRITERIA = ("aic", "bic")
RANKINGS = (*INFORMATION_CRITERIA, "evidence")
# A data set's analysis can also choose the urn by whether the counts are overdispersed.
LEADING_FAMILIES = ("auto", *FAMILIES)
VERTEX_TERMS = ("same", "difference", "sender", "receiver")
# A column of the graph's own table of pairs, and its logarithm.
COLUMN_TERMS = ("column", "log")
# Terms that are computed from the graph that they explain.
SELF_MADE_TERMS = ("reciprocity", "shared_partners")
MISSING_VALUES = ("error", "drop", "block")
ADJUSTMENTS = ("bh", "holm", "bonferroni", "none")


def split_term(text: str) -> tuple[str, str]:
    """The kind of a covariate as commands and the config state it, and its attribute, column or file."""
    kind, _, argument = text.partition(":")
    kind = kind.strip().replace("-", "_")
    if kind not in ((*VERTEX_TERMS, *COLUMN_TERMS, "network") if argument else SELF_MADE_TERMS):
        forms = [f"{each}:ATTRIBUTE" for each in VERTEX_TERMS] + [f"{each}:COLUMN" for each in COLUMN_TERMS]
        forms += ["network:FILE", *SELF_MADE_TERMS]
        raise InputError(f"{text!r} is no term; the forms are {', '.join(forms)}")
    return kind, argument.strip()


def named_terms(texts: Iterable[str]) -> dict[str, str]:
    """Terms by their default names. Those that would share a name keep their kind and their whole path in it.

    >>> list(named_terms(["same:site", "column:rta", "log:km", "network:data/friends.csv.gz"]))
    ['same site', 'rta', 'log km', 'friends']
    """
    names = {text: _short_name(text) for text in texts}
    uses = Counter(names.values())
    return {name if uses[name] == 1 else text.replace(":", " ", 1): text for text, name in names.items()}


def _short_name(text: str) -> str:
    kind, argument = split_term(text)
    if kind == "network":
        file, item = split_object(argument)
        return item or re.sub(r"(?i)(?<=.)(\.\w+)?(\.(gz|bz2|xz|zip))?$", "", os.path.basename(file), count=1)
    return argument if kind == "column" else text.replace(":", " ", 1)


def checked_unit(unit: Any) -> float | str:
    """A unit as "auto" or as a float. Commands and configs give a number as text."""
    if isinstance(unit, str) and unit == "auto":
        return unit
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(unit, bool) and 0 < float(unit) < inf:
            return float(unit)
    raise InputError(f"{option('unit')} must be a number above 0, or 'auto', not {unit!r}")


def split_object(path: object) -> tuple[str, str | None]:
    """The file in a path, and the R object that the path names after a #, if any.

    >>> split_object("school.rda#classes"), split_object("wave#2.csv")
    (('school.rda', 'classes'), ('wave#2.csv', None))
    """
    match = re.fullmatch(r"(?i)(.+\.(?:rda|rds|rdata)(?:\.\w+)?)#(.+)", str(path))
    return (match[1], match[2]) if match else (str(path), None)


@dataclass(frozen=True)
class Option:
    """What an option takes, and its help text.

    `kind` is "switch", "column", "text", "value" (a number or text), or the allowed values.
    """

    kind: str | Collection[str]
    meaning: str


def _option(kind: str | Collection[str], meaning: str, default: Any = None) -> Any:
    return field(default=default, metadata={"option": Option(kind, meaning)})


def options_of(record: Any) -> dict[str, Option]:
    """The options among the fields of `ReadOptions` or `FitOptions`, by name."""
    return {each.name: each.metadata["option"] for each in fields(record) if each.metadata}


def _check_choices(record: Any) -> None:
    for name, each in options_of(record).items():
        is_unset = getattr(record, name) is None and getattr(type(record), name) is None
        if not isinstance(each.kind, str) and not is_unset:
            check_choice(name, getattr(record, name), each.kind)


@dataclass(frozen=True)
class ReadOptions:
    """What a user can say about a graph. Each option is an argument, a flag and a config key.

    `path` names the input in warnings.
    """

    path: str
    directed: bool | None = _option(
        "switch", "Required if the file does not say. False drops the direction of a directed file."
    )
    self_loops: bool | None = _option(
        "switch", "Whether loops are possible. By default they are if the graph has one."
    )
    source: str | int | None = _option("column", "The column of the sources, by title or by position from 1.")
    target: str | int | None = _option("column", "The column of the targets.")
    count: str | int | None = _option(
        "column", "The column or edge attribute of the counts, or 'none' for one edge a row."
    )
    header: bool | None = _option("switch", "Whether the first row of an edge list holds titles.")
    format: str | None = _option(FORMATS, "By default found from the content and the name.")
    encoding: str | None = _option(
        "text",
        "The code page of text that is neither UTF-8 nor UTF-16, such as cp1250; Windows-1252 by default.",
    )
    sheet: str | None = _option("text", "The sheet of a workbook that has several.")
    network: str | int | None = _option(
        "column", "Which of a file's networks or an archive's files, by name or position from 1."
    )
    relation: str | int | None = _option("column", "Which kind of tie to take; by default all are added up.")
    two_mode: bool | None = _option(
        "switch",
        "Whether sources or rows are one kind of vertex, and targets or columns another. By default as marked.",
    )
    sign: str | None = _option(
        SIGNS, "Which ties of a signed network to take; a negative weight then counts by its absolute value."
    )
    unit: float | str | None = _option(
        "value",
        "How much weight makes one edge, for amounts such as tonnes; 'auto' is a tenth of the median positive weight.",
    )
    unlisted: str | None = _option(
        UNLISTED,
        "What the pairs that a table leaves out are, and a matrix's empty cells; in a list, zero by default.",
    )
    time: str | int | None = _option(
        "column", "The column or edge attribute of the times, in a log of events."
    )
    time_format: str | None = _option(
        "value",
        "How the times are written: a strptime pattern such as %y/%m/%d; s, ms, us or ns since 1970; or excel.",
    )
    start: float | str | None = _option(
        "value", "Take only the events from this time on: a number, or a date such as 2024-03-31."
    )
    end: float | str | None = _option(
        "value", "Take only the events before this time. All vertices of the log stay."
    )
    binary: bool | None = _option("switch", "Count each occupied dyad once, whatever its weight.")
    pairs_once: bool | None = _option(
        "switch",
        "Read as undirected, and give a pair that is listed in both directions the larger count, not the sum.",
    )
    drop_loops: bool | None = _option(
        "switch",
        "Leave out the rows that pair a vertex with itself, or a matrix's diagonal. The vertices stay.",
    )

    vertices: str | None = _option(
        "text",
        "A table with a row for each vertex, whose columns become its attributes; in Python also a DataFrame.",
    )
    vertex_column: str | int | None = _option(
        "column", "The column of vertex names in that table, or in the label file of a command."
    )

    def __post_init__(self) -> None:
        _check_choices(self)
        if self.unit is not None:
            object.__setattr__(self, "unit", checked_unit(self.unit))
            if self.binary:
                raise InputError(f"{option('binary')} ignores the weights, so leave out {option('unit')}")
        if self.time_format not in (None, *TIME_UNITS) and "%" not in str(self.time_format):
            raise InputError(
                f"{option('time_format')} must be a strptime pattern such as '%y/%m/%d', or one of "
                f"{', '.join(TIME_UNITS)}; not {self.time_format!r}"
            )
        for name in ("time_format", "start", "end"):
            if getattr(self, name) is not None and self.time is None:
                raise InputError(
                    f"{option(name)} needs {option('time')}, the column or edge attribute of the times"
                )
        if self.pairs_once and self.directed:
            raise InputError(f"{option('pairs_once')} makes the graph undirected, so it cannot be directed")
        if self.two_mode and self.self_loops:
            raise InputError(f"a two-mode graph has no loops; leave out {option('self_loops', True)}")
        if self.drop_loops and (self.self_loops or self.two_mode):
            other = option("self_loops" if self.self_loops else "two_mode", True)
            raise InputError(f"{option('drop_loops', True)} does not go with {other}; leave one out")
        if self.vertex_column is not None and self.vertices is None:
            raise InputError(
                f"{option('vertex_column')} names a column of {option('vertices')}, which is not set"
            )

    def check_for(self, kind: InputKind) -> None:
        """Refuse any option that is set, but that this kind of input does not take."""
        takes = kind.takes | {"encoding"} if names_text_file(self.vertices) else kind.takes
        if self.unlisted == "zero":
            takes |= {"unlisted"}
        for name in options_of(ReadOptions):
            if name not in takes and getattr(self, name) is not None:
                raise InputError(f"{option(name)} does not apply to {kind.title}; leave it out")


def names_text_file(path: object) -> bool:
    """Whether this is the path of a file that has an encoding, to judge by its name."""
    is_path = isinstance(path, str | os.PathLike)
    return is_path and not re.search(r"(?i)\.(xlsx|rda|rds|rdata)(\.\w{2,3})?(#.*)?$", str(path))


@dataclass(frozen=True)
class FitOptions:
    """How a partition is to be fitted. Each option is an argument of `fit` and a flag."""

    blocks: str = _option(STRUCTURES, "Which dyads share a propensity; symmetric by default.", "symmetric")
    degrees: str = _option(
        DEGREES,
        "Observed, the default; regular, for the same weight on every dyad; or fitted along with the rest.",
        "observed",
    )
    likelihood: str | None = _option(LIKELIHOODS, "By default the convention's own.")
    convention: str = _option(
        CONVENTIONS, "Standard, the default, or the rules that give the paper's printed numbers.", "standard"
    )
    family: str = _option(
        FAMILIES,
        "The urn: wallenius, the paper's and the default, or polya for overdispersed counts.",
        "wallenius",
    )

    def __post_init__(self) -> None:
        _check_choices(self)
        if (
            self.degrees == "fitted"
            and self.family == "wallenius"
            and (self.convention == "paper" or self.likelihood == "exact")
        ):
            raise InputError(
                f"{option('degrees', 'fitted')} has only the multinomial likelihood, and the standard convention"
            )
        if self.family == "polya" and (self.convention == "paper" or self.likelihood == "multinomial"):
            raise InputError(
                "the paper's convention and the multinomial likelihood are for the family 'wallenius'"
            )


Function = TypeVar("Function", bound=Callable[..., Any])


def takes_read_options(function: Function) -> Function:
    """Spell out a function's `**options` in its signature, and where its docstring says {options}."""
    options = options_of(ReadOptions)
    own = inspect.signature(function)
    named = [each for each in own.parameters.values() if each.kind != each.VAR_KEYWORD]
    keyword = inspect.Parameter.KEYWORD_ONLY
    added = [inspect.Parameter(name, keyword, default=None) for name in options if name not in own.parameters]
    function.__signature__ = own.replace(parameters=named + added)  # type: ignore[attr-defined]
    listing = "\n".join(
        f"{name}\n    {each.meaning}"
        + ("" if isinstance(each.kind, str) else f" One of {', '.join(each.kind)}.")
        for name, each in options.items()
    )
    function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("{options}", listing)
    return function
