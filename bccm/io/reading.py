"""`read_graph`: unpack a file, recognise its format, and call that format's reader."""

from __future__ import annotations

import logging
import re
from dataclasses import replace
from importlib import import_module
from pathlib import PurePosixPath
from typing import Any

from bccm.errors import InputError, blaming, option
from bccm.graph import Multigraph
from bccm.io.assembly.choosing import choose_network
from bccm.io.bytes.archives import read_members, suffix_of
from bccm.io.bytes.files import PathLike, undecoded_head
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
    with blaming(path):
        members = read_members(path)
        name, wanted = _choose_member(list(members), wanted)
        with blaming(name if len(members) > 1 else None):
            graph = _read_member(members[name], suffix_of(name), wanted)
        if len(members) > 1:
            graph = _with_other_members(graph, name, members, wanted)
    graph = with_vertices(graph, wanted)
    graph.origin = f"{path}: {graph.describe()} ({graph.origin})"
    logging.getLogger("bccm").info("read %s", graph.origin)
    return graph


def _choose_member(names: list[str], options: ReadOptions) -> tuple[str, ReadOptions]:
    """The name of the archive's file that holds the graph, and the options for reading that file.

    The option `network` chooses it. Without that, exactly one file must have a graph's name or suffix.
    """
    if len(names) == 1:
        return names[0], options
    if options.network is None:
        known = {suffix for each in FORMATS.values() for suffix in each.suffixes}
        names = [name for name in names if _EDGE_FILE.search(name) or suffix_of(name) in known] or names
    base_names = [PurePosixPath(name).name for name in names]
    base_names_suffice = len(set(base_names)) == len(names) and options.network not in names
    chosen = choose_network(base_names if base_names_suffice else names, options.network)
    return names[chosen], replace(options, network=None)


def _read_member(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    name = options.format or find_format(data, suffix)
    for choice in ("network", "relation"):
        if getattr(options, choice) is not None and choice not in FORMATS[name].choices:
            raise InputError(f"{FORMATS[name].title} holds one {choice}, so {option(choice)} does not apply")
    graph: Multigraph = import_module(f"bccm.io.formats.{name}").read(data, suffix, options)
    return graph


def _with_other_members(
    graph: Multigraph, name: str, members: dict[str, bytes], options: ReadOptions
) -> Multigraph:
    """Add the attributes of a vertex table in the graph's folder of the archive. `origin` lists the unread files."""
    folder, unread = PurePosixPath(name).parent, []
    graph.origin += f"; from {name}"
    for other, data in members.items():
        if re.search(VERTEX_FILE, other) and PurePosixPath(other).parent == folder and other != name:
            with blaming(other):
                graph = with_vertex_table(
                    graph, data, suffix_of(other), f"{options.path}: {other}", options.encoding
                )
        elif other != name:
            unread.append(other)
    if unread:
        graph.origin += f"; not read: {', '.join(unread[:12])}"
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
