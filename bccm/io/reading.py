"""`read_graph`: find a file's format, and hand it to its reader."""

from __future__ import annotations

import logging
import re
from importlib import import_module
from typing import Any

from bccm.choices import FORMATS, ReadOptions, takes_read_options
from bccm.errors import InputError, blaming
from bccm.graph import Multigraph
from bccm.io.files import PathLike, read_bytes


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
        data, suffix = read_bytes(path)
        name = wanted.format or _find_format(data, suffix)
        graph: Multigraph = import_module(f"bccm.io.formats.{name}").read(data, suffix, wanted)
    graph.origin = f"{path}: {graph.describe()} ({graph.origin})"
    logging.getLogger("bccm").info("read %s", graph.origin)
    return graph


def _find_format(data: bytes, suffix: str) -> str:
    head = data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\r", b"\n")
    found = [name for name, each in FORMATS.items() if each.signature and re.search(each.signature, head)]
    found += [name for name, each in FORMATS.items() if suffix in each.suffixes]
    if not found and re.match(rb"\s*(<\?xml|<!doctype|<html|[\[{]\s*[\"\[{])", head, re.IGNORECASE):
        raise InputError(f"this is XML, HTML or JSON; the formats that bccm reads are {', '.join(FORMATS)}")
    return found[0] if found else "edgelist"
