"""Ways to find a partition: igraph's algorithms, and the model's own search."""
