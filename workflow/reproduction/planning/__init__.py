"""From the config to the jobs, and when they run again. The Snakefile imports this, so it imports nothing heavy."""
