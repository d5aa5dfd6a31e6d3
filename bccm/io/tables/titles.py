"""The usual titles of columns, as `title_key` simplifies them."""

import re

from bccm.io.tables.cells import title_key


def _end_titles(words: str) -> frozenset[str]:
    """The titles that these words give alone or with a noun, such as "source", "sourceid" and "nodesource"."""
    nouns = ("", "id", "name", "node", "nodeid", "vertex")
    return frozenset(t for word in words.split() for noun in nouns for t in (word + noun, noun + word))


SOURCES = _end_titles("source from src sender origin ego subject")
TARGETS = _end_titles("target to dst dest destination tgt trg receiver recipient alter object")
COUNTS = frozenset({"count", "counts", "weight", "weights", "multiplicity", "freq", "frequency", "nedges"})
# These usually mean a count too, but may also stand above timestamps.
VAGUE_COUNTS = frozenset({"value", "n", "w", "edges", "num", "number"})
RELATIONS = frozenset({"relation", "predicate", "interaction", "relationship", "layer", "kind", "type"})
_SHORT_PAIRS = ("u v", "i j", "a b", "x y", "start end", "tail head", "who whom")
# In order of preference: Gephi's tables have an Id, which its edge lists use, and a Label, which is a name.
VERTICES = ("vertex", "node", "id", "vertexid", "nodeid", "name", "vertexname", "nodename", "index")
# Beside other columns, "label" is as likely a display name as a block, so it is not among these.
BLOCKS = ("block", "community", "cluster", "group", "membership", "partition", "modularityclass", "class")


def is_edge_header(cells: list[str]) -> bool:
    """Whether a row has a usual title for the sources and one for the targets."""
    keys = set(map(title_key, cells))
    return bool(keys & SOURCES and keys & TARGETS)


def has_field_titles(titles: list[str]) -> bool:
    """Whether some title, such as userId or timestamp, names a field of a record and so cannot name a vertex."""
    return any(
        re.search(r"(?i:[_ .]id$|^id$|timestamp|^time$|^date$)|[a-z]I[dD]$", title) for title in titles
    )


def are_paired_titles(first: str, second: str) -> bool:
    """Whether two titles belong together, as node1 and node2 do, or u and v."""
    a, b = title_key(first), title_key(second)
    return f"{a} {b}" in _SHORT_PAIRS or (
        len(a) > 1 and a[:-1] == b[:-1] and a[-1] + b[-1] in ("12", "ab", "ij")
    )


def is_vertex_header(cells: list[str]) -> bool:
    """Whether a row has a usual title for the names of vertices, or leaves that blank beside one for their blocks."""
    keys = set(map(title_key, cells))
    return len(cells) > 1 and bool(keys & set(VERTICES) or ("" in keys and keys & {*BLOCKS, "label"}))
