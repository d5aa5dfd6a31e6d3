"""Numerical building blocks, which know nothing of graphs. Each file can be read alone.

- Basics: `arrays`, `seeds`, `parallel`, and `special` for log-probabilities of huge counts.
- The two urns as distributions: `wallenius` and `polya`.
- The count of one colour in each urn: `hypergeometric` and `beta_binomial`.
- Maximisation: `acceleration` for Pólya's urn, and `newton` for covariates.
- `gamma_prior` and `ranked_counts`, for the evidence of a partition.
"""
