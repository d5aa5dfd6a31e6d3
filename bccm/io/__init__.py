"""Read, convert and write graphs and labels.

Start with the public functions: `reading` (`read_graph`), `inputs` (`as_graph`, which leaves other libraries' graphs
to `objects`) and `writing`. On its way to a `Multigraph`, a file then passes through these folders:

1. `bytes` unpacks it and decodes its text.
2. `formats` parses it, with the help of `tables` for delimited text and workbooks.
3. `assembly` applies the user's options and builds the graph.

`tables.label_files` has `read_labels`, and `labels` turns labels into partitions. `pair_lists` matches pairs to
vertices, and `dyad_values` reads the values of a covariate. `vertex_names` finds vertices by name.
"""
