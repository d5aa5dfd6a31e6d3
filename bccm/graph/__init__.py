"""Multigraphs, their dyads, names and partitions."""

from bccm.graph.multigraph import Multigraph

__all__ = ["Multigraph"]
