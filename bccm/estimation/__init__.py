"""From a graph and a partition to a fitted model with its scores.

Read these three in order:

1. `fitting`: the public `fit` and `compare`, which bring a user's input into shape.
2. `estimators`: one fit. For the paper's model it calls `bccm.core.fit`, as the paper's rules do.
3. `fitted`: `FittedBCCM`, the result that users see. `loading` reads one from a file.

The others go beyond the paper:

- `overdispersion`: whether the counts vary more than Wallenius' urn allows.
- `evidence`: the score that the search for blocks maximises, measured in `events`. Both use `configuration`,
  `gamma_prior` and `ranked_counts`.
- `agreement`: how similar two partitions are. `two_partitions` has the public `agree`.
- `covariates` turns a user's covariates into numbers, and `regression` fits their coefficients by `newton`.
  `identification` and `separation` refuse those that cannot be estimated, `coefficients` gives their errors, and
  `selection` chooses among them. `effects` states each over a step that the data has.
- `parallel`: cores and progress bars, here and in the layers above.
"""
