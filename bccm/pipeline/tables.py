"""The earlier home of `Table`, from which users' experiments import it."""

from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table

__all__ = ["Cell", "Table"]
