"""Figures of graphs and models. They need no display, and leave pyplot's state alone."""
