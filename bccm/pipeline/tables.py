"""The earlier home of `Table`, from which users' experiments import it."""

from bccm.report.tables.table import Cell, Table

__all__ = ["Cell", "Table"]
