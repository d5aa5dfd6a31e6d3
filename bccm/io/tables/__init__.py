"""Delimited text and workbooks: cells, columns, edge lists, vertex tables and label files."""
