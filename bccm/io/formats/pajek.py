"""Pajek files, through igraph's parser."""

import re

from bccm.choices import ReadOptions
from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.graph.multigraph import MAX_VERTICES
from bccm.io.files import to_utf8
from bccm.io.igraph_files import read_with_igraph


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    return read_with_igraph(
        _prepared(to_utf8(data, options.encoding, options.path), options), "Pajek", ("name", "id"), options
    )


def _prepared(text: bytes, options: ReadOptions) -> bytes:
    size = re.search(rb"^\s*\*vertices\s+(\d+)", text, re.IGNORECASE | re.MULTILINE)
    if size and int(size[1]) > MAX_VERTICES:
        raise InputError(f"{int(size[1]):,} vertices are past the limit of {MAX_VERTICES:,}")
    text = re.sub(rb"(?m)^[ \t]*%.*$", b"", text).rstrip() + b"\n"
    # Pajek writes both headings even if one has nothing under it, and igraph obeys only the last.
    text = re.sub(rb"(?im)^[ \t]*\*(?:arcs|edges)\w*[^\n]*(?=\s*(?:\*|\Z))$", b"", text)
    headings = {heading.lower() for heading in re.findall(rb"(?im)^[ \t]*\*(arcs|edges|matrix)", text)}
    if not headings:
        raise InputError("the Pajek file has no *Arcs or *Edges with edges under them; is it truncated?")
    if len(headings) > 1 and options.directed is not False:
        raise InputError("the file has both *Arcs and *Edges; read all as undirected (--undirected)")
    # An edge with no weight has weight 1 in Pajek, but 0 in igraph.
    start = re.search(rb"(?im)^[ \t]*\*(arcs|edges)\b", text)
    if start and not re.search(rb"(?im)^[ \t]*\*\w+list", text):
        rows = re.sub(
            rb"(?m)^([ \t]*\d+[ \t]+\d+)(?=[ \t]*$|[ \t]+[a-zA-Z])", rb"\1 1", text[start.start() :]
        )
        text = text[: start.start()] + rows
    return text
