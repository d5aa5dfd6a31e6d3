"""The paper's tables, figures and equations, by its own numbers and in its order."""

from __future__ import annotations

from typing import NamedTuple

from workflow.reproduction.published.matrices import matrix_table


class Item(NamedTuple):
    """A table, a figure or an equation of the paper.

    `function` is where it is computed, and `claims` are how the ids of its published numbers start. `is_in_scores`
    says that each AIC or BIC of Tables 2 and 3 passes through that function.
    """

    label: str
    subject: str
    function: str
    tables: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    claims: tuple[str, ...] = ()
    is_in_scores: bool = False

    @property
    def anchor(self) -> str:
        return "-".join(self.label.lower().split())


_MODEL = "bccm.model.wallenius"
_EXPERIMENTS = "workflow.reproduction.paper"
_ILLUSTRATED, _TABULATED = f"{_EXPERIMENTS}.illustrations.figure", f"{_EXPERIMENTS}.tables.tables"
_FITTED = "workflow.reproduction.data.synthetic_fits.fit_synthetic"


def _matrices(label: str, subject: str, *prefixes: str) -> Item:
    claims = tuple(f"{prefix}.omega" for prefix in prefixes)
    return Item(label, subject, _FITTED, tuple(map(matrix_table, prefixes)), claims=claims)


CONTENTS = (
    Item("Figure 1", "Degrees and propensities", _ILLUSTRATED, figures=("propensities",)),
    Item("Equations 1 and 2", "The probability of a graph", "bccm.core.numerics.wallenius.log_integral"),
    Item(
        "Section 2",
        "Its multinomial approximation, which gives the printed scores",
        f"{_MODEL}.likelihood.multinomial_log_probability",
        is_in_scores=True,
    ),
    Item("Figure 2", "A propensity matrix with blocks", _ILLUSTRATED, figures=("block_matrix",)),
    Item("Equations 3 and 4", "That probability with blocks", f"{_MODEL}.likelihood.exact_log_probability"),
    Item("Equation 5", "AIC", "bccm.core.fit.aic", is_in_scores=True),
    Item("Equation 6", "BIC", "bccm.core.fit.bic", is_in_scores=True),
    Item("Equation 7", "The block matrix", f"{_MODEL}.propensities.Propensities"),
    Item("Equation 8", "The block matrix of a ring", "workflow.reproduction.data.rings.ring_matrix"),
    Item(
        "Figure 3",
        "Rings under three degree sequences",
        "workflow.reproduction.data.rings.varying_degrees",
        figures=("rings_degrees",),
    ),
    Item(
        "Figure 4",
        "Rings under three block matrices",
        "workflow.reproduction.data.rings.varying_blocks",
        figures=("rings_blocks",),
    ),
    Item("Equation 9", "The expected counts", f"{_MODEL}.estimate.expected_share_drawn"),
    Item(
        "Equations 10 and 11",
        "The estimate of ω",
        f"{_MODEL}.estimate.estimate_propensities",
        is_in_scores=True,
    ),
    Item(
        "Table 1",
        "How the synthetic graphs are drawn",
        "workflow.reproduction.data.synthetic.dyad_weights",
        ("dyad_weights",),
    ),
    _matrices("Equation 12", "No blocks, random labels", "no_blocks_random.sbm", "no_blocks_random.bccm"),
    _matrices(
        "Equation 13",
        "No blocks, labels by activity",
        "no_blocks_by_activity.sbm",
        "no_blocks_by_activity.bccm",
    ),
    _matrices("Equation 14", "Two planted blocks", "two_blocks.planted"),
    Item(
        "Equation 15",
        "Random labels on two blocks",
        _FITTED,
        ("random_assignments",),
        claims=("two_blocks.random",),
    ),
    _matrices("Equation 16", "Two planted blocks, fitted as three", "two_blocks.split"),
    Item(
        "Figure 5",
        "Three planted blocks",
        f"{_EXPERIMENTS}.three_blocks_figure.figure",
        figures=("three_blocks",),
    ),
    Item(
        "Section 4",
        "Model selection, in the running text",
        _TABULATED,
        ("model_selection", *map(matrix_table, ("three_blocks.planted", "three_blocks.alternating"))),
        claims=("two_blocks.", "three_blocks.alternating", "three_blocks.planted.omega"),
    ),
    Item(
        "Table 2",
        "Five algorithms on three blocks",
        _TABULATED,
        ("synthetic_comparison",),
        claims=("three_blocks.",),
    ),
    Item("Figure 6", "USairports", f"{_EXPERIMENTS}.airports_figure.figure", figures=("USairports",)),
    Item(
        "Table 3",
        "Five algorithms on five networks",
        _TABULATED,
        ("data_specifications", "clusters", "aic", "bic"),
        claims=("data.", "empirical."),
    ),
)


def label_of(claim: str) -> str:
    """Where the paper prints a number."""
    return next(item.label for item in CONTENTS if claim.startswith(item.claims))
