"""GML files, through igraph's parser."""

from bccm.choices import ReadOptions
from bccm.graph import Multigraph
from bccm.io.files import to_utf8
from bccm.io.igraph_files import read_with_igraph


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    return read_with_igraph(
        _prepared(to_utf8(data, options.encoding, options.path), options),
        "GML",
        ("name", "label", "id"),
        options,
    )


def _prepared(text: bytes, options: ReadOptions) -> bytes:
    return text.replace("\xa0".encode(), b" ") + b"\n"
