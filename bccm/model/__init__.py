"""The distribution over multigraphs: urn, classes, propensities, probability and sampling."""

from bccm.model.bccm import BCCM

__all__ = ["BCCM"]
