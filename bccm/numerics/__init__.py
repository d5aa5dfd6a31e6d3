"""Arrays, special functions, distributions, seeds and parallel work. Knows nothing of graphs."""
