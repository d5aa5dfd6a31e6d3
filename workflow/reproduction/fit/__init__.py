"""The step `fit`: what the paper fits beside its partitions, and all its results in one record."""
