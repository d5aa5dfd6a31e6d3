"""Covariates of the dyads, an extension of either urn: a dyad's propensity becomes ω exp(Σ β x).

`terms` holds the values x, and `dyad_sums` sums the propensities over all dyads without visiting each.
The distributions built on them are in `bccm.model.families`, and their fit in `bccm.estimation.regression`.
"""
