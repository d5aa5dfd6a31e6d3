"""The community detection algorithms of igraph."""
