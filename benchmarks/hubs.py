"""How often `detect` warns that its blocks may reflect only the hubs: on the corpus, and on its rewired copies."""

import csv
import random
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import igraph
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import bccm
from bccm.inference.rewiring import without_blocks

ROOT = Path(__file__).parent.parent
_COPIES = 2


def _rewired_by_igraph(graph: bccm.Multigraph, seed: int) -> bccm.Multigraph:
    """Without counts, and by other code than the warning's own."""
    source, target, _ = graph.without_loops().edges()
    copy = igraph.Graph(graph.n_vertices, np.column_stack([source, target]), graph.directed)
    random.seed(seed)
    copy.rewire(20 * copy.ecount())
    return bccm.as_graph(copy)


def _trials(path: Path) -> list[dict[str, Any]]:
    graph, rows = bccm.read_graph(path), []
    graphs = [("as published", graph)]
    for seed in range(1, _COPIES + 1):
        graphs.append(("rewired, with counts", without_blocks(graph, np.random.default_rng(seed))))
        graphs.append(("rewired by igraph, binary", _rewired_by_igraph(graph, seed)))
    for kind, each in graphs:
        with warnings.catch_warnings(record=True, action="always") as caught:
            model = bccm.detect(each, seed=0, restarts=1, cores=1, progress=False)
        warned = any("only the degrees" in str(warning.message) for warning in caught)
        rows.append(
            {"corpus": kind, "graphs": 1, "with blocks": model.n_blocks > 1 + each.two_mode, "warned": warned}
        )
    return rows


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    sheet = csv.DictReader((ROOT / "workflow/studies/corpus.csv").read_text("utf-8").splitlines())
    paths = [ROOT / f"resources/downloads/corpus.{row['name']}.rda" for row in sheet][: 1 if quick else None]
    if not all(path.exists() and path.stat().st_size for path in paths):
        print("the corpus is left out: run the workflow first, which downloads it")
        return
    rows = Parallel(1 if quick else -1)(map(delayed(_trials), paths))
    yield "hubs", pd.DataFrame([row for each in rows for row in each]).groupby("corpus", as_index=False).sum()
