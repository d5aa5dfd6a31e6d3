"""`predict_links`: the likeliest missing ties of a graph, or the scores of given pairs."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, Any

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.numerics.seeds import Seed
from bccm.errors import InputError, check_positive
from bccm.io.inputs import as_graph
from bccm.io.pair_lists import numbers_of_pairs
from bccm.options import TOP
from bccm.prediction.cross_validation import HeldOut
from bccm.prediction.link_model import learn
from bccm.prediction.link_weights import ONE_IN, PREDICTORS
from bccm.prediction.pairs import are_tied
from bccm.prediction.top_pairs import top_pairs

if TYPE_CHECKING:
    import pandas as pd

MEANING = (
    f"The score is the probability that an edge is missing between two vertices that have none, if one tie in {ONE_IN} "
    "was missed at random. If fewer were missed, all probabilities are lower; rely on their order."
)
# A pair that was not looked at is worth a note if its score could exceed the last one by this factor.
_NOTABLY_HIGHER = 1.01


def predict_links(
    graph: Any,
    pairs: Any = None,
    top: int = TOP,
    seed: Seed = None,
    *,
    directed: bool | None = None,
    two_mode: bool | None = None,
    cores: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """List the likeliest missing ties of a graph, or score given pairs.

    The score is the probability that a pair which looks empty has an edge from its source to its target, if one tie in
    ten was missed at random. It rests on blocks and communities from several runs, and on shared neighbours; in a
    two-mode graph, on paths of three steps. Their weights are learned by hiding ties of this graph.

    Parameters
    ----------
    graph
        A graph, in any form that `fit` takes. Its loops are left out.
    pairs
        The pairs to score, by vertex name: a DataFrame or file with the columns source and target, or a list of pairs.
        They may be unobserved. A pair that has a tie already is scored too, and its own tie then raises its score.
    top
        Without `pairs`, how many to list, of the observed pairs that have no edge in either direction. Each is listed
        once, in its likelier direction.
    seed
        The same seed gives the same scores.
    directed, two_mode
        As for `fit`.
    cores, progress
        As for `detect`.

    Returns
    -------
    DataFrame
        source, target and score: in the order of `pairs`, and with its index; or else by falling score.
        `attrs["shares"]` says how much each predictor counts, and `attrs["notes"]` has any caveats.

    Examples
    --------
    Two cliques of six, one of which lacks a tie:

    >>> from itertools import combinations
    >>> ties = [*combinations(range(6), 2), *combinations(range(6, 12), 2)]
    >>> graph = Multigraph.from_edges(*zip(*ties[1:]), directed=False)
    >>> predict_links(graph, top=1, seed=0)[["source", "target"]].to_numpy().tolist()
    [[0, 1]]
    """
    check_positive("top", top)
    return score_links(as_graph(graph, directed, two_mode=two_mode), pairs, top, seed, cores, progress)


def score_links(
    graph: Multigraph,
    pairs: Any,
    top: int,
    seed: Seed,
    cores: int | None,
    progress: bool | None,
    held_out: HeldOut | None = None,
) -> pd.DataFrame:
    """As `predict_links`. `held_out` is a cross-validation of the search, whose runs then need not be repeated."""
    import pandas as pd

    graph = graph.without_loops()
    given = None if pairs is None else numbers_of_pairs(graph, pairs)
    if not _has_empty_pair(graph):
        if given is not None:
            raise InputError("every observed pair has a tie, so the graph cannot show what sets ties apart")
        none = np.zeros(0, np.int64)
        return _table(graph, none, none, np.zeros(0), {"shares": {}, "notes": []})

    model = learn(graph, seed, cores, progress, held_out)
    notes = [model.paths.note]
    if given is None:
        source, target, raw_scores, bound = top_pairs(model, top, progress)
        scores = model.weights.probabilities(raw_scores)
        unseen = model.weights.probabilities(np.array([max(bound, model.least_raw_score)]))[0]
        if bound > model.least_raw_score and unseen > _NOTABLY_HIGHER * (
            scores[-1] if len(scores) == top else 0
        ):
            notes.append(
                f"Too many pairs are about equally likely to look at all. Some that are not listed may score up to "
                f"{unseen:.3g}."
            )
    else:
        source, target = given
        scores = model.weights.probabilities(model.raw_scores(*graph.as_dyads(source, target)))
        if n_tied := int(are_tied(graph, source, target).sum()):
            notes.append(f"{n_tied:,} of the pairs have a tie already, so their scores are no probabilities.")
    notes = [note for note in notes if note]
    for note in notes:
        logging.getLogger("bccm").warning(note)
    shares = dict(zip(PREDICTORS, model.weights.shares.tolist(), strict=True))
    table = _table(graph, source, target, scores, {"shares": shares, "notes": notes})
    if isinstance(pairs, pd.DataFrame):
        table.index = pairs.index
    return table


def _has_empty_pair(graph: Multigraph) -> bool:
    """Whether some pair has no edge in either direction, and was observed in at least one."""
    source, target, _ = graph.edges()
    if not graph.directed or graph.two_mode:
        return graph.n_dyads > len(source)
    is_empty_reverse = graph.are_observed(target, source) & (graph.counts_at(target, source) == 0)
    return graph.n_dyads > len(source) + int(is_empty_reverse.sum())


def _table(
    graph: Multigraph, source: Ints, target: Ints, scores: Floats, attrs: dict[str, Any]
) -> pd.DataFrame:
    import pandas as pd

    if graph.names is not None:
        source, target = graph.names[source], graph.names[target]
    table = pd.DataFrame({"source": source, "target": target, "score": scores}).infer_objects()
    table.attrs.update(attrs)
    return table
