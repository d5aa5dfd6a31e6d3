"""An untitled column becomes an end or the count only where its values do not speak against it."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import named_counts

import bccm
from bccm import InputError

FILES = Path(__file__).parent.parent / "files"
ROWS = 150


@pytest.fixture(params=["{}", "v{}"], ids=["numbers", "text"])
def columns(request):
    """Columns by name. i and j list each pair once, a and b are events that repeat pairs, and k is a second mode."""
    rng = np.random.default_rng(0)
    pairs = rng.permutation([(i, j) for i in range(1, 41) for j in range(1, 41) if i != j])[:ROWS]
    events = pairs[rng.integers(60, size=ROWS)]
    ends = dict(zip("ijabk", [*pairs.T, *events.T, pairs[:, 1] + 100], strict=True))
    return {key: list(map(request.param.format, values)) for key, values in ends.items()} | {
        "count": rng.geometric(0.4, ROWS),
        "grade": rng.integers(1, 6, ROWS),
        "layer": rng.integers(1, 4, ROWS),
        "hour": rng.integers(24, size=ROWS),
        "day": rng.integers(1, 366, ROWS),
        "clock": 3600 + 20 * np.arange(ROWS),
    }


def read(folder, columns, layout, **options):
    pd.DataFrame({key: columns[key] for key in layout.split()}).to_csv(
        folder / "edges.txt", sep=" ", header=False, index=False
    )
    return bccm.read_graph(folder / "edges.txt", None if "k" in layout.split() else True, **options)


@pytest.mark.parametrize(
    ("layout", "options", "meant"),
    [
        ("i j count", {}, "i j count"),
        ("i j grade", {}, "i j grade"),
        ("a b count", {}, "a b count"),
        ("a b hour", {"count": "none"}, "a b"),
        ("i j layer count", {"count": 4}, "i j count"),
        ("count i j", {"source": 2, "target": 3}, "i j count"),
        ("clock a b", {"source": 2, "target": 3}, "a b"),
        ("i k count", {"two_mode": True}, "i k count"),
        ("i k clock", {"two_mode": True, "count": "none"}, "i k"),
    ],
)
def test_nothing_speaks_against_the_usual_order(tmp_path, columns, layout, options, meant):
    right = Counter()
    for source, target, *count in zip(*(columns[key] for key in meant.split()), strict=True):
        right[frozenset((source, target)) if "k" in meant else (source, target)] += count[0] if count else 1
    found = named_counts(read(tmp_path, columns, layout, **options))
    assert {frozenset(pair) if "k" in meant else pair: count for pair, count in found.items()} == right


@pytest.mark.parametrize(
    ("layout", "options", "reason"),
    [
        ("a b layer", {}, "the same pairs come again"),
        ("i j hour", {}, "no more common"),
        ("i j day", {}, "no more common"),
        ("i j clock", {}, "as large as"),
        ("hour i j", {"source": 2, "target": 3}, "before an end"),
        ("layer i j", {"source": 2, "target": 3}, "before an end"),
        ("hour i j", {}, "column 2 and column 3 look like the two ends"),
        ("day i j", {"count": "none"}, "column 2 and column 3 look like the two ends"),
        ("hour i j", {"source": 2}, "column 2 and column 3 look like the two ends"),
        ("hour i j", {"target": 2}, "column 3 and column 2 look like the two ends"),
        ("layer i j count", {"count": 4}, "column 2 and column 3 look like the two ends"),
        ("i layer j", {}, "column 1 and column 3 look like the two ends"),
        ("hour i k", {"two_mode": True}, "cannot tell which two"),
        ("layer i k count", {"two_mode": True, "count": 4}, "cannot tell which two"),
    ],
)
def test_what_speaks_against_it_is_named(tmp_path, columns, layout, options, reason):
    with pytest.raises(InputError, match=reason):
        read(tmp_path, columns, layout, **options)


def test_an_hour_before_the_ends_is_not_the_count():
    with pytest.raises(InputError, match=r"column 1 may not hold counts.*count='none'"):
        bccm.read_graph(FILES / "timefirst.txt", False, source=2, target=3)
    graph = bccm.read_graph(FILES / "timefirst.txt", False, source=2, target=3, count="none")
    assert (graph.n_vertices, graph.n_edges) == (12, 60)
