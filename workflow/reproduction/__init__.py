"""All that is about this one paper or about Snakemake. It calls `bccm`, which never imports it.

The paper's rules use `data/` for its graphs, `paper/` for its tables and figures, and `published/` for the numbers that
it prints. `study` gathers their scores. Beyond the paper, `catalogue` lists the experiments in `extensions/`, each of
which is handed a `run`. `plan` turns a config into jobs, and `report` writes the final page.
"""
