"""A folder of real networks: the time of `detect` and how sure it is, and the hidden ties that each method finds."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import bccm
from bccm.core.numerics.arrays import Ints
from bccm.detection.search.gibbs import counterparts_of
from bccm.report.analysis.searching import compile_search
from benchmarks.detection import run_peer
from benchmarks.graphs import further_networks
from benchmarks.hidden_ties import auc, block_scores, hide_ties, link_scores, resource_allocation

_PEERS = {"graph-tool": "nested graph-tool", "Leiden": "leiden"}
_SPLITS, _FRESH_SEEDS = 3, 4
_SURE = 0.9
# Above this many tied pairs, a network counts toward the median speed.
_LARGE = 2000


def _predictions(graph: bccm.Multigraph, n_splits: int) -> dict[str, Any]:
    """The means over the splits: each method's AUC for the hidden ties, and its CPU time."""
    rows = []
    for seed in range(n_splits):
        split, started = hide_ties(graph, seed), time.process_time()
        labels = bccm.detect(split.visible, seed=seed, cores=1, progress=False).labels
        row = {"seconds": time.process_time() - started, "blocks": labels.max() + 1}
        row |= {
            "tied pairs": (split.ties | split.hidden).sum() // 2,
            "predict_links": auc(split, link_scores(split, seed)),
            "resource allocation": auc(split, resource_allocation(split)),
            "detect's blocks": auc(split, block_scores(split, labels)),
        }
        # The peers do best with the counts dropped.
        ties = split.visible.with_counts(np.ones(len(split.visible.edges()[2]), np.int64))
        for title, peer in _PEERS.items():
            if result := run_peer(peer, ties):
                codes = np.unique(result[1], return_inverse=True)[1]
                row |= {
                    f"{title}'s time": result[0],
                    f"{title}'s blocks": auc(split, block_scores(split, codes)),
                }
        rows.append(row)
    return dict(pd.DataFrame(rows).mean())


def _time_table(results: pd.DataFrame) -> pd.DataFrame:
    ratios = results.filter(like="'s time").div(results.seconds, axis=0).add_suffix(" / ours")
    counts = results[["tied pairs", "blocks"]].map("{:,.0f}".format)
    shown = pd.concat([counts, results.seconds, ratios], axis=1).astype(object)
    shown.loc[f"median above {_LARGE:,} pairs"] = ratios[results["tied pairs"] > _LARGE].median()
    return shown.where(shown.notna(), "").rename_axis("network").reset_index()


def _auc_table(results: pd.DataFrame) -> pd.DataFrame:
    aucs = results.filter(regex="predict_links|allocation|'s blocks")
    return (
        pd.concat([aucs, aucs.mean().to_frame("mean").T])
        .map("{:.3f}".format)
        .rename_axis("network")
        .reset_index()
    )


def _stays(labels: Ints, others: Ints) -> Any:
    """Whether each vertex is in the block of `others` that is matched to its own, one to one."""
    return counterparts_of(labels, others)[labels] == others


def _certainty_row(name: str, graph: bccm.Multigraph) -> dict[str, Any]:
    model, has_edges = bccm.detect(graph, seed=0, progress=False), graph.has_edges
    fresh = [bccm.detect(graph, seed=100 + k, progress=False) for k in range(_FRESH_SEEDS)]
    stays = np.mean([_stays(model.labels[has_edges], each.labels[has_edges]) for each in fresh], axis=0)
    row: dict[str, Any] = {"network": name, "blocks": model.n_blocks}
    row["under fresh seeds"] = ", ".join(str(each.n_blocks) for each in fresh)
    for title, n_runs in (("pooled", None), ("one run", 1)):
        is_sure = bccm.certainty(model, 0, n_runs=n_runs, progress=False)[has_edges] >= _SURE
        row[f"{title}: sure"] = f"{is_sure.mean():.2f}"
        row[f"{title}: stay"] = f"{stays[is_sure].mean():.3f}" if is_sure.any() else ""
    return row


def run(quick: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    if networks := further_networks(quick):
        compile_search()  # Compiling is not what is measured.
        rows = {name: _predictions(graph, 1 if quick else _SPLITS) for name, graph in networks.items()}
        results = pd.DataFrame(rows).T.sort_values("tied pairs", ascending=False)
        yield from (("networks", _time_table(results)), ("hidden_ties", _auc_table(results)))
        yield "certainty", pd.DataFrame(_certainty_row(*item) for item in sorted(networks.items()))
