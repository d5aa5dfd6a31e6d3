"""`read_graph`: unpack a file, recognise its format, and call that format's reader."""

from __future__ import annotations

import logging
import re
from dataclasses import replace
from importlib import import_module
from typing import Any

from bccm.core.files.writing import PathLike
from bccm.core.graph import Multigraph
from bccm.core.graph.multigraph import changed, with_note
from bccm.errors import InputError, errors_at, option
from bccm.io.assembly.choosing import choose_network
from bccm.io.bytes.archives import GRAPH_SUFFIXES, Member, data_members, read_members, without_copies
from bccm.io.bytes.decoding import undecoded_head
from bccm.io.tables.cells import listing
from bccm.io.tables.vertex_tables import VERTEX_FILE, with_vertex_table, with_vertices
from bccm.options import FORMATS, ReadOptions, takes_read_options

# What the file of edges is called in the archives of Netzschleuder and of KONECT.
_EDGE_FILE = re.compile(r"(?i)(^|/)(edges\.\w+|out\.[^/]+)$")


@takes_read_options
def read_graph(path: PathLike, directed: bool | None = None, **options: Any) -> Multigraph:
    """Read a graph from a file, whose format is found from its content and its name.

    The graph's `origin` says what was read, which is also logged to the logger "bccm".

    Parameters
    ----------
    path
        The file, which may be compressed or an archive.
    {options}

    Returns
    -------
    Multigraph
        The graph, with the file's vertex names and attributes.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edges.csv")
    ...     _ = path.write_text("source,target,count\\nAda,Bo,3\\nBo,Cy,1\\n")
    ...     read_graph(path, directed=True)
    Multigraph(3 vertices, 4 edges, directed, no self-loops)
    """
    wanted = ReadOptions(str(path), directed, **options)
    with errors_at(path):
        members = read_members(path)
        member, wanted = _choose_member(members, wanted)
        with errors_at(member.name if len(data_members(members)) > 1 else None):
            graph = _read_member(member.data, member.suffix, wanted)
        if len(members) > 1:
            graph = _with_other_members(graph, member, members, wanted)
    graph = with_vertices(graph, wanted)
    graph = changed(graph, origin=f"{path}: {graph.describe()} ({graph.origin})")
    logging.getLogger("bccm").info("read %s", graph.origin)
    return graph


def _choose_member(members: list[Member], options: ReadOptions) -> tuple[Member, ReadOptions]:
    """The archive's file that holds the graph, and the options for reading that file.

    The option `network` chooses it. Without that, exactly one file must have a graph's name or suffix.
    """
    candidates = data_members(members)
    if len(members) > 1 and options.network is not None:
        named = _named(members, str(options.network))
        if len(named) == 1:
            return named[0], replace(options, network=None)
    if len(candidates) == 1:
        return candidates[0], options
    if options.network is None:
        likely = [
            each for each in candidates if _EDGE_FILE.search(str(each.path)) or each.suffix in GRAPH_SUFFIXES
        ]
        candidates = likely or candidates
    base_names_suffice = len({each.path.name for each in members}) == len(members)
    names = [each.path.name if base_names_suffice else each.name for each in candidates]
    return candidates[choose_network(names, options.network)], replace(options, network=None)


def _named(members: list[Member], wanted: str) -> list[Member]:
    """The member whose name is `wanted`. Failing that, those whose name or path ends with it."""
    exact = [each for each in members if each.name == wanted]
    return exact or [
        each for each in members if any(f"/{name}".endswith(f"/{wanted}") for name in (each.name, each.path))
    ]


def _read_member(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    name = options.format or find_format(data, suffix)
    options.check_for(FORMATS[name])
    graph: Multigraph = import_module(f"bccm.io.formats.{name}").read(data, suffix, options)
    return graph


def _with_other_members(
    graph: Multigraph, chosen: Member, members: list[Member], options: ReadOptions
) -> Multigraph:
    """Add the attributes of a vertex table in the graph's folder of the archive. `origin` lists the unread files."""
    graph = with_note(graph, f"from {chosen.name}")
    others = [each for each in members if each.name != chosen.name]
    beside = [each for each in others if each.path.parent == chosen.path.parent and each.path != chosen.path]
    tables = without_copies([each for each in beside if re.search(VERTEX_FILE, each.path.name)])
    if len({each.path for each in tables}) < len(tables):
        if options.vertices is None:
            raise InputError(
                f"the archive holds different vertex tables of one name, {[each.name for each in tables[:5]]}; "
                f"unpack the right one, and set {option('vertices')} to it"
            )
        tables = []
    for table in tables:
        with errors_at(table.name):
            place = f"{options.path}: {table.name}"
            graph = with_vertex_table(graph, table.data, table.suffix, place, options.encoding)
    if unread := [each.name for each in others if each not in tables]:
        graph = with_note(graph, f"not read: {listing(unread, 12, str)}")
    return graph


def find_format(data: bytes, suffix: str) -> str:
    """The name of a file's format: by its first bytes, else by its suffix, else "edgelist"."""
    head = undecoded_head(data).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    found = [name for name, each in FORMATS.items() if each.signature and re.search(each.signature, head)]
    # Plain edge lists are sometimes named .dl too, so that suffix counts only if the file starts as UCINET's do.
    if suffix != ".dl" or re.match(rb"(?i)\s*dl\b", head):
        found += [name for name, each in FORMATS.items() if suffix in each.suffixes]
    if not found and re.match(rb"\s*(<\?xml|<!doctype|<html|[\[{]\s*[\"\[{])", head, re.IGNORECASE):
        raise InputError(
            f"this is XML, HTML or JSON of no known kind; {option('format')} takes {', '.join(FORMATS)}"
        )
    return found[0] if found else "edgelist"
