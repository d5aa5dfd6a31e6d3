"""`read_graph`: find the graph in a file and its format, and hand it to its reader."""

from __future__ import annotations

import logging
import re
from dataclasses import replace
from importlib import import_module
from pathlib import PurePosixPath
from typing import Any

from bccm.errors import InputError, blaming
from bccm.graph import Multigraph
from bccm.io.assembly.choosing import choose_network
from bccm.io.bytes.archives import read_members, suffix_of
from bccm.io.bytes.files import PathLike
from bccm.io.tables.vertex_tables import VERTEX_FILE, with_vertex_table, with_vertices
from bccm.options import FORMATS, ReadOptions, takes_read_options

# In the archives of Netzschleuder and of KONECT.
_EDGE_FILE = re.compile(r"(?i)(^|/)(edges\.\w+|out\.[^/]+)$")


@takes_read_options
def read_graph(path: PathLike, directed: bool | None = None, **options: Any) -> Multigraph:
    """Read a graph from a file, whose format is found from its content and its name.

    The graph's `origin` says what was read, which is also logged to the logger "bccm".

    Parameters
    ----------
    {options}
    """
    wanted = ReadOptions(str(path), directed, **options)
    with blaming(path):
        members = read_members(path)
        name, wanted = _choose_member(list(members), wanted)
        with blaming(name if len(members) > 1 else None):
            graph = _read_member(members[name], suffix_of(name), wanted)
        if len(members) > 1:
            graph = _with_companions(graph, name, members, wanted)
    graph = with_vertices(graph, wanted)
    graph.origin = f"{path}: {graph.describe()} ({graph.origin})"
    logging.getLogger("bccm").info("read %s", graph.origin)
    return graph


def _choose_member(names: list[str], options: ReadOptions) -> tuple[str, ReadOptions]:
    """Of an archive, `network` names the file. Without it, a lone graph beside tables and notes is taken."""
    if len(names) == 1:
        return names[0], options
    if options.network is None:
        known = {suffix for each in FORMATS.values() for suffix in each.suffixes}
        names = [name for name in names if _EDGE_FILE.search(name) or suffix_of(name) in known] or names
    short = [PurePosixPath(name).name for name in names]
    is_short = len(set(short)) == len(short) and options.network not in names
    return names[choose_network(short if is_short else names, options.network)], replace(
        options, network=None
    )


def _read_member(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    name = options.format or find_format(data, suffix)
    for option in ("network", "relation"):
        if getattr(options, option) is not None and option not in FORMATS[name].choices:
            raise InputError(
                f"{FORMATS[name].title} holds one {option}, so {option} (--{option}) does not apply"
            )
    graph: Multigraph = import_module(f"bccm.io.formats.{name}").read(data, suffix, options)
    return graph


def _with_companions(
    graph: Multigraph, name: str, members: dict[str, bytes], options: ReadOptions
) -> Multigraph:
    """A table of the vertices beside the edges gives their attributes. What else the archive holds is named."""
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
    graph.origin += f"; not read: {', '.join(unread[:12])}" * bool(unread)
    return graph


def find_format(data: bytes, suffix: str) -> str:
    head = (
        data[:8000]
        .replace(b"\0", b"")
        .lstrip(b"\xef\xbb\xbf\xff\xfe")
        .replace(b"\r\n", b"\n")
        .replace(b"\r", b"\n")
    )
    found = [name for name, each in FORMATS.items() if each.signature and re.search(each.signature, head)]
    # UCINET's files start with DL, and edge lists go by that suffix too.
    if suffix != ".dl" or re.match(rb"(?i)\s*dl\b", head):
        found += [name for name, each in FORMATS.items() if suffix in each.suffixes]
    if not found and re.match(rb"\s*(<\?xml|<!doctype|<html|[\[{]\s*[\"\[{])", head, re.IGNORECASE):
        raise InputError(
            f"this is XML, HTML or JSON of no known kind; format (--format) takes {', '.join(FORMATS)}"
        )
    return found[0] if found else "edgelist"
