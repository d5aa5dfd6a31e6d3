"""All that is about this one paper or about Snakemake. It calls `bccm`, which never imports it.

`catalogue` lists the experiments, which live in `paper/` and `extensions/`, and `plan` turns a config into jobs.
An experiment is handed a `run`, whose `study` holds the scores of the paper's graphs. `report` writes the final page.
"""
