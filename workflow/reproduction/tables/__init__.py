"""The tables of the paper, and of all scores."""
