"""Judging blocks by what they predict, and predicting missing ties. docs/prediction.md has the methods.

Read in this order:

pairs.py              a graph's pairs of vertices, and folds that hide some of them
rates.py              the rate at which a partition expects events on any dyad, even in an empty class
forecast.py           from those rates to the probability of a count, and its gain over no blocks
cross_validation.py   `cross_validate`: that gain on hidden pairs
other_graph.py        `score_graph`: that gain on another graph
paths.py              shared neighbours, and paths of three steps
link_model.py         the raw score of a missing tie, from the rates of several runs and the paths
link_weights.py       the weights of those, and the step from a raw score to a probability
top_pairs.py          the pairs with the highest scores, without a pass over all
links.py              `predict_links`
"""
