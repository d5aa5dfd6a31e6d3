"""The model: a probability distribution over multigraphs. Fitting one to a graph is the job of `bccm.estimation`.

Read in this order. Each part imports only those above it.

1. `classes`: which dyads share a propensity.
2. `wallenius/`: the paper's model, equation by equation. To check the paper, you can stop here.
3. `covariates/`: an extension that gives each dyad its own propensity.
4. `parameters`: one record of all that defines a model.
5. `polya/`: an extension for overdispersed counts.
6. `families/`: one interface to both urns, with or without covariates.
7. `file` and `summary`: a model as JSON, and as text.
8. `bccm`: the public class `BCCM`.
"""
