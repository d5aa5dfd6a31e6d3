"""`lr_test`: the likelihood-ratio test of nested models."""

from __future__ import annotations

from functools import partial

import numpy as np

from bccm.core.graph import Multigraph
from bccm.core.graph.partition import by_side
from bccm.core.numerics.seeds import Seed
from bccm.errors import InputError, by_interface, option
from bccm.estimation.estimators import estimate
from bccm.estimation.fitted import FittedBCCM
from bccm.inference.bootstrap import TestResult, bootstrap, check_fitted
from bccm.inference.validity_warnings import warn_if_invalid
from bccm.io.labels.partitions import partition_graph

# The block structures from coarse to fine: on one partition, each splits the classes of those before it.
_BY_DETAIL = ("homophily", "in_block", "symmetric", "directed")
_LIMITS_OF_POLYA = (
    "Pólya's urn allows for overdispersion, but not for replies or for groups that both models miss. Those make "
    "this p-value too small. The permutation test allows for them."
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

    The statistic is twice the gain in log-likelihood. It does not follow χ² with the difference in parameter counts,
    because the degrees absorb some block parameters. So the p-value comes from graphs drawn from `null`, to which both
    models are fitted again, degrees included.

    The test needs the null model's urn to suit the counts, which `permutation_test` does not. No p-value is valid
    for blocks that were found in the same graph; `cross_validate` can judge those.

    Parameters
    ----------
    null
        The simpler fitted model: it has coarser blocks, a simpler block structure, fewer covariates or regular
        degrees.
    alternative
        The more general fitted model, of which `null` is a special case.
    seed
        The same seed gives the same result, on any number of cores.
    n_samples
        The number of bootstrap samples. The smallest possible p-value is 1 / (n_samples + 1).
    cores
        How many processes to use; by default all cores, if the work is long enough to gain from them.
    progress
        Whether to show a progress bar; by default only on a terminal.

    Returns
    -------
    TestResult
        A small `p_value` says that the alternative is needed.

    Examples
    --------
    >>> import bccm
    >>> labels = [0] * 10 + [1] * 10
    >>> graph = bccm.BCCM([40] * 20, None, labels, [[5, 1], [1, 5]], 400).sample(seed=0)
    >>> model = bccm.fit(graph, labels)
    >>> bccm.lr_test(bccm.fit(graph), model, seed=0, n_samples=19).p_value
    0.05

    References
    ----------
    G. Casiraghi, Analytical formulation of the block-constrained configuration model, arXiv:1811.05337, for the
    model and its likelihood.
    """
    null, alternative = comparable(null, alternative)
    _check_nested(null, alternative)
    if alternative.terms is not None:
        alternative.terms.check_not_from_graph("a test that rests on samples")
    warning = warn_if_invalid(alternative)
    values = bootstrap(null, partial(_statistic, null, alternative), n_samples, seed, cores, progress)
    statistic = 2 * (alternative.log_likelihood - null.log_likelihood)
    note = _LIMITS_OF_POLYA if null.family == "polya" else warning
    return TestResult("Likelihood-ratio test", statistic, values, notes=(note,) if note else ())


def _statistic(null: FittedBCCM, alternative: FittedBCCM, graph: Multigraph, _: np.random.Generator) -> float:
    return 2 * (alternative.refit(graph).log_likelihood - null.refit(graph).log_likelihood)


def _with_isolated_vertices_of(model: FittedBCCM, other: FittedBCCM) -> FittedBCCM:
    """The model refitted to the other's graph, if that graph only adds vertices without edges; else unchanged."""
    own, graph, n = model.graph, other.graph, model.n_vertices
    if n >= graph.n_vertices or (own.directed, own.two_mode) != (graph.directed, graph.two_mode):
        return model
    has_same_names = list(own.vertex_names) == list(graph.vertex_names[:n])
    if not has_same_names or not all(map(np.array_equal, own.edges(), graph.edges())):
        return model
    no_labels = [None] * (graph.n_vertices - n)
    _, partitions = partition_graph(graph, {None: [*model.labels, *no_labels]})
    terms = model.terms and model.terms.padded(graph.n_vertices)
    return FittedBCCM(estimate(graph, partitions[None], model.fit_options, terms))


def comparable(null: FittedBCCM, alternative: FittedBCCM) -> tuple[FittedBCCM, FittedBCCM]:
    """The two models on one and the same graph. Raises an error if their likelihoods cannot be compared."""
    check_fitted(null, "null")
    check_fitted(alternative, "alternative")
    null = _with_isolated_vertices_of(null, alternative)
    alternative = _with_isolated_vertices_of(alternative, null)
    names = null.names, alternative.names
    is_renamed = names[0] is not None and names[1] is not None and not np.array_equal(names[0], names[1])
    if is_renamed or not null.graph.same_as(alternative.graph):
        hint = ""
        if null.n_edges != alternative.n_edges:
            hint = by_interface(python="; if one dropped vertices, fit the other to its .graph", command="")
        raise InputError(f"the two models were fitted to different graphs{hint}")
    for setting in ("family", "likelihood", "convention"):
        if getattr(null, setting) != getattr(alternative, setting):
            raise InputError(
                f"the two models use a different {setting}, so their likelihoods cannot be compared"
            )
    return null, alternative


def _check_nested(null: FittedBCCM, alternative: FittedBCCM) -> None:
    obstacle, reverse = _why_not_nested(null, alternative), _why_not_nested(alternative, null)
    if obstacle:
        hint = "" if reverse else "; the simpler model goes first"
        raise InputError(f"the models are not nested: {obstacle}{hint}")
    if not reverse:
        raise InputError("the two models are the same, so there is nothing to test")


def refines(fine: FittedBCCM, coarse: FittedBCCM) -> bool:
    """Whether each block of `fine` lies inside one of `coarse`."""
    # With observed degrees, a vertex without edges has no balls in the urn, so its label does not matter.
    matters = fine.graph.has_edges | (fine.degrees == "regular")
    inner, around = (by_side(each.partition.codes, each.sides)[matters] for each in (fine, coarse))
    outer = np.empty(inner.max() + 1, np.int64)
    outer[inner] = around
    return np.array_equal(outer[inner], around)


def _why_not_nested(simple: FittedBCCM, general: FittedBCCM) -> str | None:
    """Why `simple` is not a special case of `general`, if it is not."""
    general_terms = general.terms.members if general.terms else ()
    for term in simple.terms.members if simple.terms else ():
        if not any(term.same_as(other, simple.graph.has_edges) for other in general_terms):
            return f"the alternative lacks the null model's term {term.name!r}"
    if _freedom_of_degrees(simple) > _freedom_of_degrees(general):
        return f"the null model has {simple.degrees} degrees and the alternative {general.degrees} ones"
    # A model with a single class is a special case of every block structure.
    if simple.n_blocks == 1 or (
        simple.two_mode and len(simple.class_balls) == 1 == simple.block_urn.count_classes(simple.blocks)
    ):
        return None
    if not refines(general, simple):
        return "a block of the alternative spans several blocks of the null model (cross them, as in 'site+team')"
    # With two blocks there is only one pair of them, which in_block and symmetric treat alike.
    structure = "symmetric" if (general.blocks, general.n_blocks) == ("in_block", 2) else general.blocks
    if structure in ("homophily", "in_block") and general.n_blocks > simple.n_blocks:
        return (
            f"{option('blocks', general.blocks)} pools dyads from inside and between the null model's blocks"
        )
    if _BY_DETAIL.index(simple.blocks) > _BY_DETAIL.index(structure):
        return f"{option('blocks', general.blocks)} pools dyads that {option('blocks', simple.blocks)} keeps apart"
    return None


def _freedom_of_degrees(model: FittedBCCM) -> int:
    """Regular degrees are a special case of the others, and observed ones of fitted weights."""
    if model.degrees == "regular":
        return 0
    return 2 if model.parameters.is_weighted else 1
