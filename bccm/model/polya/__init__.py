"""Pólya's urn, an extension for overdispersed counts: a ball that is drawn goes back with a copy.

Dyad (i, j) starts with the weight α = θ_out(i) θ_in(j) ω, where the θ are vertex weights. Read `family` first, for the
probability of a graph; then `sampling`; then `maximum`, the fit, which takes its sums from `class_sums`.
The distribution itself, without graphs, is in `distribution`, and `acceleration` speeds up the fit.
"""
