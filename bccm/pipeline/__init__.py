"""Keeps one released import working; see `tables`."""
