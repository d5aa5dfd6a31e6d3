"""Matrix Market files, through scipy."""

import io
from dataclasses import replace

from bccm.core.graph import Multigraph
from bccm.errors import InputError
from bccm.io.assembly.matrices import matrix_in_file
from bccm.io.assembly.parts import check_announced
from bccm.io.bytes.decoding import to_utf8
from bccm.options import ReadOptions


def read(data: bytes, suffix: str, options: ReadOptions) -> Multigraph:
    from scipy.io import mminfo, mmread

    text = to_utf8(data, options.encoding, options.path).strip() + b"\n"
    try:
        n, n_columns, n_entries, _, field, symmetry = mminfo(io.BytesIO(text))
        check_announced(max(n, n_columns), len(text))
        if n_entries > len(text):
            raise ValueError(f"it announces {n_entries:,} entries but is truncated")
        if field == "integer":
            # The integer parser would cut 2.5 down to 2.
            text = text.replace(b"integer", b"real", 1)
        matrix = mmread(io.BytesIO(text))
    except (ValueError, OverflowError) as error:
        raise InputError(f"not a valid Matrix Market file: {error}") from None
    # "symmetric" means undirected. "general" does not mean directed: it only says that both triangles are stored.
    if symmetry == "symmetric" and not options.two_mode:
        options = replace(options, directed=bool(options.directed))
    return matrix_in_file(matrix, options)
