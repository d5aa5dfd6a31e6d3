"""All that is about this one paper or about Snakemake. It calls `bccm`, which never imports it."""
