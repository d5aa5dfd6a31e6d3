"""Covariates of the dyads, an extension of either urn."""
