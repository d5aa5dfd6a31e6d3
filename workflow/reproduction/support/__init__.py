"""The config, the jobs, the files that they hand to each other, and their fingerprints."""
