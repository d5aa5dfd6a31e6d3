"""The model: a probability distribution over multigraphs. Fitting one to a graph is the job of `bccm.estimation`.

The paper's model is in `bccm.core`. This folder extends it, and offers it to users. Read in this order:

1. `covariates/`: an extension that gives each dyad its own propensity.
2. `parameters`: one record of all that defines a model.
3. `polya/`: an extension for overdispersed counts.
4. `families/`: one interface to both urns, with or without covariates.
5. `summary` and `model_file`: a model as text, and as a file.
6. `bccm`: the public class `BCCM`.
"""
