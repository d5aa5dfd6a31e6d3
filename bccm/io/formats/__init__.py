"""The file formats: one module for each entry of `bccm.options.FORMATS`.

Each has `read(data, suffix, options)`, which turns a file's unpacked bytes into a `Multigraph`. They can be read in
any order; `sif` is the shortest and `edgelist` the most used. The other modules are helpers: `neighbour_lists` for
`adjlist`, `lgl` and `sif`; `xml_events` for `graphml` and `gexf`, which `xml_writing` writes;
`r_graphs` and `r_matrices` for `rda`.
"""
