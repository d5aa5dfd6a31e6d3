"""From a graph and a partition to a fitted model with its scores.

To follow one AIC, read these four in order:

1. `fitting`: the public `fit` and `compare`, which bring a user's input into shape.
2. `estimators`: one fit, which calls the paper's equations in `bccm.model.wallenius`.
3. `scores`: log-likelihood, number of parameters, AIC and BIC.
4. `fitted`: `FittedBCCM`, the result that users see. `loading` reads one from a file.

The others go beyond the paper:

- `overdispersion`: whether the counts vary more than Wallenius' urn allows.
- `evidence`: the score that the search for blocks maximises, measured in `events`. Both use `configuration`.
- `covariates` turns a user's covariates into numbers, `regression` fits their coefficients, `identification` refuses
  those that cannot be estimated, `coefficients` gives their errors, and `selection` chooses among them.
"""
