"""The likelihood-ratio test of nested models."""

from __future__ import annotations

from functools import partial

import numpy as np

from bccm.errors import InputError
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.graph import Multigraph
from bccm.graph.labelling import partition_graph
from bccm.graph.partition import by_side
from bccm.inference.bootstrap import TestResult, bootstrap, check_fitted
from bccm.inference.validity_warnings import warn_if_invalid
from bccm.numerics.seeds import Seed

# Over one partition, each structure splits the classes of those before it.
_BY_DETAIL = ("homophily", "in_block", "symmetric", "directed")
_INDEPENDENCE = (
    "Pólya's urn covers bursts, but not replies or groups that are missing from both models, which make this "
    "p-value too small. The permutation test covers those."
)


def lr_test(
    null: FittedBCCM,
    alternative: FittedBCCM,
    seed: Seed = None,
    *,
    n_samples: int = 999,
    cores: int | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Test a model against a more general one that was fitted to the same graph.

    The statistic is twice the gain in log-likelihood. It is calibrated on graphs drawn from `null`, to
    which both models are fitted anew, degrees included: the degrees absorb some block parameters, so χ²
    with the difference in parameter counts does not hold. It trusts the null model's account of the counts,
    which `permutation_test` does not need. No test is valid for blocks that were found in the same graph.

    Parameters
    ----------
    n_samples
        The number of bootstrap samples. The smallest possible p-value is 1 / (n_samples + 1).
    cores
        How many processes to use; by default all cores, if the work is long enough to gain.
    progress
        Whether to show a progress bar; by default only on a terminal.
    """
    null, alternative = comparable(null, alternative)
    _check_nested(null, alternative)
    if alternative.terms is not None:
        alternative.terms.check_given("a test that rests on samples")
    doubt = warn_if_invalid(alternative)
    values = bootstrap(null, partial(_statistic, null, alternative), n_samples, seed, cores, progress)
    statistic = 2 * (alternative.log_likelihood - null.log_likelihood)
    note = _INDEPENDENCE if null.family == "polya" else doubt
    return TestResult("Likelihood-ratio test", statistic, values, notes=(note,) if note else ())


def _statistic(null: FittedBCCM, alternative: FittedBCCM, graph: Multigraph, _: np.random.Generator) -> float:
    return 2 * (alternative.refit(graph).log_likelihood - null.refit(graph).log_likelihood)


def _widened(model: FittedBCCM, other: FittedBCCM) -> FittedBCCM:
    """The model on the other's graph, if that is its own with further vertices that have no edges."""
    own, graph, n = model.graph, other.graph, model.n_vertices
    if n >= graph.n_vertices or (own.directed, own.two_mode) != (graph.directed, graph.two_mode):
        return model
    if list(own.vertex_names) != list(graph.vertex_names[:n]) or not all(
        map(np.array_equal, own.edges(), graph.edges())
    ):
        return model
    _, partitions = partition_graph(graph, {None: [*model.labels, *[None] * (graph.n_vertices - n)]})
    return FittedBCCM(
        estimate(
            graph, partitions[None], model.fit_options, model.terms and model.terms.padded(graph.n_vertices)
        )
    )


def comparable(null: FittedBCCM, alternative: FittedBCCM) -> tuple[FittedBCCM, FittedBCCM]:
    """The two models on one graph."""
    check_fitted(null, "null")
    check_fitted(alternative, "alternative")
    null, alternative = _widened(null, alternative), _widened(alternative, null)
    names = null.names, alternative.names
    is_renamed = names[0] is not None and names[1] is not None and not np.array_equal(names[0], names[1])
    if is_renamed or not null.graph.same_as(alternative.graph):
        hint = "; if one dropped vertices, fit the other to its .graph" * (
            null.n_edges != alternative.n_edges
        )
        raise InputError(f"the two models were fitted to different graphs{hint}")
    for setting in ("family", "likelihood", "convention"):
        if getattr(null, setting) != getattr(alternative, setting):
            raise InputError(
                f"the two models use a different {setting}, so their likelihoods cannot be compared"
            )
    return null, alternative


def _check_nested(null: FittedBCCM, alternative: FittedBCCM) -> None:
    obstacle, reverse = _obstacle(null, alternative), _obstacle(alternative, null)
    if obstacle:
        hint = "" if reverse else "; the simpler model goes first"
        raise InputError(f"the models are not nested: {obstacle}{hint}")
    if not reverse:
        raise InputError("the two models are the same, so there is nothing to test")


def refines(fine: FittedBCCM, coarse: FittedBCCM) -> bool:
    """Whether each block of `fine` lies inside one of `coarse`."""
    # A vertex without edges has no balls under observed degrees, so its label says nothing.
    matters = fine.graph.has_edges | (fine.degrees == "regular")
    inner, around = (by_side(each.partition.codes, each.sides)[matters] for each in (fine, coarse))
    outer = np.empty(inner.max() + 1, np.int64)
    outer[inner] = around
    return np.array_equal(outer[inner], around)


def _obstacle(simple: FittedBCCM, general: FittedBCCM) -> str | None:
    """Why `simple` is not a special case of `general`, if it is not."""
    for term in simple.terms.each if simple.terms else ():
        if not any(
            term.same_as(other, simple.graph.has_edges)
            for other in (general.terms.each if general.terms else ())
        ):
            return f"the alternative lacks the null model's term {term.name!r}"
    if (simple.degrees, general.degrees) == ("observed", "regular"):
        return "the null model has observed degrees and the alternative regular ones"
    if simple.n_blocks == 1 or (
        simple.two_mode and len(simple.class_balls) == 1 == simple.block_urn.count_classes(simple.blocks)
    ):
        return None
    if not refines(general, simple):
        return "a block of the alternative spans several blocks of the null model (cross them, as in 'site+team')"
    # With two blocks there is only one pair of them, which in_block and symmetric treat alike.
    structure = "symmetric" if (general.blocks, general.n_blocks) == ("in_block", 2) else general.blocks
    if structure in ("homophily", "in_block") and general.n_blocks > simple.n_blocks:
        return f"blocks={general.blocks!r} pools dyads from inside and between the null model's blocks"
    if _BY_DETAIL.index(simple.blocks) > _BY_DETAIL.index(structure):
        return f"blocks={general.blocks!r} pools dyads that blocks={simple.blocks!r} keeps apart"
    return None
