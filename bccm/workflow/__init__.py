"""What the Snakemake rules call: planning, the stages, and their tables, figures and report."""
