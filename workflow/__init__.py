"""The Snakemake workflow. This file makes it a package that no other of the same name can hide."""
