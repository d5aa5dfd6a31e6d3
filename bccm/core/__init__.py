"""All that computes the numbers of the paper (Casiraghi, arXiv:1811.05337). It imports nothing of the toolkit.

An urn holds Ξ_ij balls for each dyad (i, j). The m edges are drawn without replacement, each ball with a chance in
proportion to the propensity ω between the blocks of i and j. Read in this order:

 1. graph/              the multigraph, and a partition of its vertices into blocks
 2. classes.py          which dyads share a propensity: in the paper, those between two blocks
 3. urn.py              Ξ, from the degrees (equations 1 and 3)
 4. propensities.py     the block matrix of ω (equation 7)
 5. estimate.py         the expected counts (equation 9), and from them the estimate of ω (equations 10 and 11)
 6. likelihood.py       the probability of a graph (equations 1 to 4), and its multinomial approximation
 7. fit.py              one fit, which calls 2 to 6 in turn; its parameters, AIC and BIC (equations 5 and 6)
 8. rectangles.py and sampling.py    how a graph is drawn (Figures 3 and 4)
 9. plain_sbm.py        the block model without degrees (equations 12 and 13)
10. algorithms.py       igraph's community detection, as the paper ran it; igraph_worker.py limits its time
11. comparison.py       many runs and their fits, side by side (Tables 2 and 3)

Two folders serve those, and can be left unread: numerics/ has the integral of equation 1 and helpers for arrays, and
files/ downloads and reads the five networks.

The numbers that the paper prints follow three rules that its text does not give, and which make up the convention "paper".
The likelihood is the multinomial approximation instead of equation 3 (likelihood.py). Every dyad counts as a parameter
(fit.py). And in a directed graph without loops, the balls of the diagonal are shared out instead of dropped (urn.py).
"""
