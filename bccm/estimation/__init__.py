"""From a graph, a partition and a fit_options to a fitted model."""
