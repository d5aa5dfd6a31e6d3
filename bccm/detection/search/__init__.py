"""The model's own search for blocks, which `detect` runs. It is a heuristic that splits, merges and moves vertices.

A search works on a `Problem` (problem.py): the graph as arrays, without its isolated vertices. It holds its partition
as `BlockSums` (block_sums.py): the labels, each block's degrees, and the edges between each pair of blocks. From
those sums, the gain of a move can be computed without a new fit.

The simplest search goes by description length, AIC or BIC (mdl_search.py). It splits every block in two along its
main spectral direction, again and again, until it has too many. It then merges blocks until it is past the best
score. After each step, single vertices move to better blocks. It repeats this from the best partition until that
stops gaining. mdl_state.py has its score and its moves.

The default search goes by the evidence (evidence_search.py). It starts from Louvain's communities (communities.py)
and from the splits of the search above. It then merges, splits and moves while the evidence rises. evidence_state.py
has its score and its moves.

That search holds the events and the vertex weights fixed, but both depend on the blocks. So event_search.py, which is
what `detect` calls, alternates between searching and fitting.

gibbs.py does not search: it samples partitions near a given one, for `membership`. The inner loops of all these files
are compiled, and lie in kernels/.
"""
