"""The inner loops of the search, compiled by numba. The files of the folder above build their arguments.

    blocks.py      the graph and a partition as arrays, and how a move updates them. Read this first
    mdl.py         moves and merges, scored by description length, AIC or BIC
    evidence.py    moves and merges, scored by the evidence
    spectral.py    the direction along which a block is split
    louvain.py     one level of Louvain's method
    gibbs.py       one sweep of the sampler behind `membership`
    compiling.py   the decorators `compiled` and `helper`, and the cache of machine code

The kernels are deterministic: random numbers come in as arrays. They release the interpreter's lock, so restarts
can run on threads. They may import nothing of bccm from outside this folder, because only an edit inside it renews
the cache.
"""

from pathlib import Path

from bccm.detection.search.kernels.compiling import before_import

before_import(Path(__file__).parent)
