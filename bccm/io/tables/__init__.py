"""Read tables from delimited text and workbooks.

Read in this order:

1. `cells`, `numbers` and `dates`: what cells mean, and which are missing. `titles`: what columns are usually called.
2. `delimited`: a file as a `Sheet` of rows. `workbooks` first turns xlsx into CSV.
3. `headers`: from those rows to the titled columns of `records`, for every kind of table.
4. What the columns hold: `edge_columns` with `column_evidence`, `vertex_tables`, and `label_files`.

`pajek_sections` and `r_objects` are here because both label files and graph files may be Pajek's or R's.
"""
