"""The paper's tables, figures and equations, by its own numbers and in its order."""

from __future__ import annotations

from typing import NamedTuple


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


_CORE, _FIGURES, _TABLES = "bccm.core", "workflow.reproduction.figures", "workflow.reproduction.tables.paper"
_FITTED = "workflow.reproduction.fit.equations.fit_equations"


# The block matrices that the paper prints, by the start of their claims' ids.
MATRICES = {
    "no_blocks_random.sbm": "No planted blocks, random labels: SBM",
    "no_blocks_random.bccm": "No planted blocks, random labels: BCCM",
    "no_blocks_by_activity.sbm": "No planted blocks, labels by activity: SBM",
    "no_blocks_by_activity.bccm": "No planted blocks, labels by activity: BCCM",
    "two_blocks.planted": "Two planted blocks: BCCM, scaled to a largest of 3",
    "two_blocks.split": "Two planted blocks, the first split in two: BCCM, scaled to a largest of 3",
    "three_blocks.planted": "Three planted blocks: BCCM",
    "three_blocks.alternating": "Three planted blocks, fitted as two: BCCM",
}


def matrix_table(prefix: str) -> str:
    return f"omega_{prefix.replace('.', '_')}"


def _matrices(label: str, subject: str, *prefixes: str) -> Item:
    claims = tuple(f"{prefix}.omega" for prefix in prefixes)
    return Item(label, subject, _FITTED, tuple(map(matrix_table, prefixes)), claims=claims)


CONTENTS = (
    Item(
        "Figure 1",
        "Degrees and propensities",
        f"{_FIGURES}.diagrams.stubs_and_propensities",
        figures=("propensities",),
    ),
    Item("Equations 1 and 2", "The probability of a graph", "bccm.core.numerics.wallenius.log_integral"),
    Item(
        "Section 2",
        "Its multinomial approximation, which gives the printed scores",
        f"{_CORE}.likelihood.multinomial_log_probability",
        is_in_scores=True,
    ),
    Item(
        "Figure 2",
        "A propensity matrix with blocks",
        f"{_FIGURES}.diagrams.block_matrix",
        figures=("block_matrix",),
    ),
    Item("Equations 3 and 4", "That probability with blocks", f"{_CORE}.likelihood.exact_log_probability"),
    Item("Equation 5", "AIC", "bccm.core.fit.aic", is_in_scores=True),
    Item("Equation 6", "BIC", "bccm.core.fit.bic", is_in_scores=True),
    Item("Equation 7", "The block matrix", f"{_CORE}.propensities.Propensities"),
    Item("Equation 8", "The block matrix of a ring", "workflow.reproduction.generate.rings.ring_matrix"),
    Item(
        "Figure 3",
        "Rings under three degree sequences",
        "workflow.reproduction.generate.rings.varying_degrees",
        figures=("rings_degrees",),
    ),
    Item(
        "Figure 4",
        "Rings under three block matrices",
        "workflow.reproduction.generate.rings.varying_blocks",
        figures=("rings_blocks",),
    ),
    Item("Equation 9", "The expected counts", f"{_CORE}.estimate.expected_share_drawn"),
    Item(
        "Equations 10 and 11",
        "The estimate of ω",
        f"{_CORE}.estimate.estimate_propensities",
        is_in_scores=True,
    ),
    Item(
        "Table 1",
        "How the synthetic graphs are drawn",
        "workflow.reproduction.generate.paper_graphs.dyad_weights",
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
        f"{_FIGURES}.graphs.three_blocks",
        figures=("three_blocks",),
    ),
    Item(
        "Section 4",
        "Model selection, in the running text",
        f"{_TABLES}.synthetic_tables",
        ("model_selection", *map(matrix_table, ("three_blocks.planted", "three_blocks.alternating"))),
        claims=("two_blocks.", "three_blocks.alternating", "three_blocks.planted.omega"),
    ),
    Item(
        "Table 2",
        "Five algorithms on three blocks",
        f"{_TABLES}.table_2",
        ("synthetic_comparison",),
        claims=("three_blocks.",),
    ),
    Item("Figure 6", "USairports", f"{_FIGURES}.graphs.airports", figures=("USairports",)),
    Item(
        "Table 3",
        "Five algorithms on five networks",
        f"{_TABLES}.table_3",
        ("data_specifications", "clusters", "aic", "bic"),
        claims=("data.", "empirical."),
    ),
)


def label_of(claim: str) -> str:
    """Where the paper prints a number."""
    return next(item.label for item in CONTENTS if claim.startswith(item.claims))
