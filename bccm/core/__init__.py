"""The paper's model and methods (Casiraghi, arXiv:1811.05337): all of bccm that its numbers pass through.

The core imports only `bccm.errors` and `bccm.options`, and nothing of the other folders, which are the toolkit. The
paper's own graphs, real and synthetic, are not the package's: they are in workflow/reproduction.

An urn holds Ξ_ij balls for each dyad (i, j). The m edges are drawn without replacement, each ball with a chance in
proportion to the propensity ω of the blocks of i and j. To follow one AIC, start at fit.py.
Otherwise read in this order:

 1. graph/            the multigraph, of which the paper needs `edges`, the degrees and `n_dyads`; and its partitions
 2. classes.py        which dyads share a propensity: in the paper, those of one pair of blocks
 3. urn.py            Ξ, from the degrees (equations 1 and 3)
 4. propensities.py   the block matrix of ω (equation 7)
 5. estimate.py       the expected counts (equation 9), and from them the estimate of ω (equations 10 and 11)
 6. likelihood.py     the probability of a graph (equations 1 to 4), and its multinomial approximation
 7. fit.py            one fit, made of 2 to 6; its number of parameters, AIC and BIC (equations 5 and 6)
 8. sampling.py       how a graph is drawn (Figures 3 and 4), from the rectangles of dyads in rectangles.py
 9. plain_sbm.py      the block model without degrees (equations 12 and 13)
10. algorithms.py     igraph's community detection, as the paper ran it; igraph_worker.py limits its time
11. comparison.py     many runs and their fits, side by side (Tables 2 and 3)

Two folders serve those, and can be left unread: numerics/ has the integral of equation 1 and helpers for arrays, and
files/ downloads, reads and writes.

The printed scores follow three rules that the paper's text does not give. They are the convention "paper":

- The likelihood is the multinomial approximation, and not equation 3 (likelihood.py).
- Every dyad counts as a parameter (fit.py).
- In a directed graph without loops, the balls of the diagonal are shared out, and not dropped (urn.py).

docs/reproduction.md lists the other choices behind those numbers, such as how the algorithms drop direction.
"""
