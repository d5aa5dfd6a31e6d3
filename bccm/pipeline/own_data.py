"""The tables and figures of a user's data set."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from bccm.choices import FAMILIES, OWN_SEARCH
from bccm.detection.certainty import certainty
from bccm.estimation.fitting import fit
from bccm.io.writing import write_frame
from bccm.pipeline.comparison import ranking
from bccm.pipeline.graph_store import Loaded
from bccm.pipeline.scored import Scored
from bccm.plotting.blocks import plot_omega
from bccm.plotting.networks import plot_network
from bccm.plotting.style import placeholder, save_both

_PANELS = 4


def write_outputs(loaded: Loaded, data: Scored, tables: Path, figures: Path, seed: int) -> None:
    ranking(data).write(tables)
    ranked = data.ranked(data.leading)
    if loaded.graph is None or not ranked:
        for name in ("network", "omega"):
            save_both(
                placeholder(data.absence if loaded.graph is None else "No algorithm applies."), figures / name
            )
        for name in ("labels", "omega"):
            write_frame(pd.DataFrame(columns=["missing"]), tables / f"{name}.csv")
        return
    graph = loaded.graph.with_isolated(data.added_vertices, data.added_sides)
    fits = {
        family: {name: fit(graph, data.labels[name], data.blocks, family=family) for name in ranked}
        for family in FAMILIES
    }
    models = fits[data.family]
    labels = pd.DataFrame({name: data.labels[name] for name in ranked})
    labels.insert(0, "vertex", graph.vertex_names, allow_duplicates=True)
    if OWN_SEARCH in models:
        chances = certainty(models[OWN_SEARCH], seed, progress=False).round(3)
        labels.insert(labels.shape[1], f"{OWN_SEARCH}_probability", chances, allow_duplicates=True)
    write_frame(labels, tables / "labels.csv")
    classes, bursty = (
        pd.concat({name: model.class_table() for name, model in fits[family].items()}, names=["partition"])
        for family in ("wallenius", "polya")
    )
    classes = classes.assign(
        omega=classes.omega.map("{:.8g}".format), polya_omega=bursty.omega.map("{:.4g}".format)
    )
    columns = ["partition", "source_block", "target_block", "edges", "omega", "polya_omega"]
    write_frame(classes.reset_index()[columns], tables / "omega.csv")

    # The best partition, then the user's own, then the next best; shown in order of AIC.
    chosen = list(dict.fromkeys([ranked[0], *(name for name in ranked if name in data.given), *ranked]))[
        :_PANELS
    ]
    shown = {f"{name} (AIC {models[name].aic:,.0f})": models[name] for name in ranked if name in chosen}
    title = f"{data.name}, under {FAMILIES[data.family]}"
    save_both(plot_network(shown, seed, title=title), figures / "network")
    save_both(plot_omega(shown, title=title), figures / "omega")
