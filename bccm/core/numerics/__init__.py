"""Numerical building blocks, which know nothing of graphs.

`wallenius` is the distribution of equations 1 and 2, and `special` keeps its digits for huge counts. `arrays` and
`seeds` are helpers.
"""
