"""The tables and figures of a user's data set."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from bccm.estimation.fitting import fit
from bccm.io.writing import write_frame
from bccm.pipeline.comparison import ranking
from bccm.pipeline.graph_store import Loaded
from bccm.pipeline.scored import STANDARD, Scored
from bccm.plotting.blocks import plot_omega
from bccm.plotting.networks import plot_network
from bccm.plotting.style import placeholder, save_both

_PANELS = 4


def write_outputs(loaded: Loaded, data: Scored, tables: Path, figures: Path, seed: int) -> None:
    ranking(data).write(tables)
    ranked = data.ranked(STANDARD)
    if loaded.graph is None or not ranked:
        for name in ("network", "omega"):
            save_both(
                placeholder(data.absence if loaded.graph is None else "No algorithm applies."), figures / name
            )
        for name in ("labels", "omega"):
            write_frame(pd.DataFrame(columns=["missing"]), tables / f"{name}.csv")
        return
    graph = loaded.graph.with_isolated(data.added_vertices)
    models = {name: fit(graph, data.labels[name], data.blocks) for name in ranked}
    labels = pd.DataFrame({name: data.labels[name] for name in ranked})
    labels.insert(0, "vertex", graph.vertex_names, allow_duplicates=True)
    write_frame(labels, tables / "labels.csv")
    classes = pd.concat({name: model.class_table() for name, model in models.items()}, names=["partition"])
    classes["omega"] = classes.omega.map("{:.8g}".format)
    write_frame(
        classes.reset_index()[["partition", "source_block", "target_block", "edges", "omega"]],
        tables / "omega.csv",
    )

    # The best partition, then the user's own, then the next best; shown in order of AIC.
    chosen = list(dict.fromkeys([ranked[0], *(name for name in ranked if name in data.given), *ranked]))[
        :_PANELS
    ]
    shown = {f"{name} (AIC {models[name].aic:,.0f})": models[name] for name in ranked if name in chosen}
    save_both(plot_network(shown, seed, title=data.name), figures / "network")
    save_both(plot_omega(shown, title=data.name), figures / "omega")
