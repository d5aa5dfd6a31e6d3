"""The five networks, the synthetic graphs, and R's random stream, from which those were drawn."""
