"""The paper's five real networks, from release 1.0.2 of the R package igraphdata. Credits: docs/data.md."""

from __future__ import annotations

from pathlib import Path

from bccm.core.files.download import fetch
from workflow.reproduction.load.downloads import DOWNLOADS, Download

_SOURCE = "https://raw.githubusercontent.com/igraph/igraphdata/9d1f30603886b59679ebff92ce1f1529d5be198c/data"
# The SHA-256 of each file, in the order of the paper's tables.
PAPER_NETWORKS = {
    "rfid": "de3a44f332afb56eb978d45553f8c07b0444479aad047e3036bf6f6b0c6bffd1",
    "karate": "e761eb54f36ca700253c84aff84fe4fe839312d4b0c41c999a5b8c01b069f210",
    "UKfaculty": "9c6b55317cbb88936ea9c88c329675d82ac1307fe805c9d54072b1a00a4a9101",
    "USairports": "de8ac006ec81b4f8b49fffa75c1e98d78422e4f69c6975c95919fb059ae2b328",
    "enron": "68df616583a009c323131574c833f615443756087dda9a97e27a0ad8d658fd5a",
}
SYNTHETIC_GRAPHS = ("no_blocks_random", "no_blocks_by_activity", "two_blocks", "three_blocks")
# The graphs on which the paper runs its algorithms.
PAPER_GRAPHS = (*PAPER_NETWORKS, "three_blocks")
# The vertex attribute that holds a network's known groups.
KNOWN_GROUPS = {"rfid": "Status", "karate": "Faction", "UKfaculty": "Group"}
PAPER_ALGORITHMS = ("fast_greedy", "infomap", "label_prop", "spinglass", "louvain")


def download_of(name: str) -> Download:
    stand_in = "networkx's copy is used" if name == "karate" else None
    url, path = f"{_SOURCE}/{name}.rda", f"{DOWNLOADS}/{name}.rda"
    return Download(name, url, PAPER_NETWORKS[name], path, is_mirrored=True, stand_in=stand_in)


def fetch_dataset(name: str) -> Path:
    """Download one of the networks outside the workflow, or find its copy."""
    file = download_of(name)
    return fetch(file.source, file.sha256, Path(file.path))
