"""igraph's community detection: algorithms.py says how each is run, and process.py enforces the time limit."""
