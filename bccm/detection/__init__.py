"""Finding a partition, and saying how sure and how nested it is. Read in this order:

detect.py       `detect`: the model's own search, whose method is in search/
restarts.py     its independent restarts, on threads
membership.py   each vertex's probability of each block, from the runs that pooling.py pools
hierarchy.py    the blocks, grouped into coarser levels
detectors.py    the search and igraph's algorithms (bccm.core.algorithms) behind one interface; `run_algorithm`
"""
