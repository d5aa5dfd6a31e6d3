"""The paper's model (Casiraghi, arXiv:1811.05337). It imports none of the extensions.

An urn holds Ξ_ij balls for each dyad (i, j). The m edges are drawn without replacement, each ball with a chance in
proportion to the propensity ω of its dyad's class. Read in this order:

1. `urn`: Ξ, from the degrees.
2. `propensities`: the block matrix of ω (equation 7).
3. `estimate`: the expected counts (equation 9), and from them the estimate of ω (equations 10 and 11).
4. `likelihood`: the probability of a graph (equations 1 to 4), and its multinomial approximation.
5. `rectangles` and `sampling`: how a graph is drawn.

AIC and BIC (equations 5 and 6) are in `bccm.core.fit`.

The numbers that the paper prints depart from its equations in two ways, and the convention "paper" follows the
numbers. The likelihood is the multinomial approximation instead of equation 3 (see `likelihood`). And in a directed
graph without loops, the balls of the diagonal are shared out instead of dropped (see `urn`).
"""
