"""From a graph, a partition and a request to a fitted model."""
