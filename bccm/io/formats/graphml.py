"""GraphML files, through igraph's parser."""

import re
from typing import Any

from bccm.choices import ReadOptions
from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.io.files import to_utf8
from bccm.io.igraph_files import read_with_igraph


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    return read_with_igraph(
        _prepared(to_utf8(data, options.encoding, options.path), options), "GraphML", ("name", "id"), options
    )


def _prepared(text: bytes, options: ReadOptions) -> bytes:
    from xml.parsers import expat

    def refuse_entity(*_: Any) -> None:
        raise InputError(f"line {checker.CurrentLineNumber}: XML entities are not read")

    text = re.sub(rb"^\s*<\?xml[^>]*\?>", b"", text)
    # igraph's own messages have no line numbers.
    checker = expat.ParserCreate()
    checker.EntityDeclHandler = refuse_entity
    try:
        checker.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"not valid GraphML, or truncated: {error}") from None
    default = re.search(rb"edgedefault\s*=\s*[\"'](un)?directed", text)
    exception = rb"<edge\s[^>]*\bdirected\s*=\s*[\"']" + (b"true" if default and default[1] else b"false")
    if options.directed is not False and re.search(exception, text):
        raise InputError(
            "some edges differ from the graph's default direction; read all as undirected (--undirected)"
        )
    return text
