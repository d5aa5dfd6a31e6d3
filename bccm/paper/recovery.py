"""How well the model's own search and the paper's algorithms recover planted blocks."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from bccm.arrays import Ints
from bccm.detection.agreement import normalised_mutual_information
from bccm.detection.algorithms import NotApplicable, Runner
from bccm.detection.search import detect
from bccm.graph import Multigraph
from bccm.model import BCCM
from bccm.workflow.plan import PAPER_ALGORITHMS


def _planted(settings: dict[str, Any], mixing: float, rng: np.random.Generator) -> tuple[Multigraph, Ints]:
    """An undirected graph with skewed degrees, in which a share `mixing` of the edges ignores the blocks."""
    n, m, size = (int(settings[key]) for key in ("vertices", "edges", "blocks"))
    labels, activity = np.arange(n) % size, np.geomspace(1, 5, n)
    omega = mixing + (1 - mixing) * size * np.eye(size)
    model = BCCM(np.ceil(activity / activity.sum() * 2 * m), None, labels, omega, m, self_loops=False)
    return model.sample(rng), labels


def run_recovery(settings: dict[str, Any]) -> list[dict[str, Any]]:
    """For each share of mixing and each method, the mean NMI with the planted blocks, and the mean block count."""
    rng, rows = np.random.default_rng(settings["seed"]), []
    for mixing in sorted(settings["mixing"]):
        found = defaultdict(list)
        for repeat in range(int(settings["repeats"])):
            graph, planted = _planted(settings, mixing, rng)
            runner, seed = Runner(graph), int(settings["seed"]) + repeat
            results = {"bccm": detect(graph, seed=seed, restarts=1, cores=1, progress=False).labels}
            for name in PAPER_ALGORITHMS:
                if name != "spinglass" or repeat < settings["spinglass_repeats"]:
                    with suppress(NotApplicable):
                        results[name] = runner.run(name, seed)
            for name, labels in results.items():
                found[name].append((normalised_mutual_information(planted, labels), len(np.unique(labels))))
        for name, values in found.items():
            nmi, blocks = np.mean(values, axis=0)
            rows.append(
                {"mixing": mixing, "method": name, "graphs": len(values), "nmi": nmi, "blocks": blocks}
            )
    return rows
