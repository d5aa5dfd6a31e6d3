"""The time to read an edge list of ten million rows, beside `pandas.read_csv` and `factorize`."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import bccm
from benchmarks.graphs import heavy_tailed
from benchmarks.measure import best_time


def _read_with_pandas(path: Path) -> None:
    frame = pd.read_csv(path)
    pd.factorize(pd.concat([frame.source, frame.target]))


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    n, m = (10**3, 10**4) if quick else (10**6, 10**7)
    source, target, count = heavy_tailed(n, m, 100)[0].edges()
    rng = np.random.default_rng(0)
    order = rng.permutation(np.repeat(np.arange(len(count)), count))
    numbers = pd.DataFrame({"source": source[order], "target": target[order]})
    names = np.array([f"user{vertex}" for vertex in range(n)], object)
    files = {
        "numeric ids": numbers,
        "numeric ids, counts": numbers.assign(weight=rng.geometric(0.3, m)),
        "sparse numeric ids, counts written 3.0": (numbers * 7919).assign(weight=rng.geometric(0.3, m) * 1.0),
        "text names, counts": numbers.apply(lambda column: names[column]).assign(
            weight=rng.geometric(0.3, m)
        ),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for name, frame in files.items():
            frame.to_csv(path, index=False)
            baseline = best_time(partial(_read_with_pandas, path), 2)
            ours = best_time(partial(bccm.read_graph, path, directed=True), 2)
            rows.append({"file": name, "pandas, s": baseline, "bccm, s": ours, "ratio": ours / baseline})
    yield "reading", pd.DataFrame(rows)
