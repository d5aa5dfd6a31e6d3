"""Read tables from delimited text and workbooks.

Read in this order:

1. `cells`: what a single cell means.
2. `delimited`: a file as a `Sheet` of rows. `workbooks` first turns xlsx into CSV.
3. `headers`: from those rows to the titled columns of `records`.
4. The kinds of table: `edge_lists` with `edge_columns` and `column_evidence`, `vertex_tables`, and `label_files`.

`pajek_sections` is here because both label files and graph files may be Pajek's. Likewise `r_objects` opens R's
files, and `r_tables` turns their vectors and data frames into `records`.
"""
