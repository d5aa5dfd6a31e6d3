"""The step `generate`: synthetic graphs, and R's random stream, from which the paper's were drawn."""
