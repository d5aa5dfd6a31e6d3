"""How the edges are spread over the dyads, in a graph and in samples of its models."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from bccm.graph import Multigraph
from bccm.plotting.style import BLACK, FONT, PALETTE, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_counts(graph: Multigraph, samples: Mapping[str, Multigraph]) -> Figure:
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    figure, axes = new_figure(4.6, 3.0)
    graphs = {"observed": graph, **{f"a sample of {name}": each for name, each in samples.items()}}
    for (name, each), colour in zip(graphs.items(), (BLACK, *PALETTE), strict=False):
        counts, dyads = np.unique(each.edges()[2], return_counts=True)
        look = {
            "linewidth": 2.4 if each is graph else 1.2,
            "marker": "o" if len(counts) < 30 else "",
            "markersize": 3,
        }
        axes.plot(counts, dyads[::-1].cumsum()[::-1], color=colour, label=name, **look)
    axes.set(xscale="log", yscale="log", xlabel="edges on a pair", ylabel="pairs with at least so many")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.legend(frameon=False, fontsize=FONT - 1, loc="lower left")
    return figure
