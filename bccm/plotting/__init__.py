"""Figures of graphs and models. They need no display, and leave pyplot's state alone.

Read style.py first: it has the colours, the sizes and the saving of all figures. Then each figure has a file:

- networks.py: the graph, coloured by block. layout.py places its vertices, drawing.py draws them, and names.py
  adds their names.
- excess.py: a dot for each block, in place of a graph that is too large to draw.
- blocks.py: the heat map of the block matrix. order.py orders the blocks, here and in excess.py.
- adjacency.py: the adjacency matrix, sorted by block.
- checks.py and counts.py: a graph beside samples from its models.
- coefficients.py: the effects of covariates.
"""
