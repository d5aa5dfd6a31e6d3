"""Provoke a message, read the options out of its text, and follow them, in Python and on the command line."""

import ast
import contextlib
import io
import re
import shlex
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import bccm
from bccm.cli import main
from bccm.options import ReadOptions, options_of

FILES = Path(__file__).parent / "files"
# Beside the options of `read_graph`, a case may give these. They are named after their flags.
LABEL_OPTIONS = {"label_column": "column", "label_format": "format", "label_sheet": "sheet"}
FIT_OPTIONS = ("labels", "attribute", "missing")

# In `Case.follow`: the first value that the message gives the option, and the advice to leave it out.
AS_SAID, LEFT_OUT = object(), object()


class Listed(NamedTuple):
    """A value that the message lists apart from the option, as in "set network to one of 'spring', 'autumn'"."""

    value: object


class Known(NamedTuple):
    """A value that only the user knows, such as the code page. The message need only name the option."""

    value: object


@dataclass
class Case:
    """An input, the options `given` at first, words that the message `says`, and the `right` graph in the end.

    `graph` names one of `files`, or of tests/files, or is a function that makes a Python object.
    `follow` has the options to take from the message. A plain value must stand there with its option.
    `edited` has the files, and `retyped` the options, after a change that the message asks for in words.
    `right` lists edges, as "a>b" or undirected as "a-b", each with its count as in "a-b:2"; and isolated vertices.
    Each unobserved pair adds one to the number after a question mark, as in "?2".
    `blocks` lists the vertices of each block, as in "a b | c", or as a dict by label.
    """

    graph: str | Callable
    given: dict
    says: str
    follow: dict
    right: str
    files: dict = field(default_factory=dict)
    edited: dict = field(default_factory=dict)
    retyped: dict = field(default_factory=dict)
    blocks: str | dict | None = None

    def __str__(self):
        return f"{self.says} {' '.join(self.follow)}"


class Outcome(NamedTuple):
    """The graph and labels, which are None after an error; the errors and warnings; and the report of what was read."""

    graph: object
    labels: object
    complaints: str
    report: str = ""


def write(files):
    """Put files into the current folder. Each is text, bytes, or a function that gives either."""
    for name, content in files.items():
        content = content() if callable(content) else content
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def located(name):
    return name if Path(name).exists() else str(FILES / name)


def with_paths(options):
    return options | {
        key: located(options[key]) for key in ("labels", "vertices") if type(options.get(key)) is str
    }


class Python:
    """Options are keyword arguments."""

    @staticmethod
    def spellings(name):
        return LABEL_OPTIONS.get(name, name)

    def offers(self, message, name):
        """The values with which the message spells out the option."""
        values = re.findall(rf"\b{self.spellings(name)}=('[^']*'|\w+)", message)
        return list(map(ast.literal_eval, values))

    def run(self, case, options):
        options = with_paths(options)
        reading = {name: value for name, value in options.items() if name in options_of(ReadOptions)}
        of_labels = {key: options[name] for name, key in LABEL_OPTIONS.items() if name in options}
        graph = labels = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", bccm.InputWarning)
            try:
                graph = bccm.as_graph(
                    case.graph() if callable(case.graph) else located(case.graph), **reading
                )
                report = graph.origin
                if options.keys() & FIT_OPTIONS:
                    labels = options.get("attribute") or bccm.read_labels(
                        options["labels"], graph, allow_missing="missing" in options, **of_labels
                    )
                    model = bccm.fit(graph, labels, missing=options.get("missing", "error"))
                    graph, labels = model.graph, model.labels
            except bccm.InputError as error:
                return Outcome(None, None, str(error))
        complaints = [str(each.message) for each in caught if each.category is bccm.InputWarning]
        return Outcome(graph, labels, "\n".join(complaints), report)


class Command:
    """Options are flags of `bccm fit`, whose saved model holds the graph and the labels."""

    @staticmethod
    def switches(name):
        flag = name.replace("_", "-")
        return {True: f"--{flag}", False: "--undirected" if name == "directed" else f"--no-{flag}"}

    def spellings(self, name):
        return "|".join(self.switches(name).values())

    def offers(self, message, name):
        switches = self.switches(name)
        if name in options_of(ReadOptions) and options_of(ReadOptions)[name].kind == "switch":
            return [flag == switches[True] for flag in re.findall(self.spellings(name), message)]
        values = re.findall(rf"{switches[True]} (?!to |if |and )('[^']*'|[\w.%/]*\w)", message)
        return [shlex.split(value)[0] for value in values]

    def run(self, case, options):
        words = ["fit", located(case.graph), "--json", "--save", "model.json"]
        for name, value in with_paths(options).items():
            switches, text = self.switches(name), str(value)
            words += [switches[value]] if isinstance(value, bool) else [switches[True], text]
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()) as printed,
            warnings.catch_warnings(action="always", category=bccm.InputWarning),
        ):
            warnings.simplefilter("ignore", bccm.FitWarning)
            status = main(words)
        complaints = "\n".join(re.findall(r"(?:error|warning): .*", printed.getvalue()))
        if status:
            return Outcome(None, None, complaints)
        model = bccm.load_model("model.json")
        return Outcome(model.graph, model.labels, complaints, printed.getvalue())


def provoke(case, interface):
    """The message that the case gets at first."""
    write(case.files)
    first = interface.run(case, case.given)
    lines = [line for line in f"{first.complaints}\n{first.report}".splitlines() if case.says in line]
    assert lines, first
    return lines[0]


def advised_options(case, interface, message):
    """The given options, changed as the message says."""
    options = dict(case.given)
    for name, way in case.follow.items():
        assert re.search(interface.spellings(name), message), f"{name} is not named in: {message}"
        offers = interface.offers(message, name)
        if way is LEFT_OUT:
            del options[name]
        elif isinstance(way, Listed | Known):
            assert isinstance(way, Known) or str(way.value) in message, message
            options[name] = way.value
        else:
            taken = [offer for offer in offers if way is AS_SAID or str(offer) == str(way)]
            assert taken, f"{name} is offered as {offers} in: {message}"
            options[name] = taken[0]
    return options | case.retyped


def as_words(graph):
    """The edges and isolated vertices as `Case.right` lists them."""
    names = [str(name).replace(" ", "_") for name in graph.vertex_names]
    words = {name for name, has_edges in zip(names, graph.has_edges, strict=True) if not has_edges}
    for i, j, count in zip(*graph.edges(), strict=True):
        is_directed = graph.directed and not graph.two_mode
        ends = f"{names[i]}>{names[j]}" if is_directed else "-".join(sorted((names[i], names[j])))
        words.add(ends if count == 1 else f"{ends}:{count}")
    return words | ({f"?{graph.n_unobserved}"} if graph.n_unobserved else set())


def blocks_of(outcome):
    """The sorted names in each block, by its label."""
    members = {}
    for name, label in zip(outcome.graph.vertex_names, outcome.labels, strict=True):
        members.setdefault(str(label), set()).add(str(name))
    return {label: " ".join(sorted(names)) for label, names in members.items()}
