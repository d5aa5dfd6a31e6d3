"""Build a `Multigraph` from what a reader has parsed, so that the user's options mean the same in every format.

Read `parts` first: it defines what readers hand over, and `assemble`, which makes the graph. `edge_tables`, `matrices`
and `attributed` prepare that from edge lists, matrices, and vertices and edges with attributes. `direction` decides
whether the graph is directed, `choosing` picks one of a file's networks or relations, `weights` makes the counts,
`gaps` finds the pairs that were not observed, and `windows` cuts a span of time from a log.
"""
