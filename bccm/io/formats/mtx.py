"""Matrix Market files, through scipy."""

import io
from dataclasses import replace

from bccm.choices import ReadOptions
from bccm.errors import InputError
from bccm.graph import Multigraph
from bccm.graph.multigraph import MAX_VERTICES
from bccm.io.direction import settle_direction
from bccm.io.files import to_utf8
from bccm.io.matrices import graph_from_matrix


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    from scipy.io import mminfo, mmread

    text = to_utf8(data, options.encoding, options.path).strip() + b"\n"
    try:
        n, n_columns, n_entries, _, field, symmetry = mminfo(io.BytesIO(text))
        if n != n_columns:
            raise ValueError(f"an adjacency matrix must be square, not {n} by {n_columns}")
        if n > MAX_VERTICES:
            raise ValueError(f"{n:,} vertices are past the limit of {MAX_VERTICES:,}")
        if n_entries > len(text):
            raise ValueError(f"it announces {n_entries:,} entries but is truncated")
        if field == "integer":
            # The integer parser would cut 2.5 down to 2.
            text = text.replace(b"integer", b"real", 1)
        matrix = mmread(io.BytesIO(text))
    except (ValueError, OverflowError) as error:
        raise InputError(f"not a valid Matrix Market file: {error}") from None
    # "general" only says that both triangles are stored.
    stated = False if symmetry == "symmetric" and not options.directed else None
    directed = settle_direction(stated, options.directed)
    return graph_from_matrix(matrix, replace(options, directed=directed), [str(i + 1) for i in range(n)])
