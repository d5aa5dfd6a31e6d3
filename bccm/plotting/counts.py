"""The distribution of the number of edges on a dyad, in a graph and in samples from its models."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from bccm.core.graph import Multigraph
from bccm.plotting.style import BLACK, FONT, PALETTE, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_counts(graph: Multigraph, samples: Mapping[str, Multigraph]) -> Figure:
    """Draw how many dyads have at least each count, on logarithmic axes. `samples` are by their models' names."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    figure, axes = new_figure(4.6, 3.0)
    graphs = {"observed": graph, **{f"a sample of {name}": each for name, each in samples.items()}}
    for (name, each), colour in zip(graphs.items(), (BLACK, *PALETTE), strict=False):
        counts, n_dyads = np.unique(each.edges()[2], return_counts=True)
        line_style = {
            "linewidth": 2.4 if each is graph else 1.2,
            "marker": "o" if len(counts) < 30 else "",
            "markersize": 3,
        }
        n_at_least = n_dyads[::-1].cumsum()[::-1]
        axes.plot(counts * graph.unit, n_at_least, color=colour, label=name, **line_style)
    title = "edges on a pair" if graph.amounts is None else "weight of a pair"
    axes.set(xscale="log", yscale="log", xlabel=title, ylabel="pairs with at least that many")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.legend(frameon=False, fontsize=FONT - 1, loc="lower left")
    return figure
