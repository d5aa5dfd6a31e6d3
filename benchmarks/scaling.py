"""How the time and memory of fitting and sampling grow with the number of edges and of blocks."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import bccm
from bccm.plotting.style import new_figure, save
from benchmarks.graphs import heavy_tailed
from benchmarks.measure import allocated_mib, best_time


def _measure(m: int, n_blocks: int) -> dict[str, Any]:
    graph, labels = heavy_tailed(m // 10, m, n_blocks)

    def first_fit() -> bccm.FittedBCCM:
        # A new graph has nothing cached from an earlier fit.
        return bccm.fit(bccm.Multigraph(graph.edges(), graph.n_vertices, True, True), labels)

    model = first_fit()
    row: dict[str, Any] = {"edges": m, "blocks": n_blocks}
    for name, work in (("fit", first_fit), ("sample", lambda: model.sample(0))):
        row |= {f"{name}, s": best_time(work, 2), f"{name}, MiB": allocated_mib(work)}
    return row


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    sizes = [(10**power, 100) for power in range(4, 8)] + [(10**7, blocks) for blocks in (2, 10, 1000, 10**4)]
    yield "scaling", pd.DataFrame(_measure(*size) for size in (sizes[:1] if quick else sizes))


def plot(frame: pd.DataFrame, path: Path) -> None:
    """Draw the table that `run` yields, and save the figure at `path`."""
    figure, axes = new_figure(7, 5, rows=2, columns=2)
    panels = {
        "edges": (frame[frame.blocks == 100], "100 blocks"),
        "blocks": (frame[frame.edges == 10**7].sort_values("blocks"), "10⁷ edges"),
    }
    for column, (x, (part, title)) in enumerate(panels.items()):
        for row, (unit, label) in enumerate((("s", "seconds"), ("MiB", "MiB beyond the graph"))):
            for work, marker in (("fit", "o"), ("sample", "s")):
                axes[row, column].loglog(
                    part[x], part[f"{work}, {unit}"], marker=marker, label=f"exact {work}"
                )
            axes[row, column].set(xlabel=x, ylabel=label, title="" if row else title)
    axes[0, 0].legend()
    save(figure, path)
