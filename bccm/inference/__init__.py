"""Tests, model checks and confidence intervals for fitted models. Read bootstrap.py first; the others build on it.

bootstrap.py           statistics of graphs drawn from a model, and `TestResult`
nested.py              `lr_test`: is a richer model needed?
permutation.py         `permutation_test`: do the labels matter?
goodness.py            `gof_test`: does the model fit? It uses rewiring.py
checking.py            `check`: what does the model miss? statistics.py has the features that it compares
intervals.py           `confidence_intervals` and `cross_ratios`: how strong are the blocks?
links.py               `link_significance` and `backbone`: which ties stand out? The tails of one count are in
                       hypergeometric.py and beta_binomial.py
validity_warnings.py   when tests and intervals under Wallenius' urn cannot be trusted
"""
