"""The paper's tables, regenerated. A cell's key is the id of the published number that it regenerates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from bccm.core.comparison import Comparison
from bccm.report.tables.cell import Cell
from bccm.report.tables.table import Table
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.libraries import unlocked_igraph
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.published.claims import graph_of, read_claims
from workflow.reproduction.published.contents import MATRICES, matrix_table
from workflow.reproduction.tables.comparison import (
    algorithm_cells,
    data_specifications,
    score_tables,
    seven_digits,
)

_CONVENTION = (
    "The paper's convention: the multinomial likelihood, and a parameter for every dyad. "
    "results/scores.csv has the standard convention."
)
_FIRST_SEED = (
    "Random algorithms show their first seed; results/verification.csv names any later seed that matches."
)
_PUBLISHED = "The values in brackets are those that the paper prints."
_SAME_OMEGA = "The estimate of ω, the same under the paper's convention and the standard one."
_SAME_DENSITY = "The SBM's edge densities, the same under the paper's convention and the standard one."
COMMON_NOTES = (_CONVENTION, _FIRST_SEED, _PUBLISHED, _SAME_OMEGA, _SAME_DENSITY)


def paper_tables(study: PaperResults[Comparison]) -> list[Table]:
    return [table_1(), *synthetic_tables(study), table_2(study), *table_3(study.networks)]


def table_3(networks: Sequence[Comparison]) -> list[Table]:
    """The four parts of Table 3: the five networks, and the blocks, AIC and BIC of each algorithm on each."""
    notes = [_CONVENTION, _FIRST_SEED, *filter(None, [unlocked_igraph()]), *_absences(networks)]
    parts = [
        data_specifications(networks, _absences(networks)),
        *score_tables(networks, PAPER_ALGORITHMS, [], _reasons(networks), notes),
    ]
    return [_with_published(table, [data.name for data in networks if data.graph]) for table in parts]


def table_2(study: PaperResults[Comparison]) -> Table:
    """The five algorithms and the planted blocks, on the three-block graph."""
    return _with_published(_synthetic_comparison(study), study.graphs_as_published)


def synthetic_tables(study: PaperResults[Comparison]) -> list[Table]:
    """Equations 12 to 16, and the scores that the text gives between them."""
    matrices = (_block_matrix(study, name, title) for name, title in MATRICES.items())
    return [
        _with_published(table, study.graphs_as_published)
        for table in (_model_selection(study), _random_assignments(study), *matrices)
    ]


def table_1() -> Table:
    """How the dyads of a synthetic graph are weighted, for three vertices."""
    blocks, lowered = {1: 1, 2: 1, 3: 2}, str.maketrans("123", "₁₂₃")
    rows = []
    for source, target in product(blocks, repeat=2):
        block = "".join(map(str, sorted({blocks[source], blocks[target]})))
        activity, weight = f"a{source}".translate(lowered), f"w{block}".translate(lowered)
        rows.append([f"{source} – {target}", activity, block, weight, activity + weight])
    columns = ["dyad", "activity", "block id", "block weight", "sampling weight"]
    return Table(
        "dyad_weights", "Sampling weights of the dyads of three vertices in two blocks", columns, rows
    )


def _with_published(table: Table, graphs: list[str]) -> Table:
    """Give each cell the paper's value as its reference, if it belongs to one of these graphs."""
    claims = read_claims()

    def compared(cell: Cell) -> Cell:
        if cell.key not in claims or graph_of(cell.key) not in graphs:
            return cell
        published = claims[cell.key].published
        is_yes_or_no = cell.key.endswith((".directed", ".self_loops"))
        return replace(cell, reference=str(published == "1") if is_yes_or_no else published)

    rows = [list(map(compared, row)) for row in table.cells]
    has_references = any(cell.reference for row in rows for cell in row)
    return replace(table, rows=rows, notes=[_PUBLISHED, *table.notes] if has_references else table.notes)


def _reasons(graphs: Sequence[Comparison]) -> list[str]:
    return [f"NA on {data.name}: {reason}." for data in graphs for reason in data.skipped.values()]


def _absences(networks: Sequence[Comparison]) -> list[str]:
    return [data.absence for data in networks if not data.graph]


def _synthetic_comparison(study: PaperResults[Comparison]) -> Table:
    data = study.graphs["three_blocks"]
    planted = data.fits["planted"]
    rows: list[list[Cell | str]] = []
    for title, key in (("B", "blocks"), ("AIC", "aic"), ("BIC", "bic")):
        text = str(planted[key]) if key == "blocks" else seven_digits(planted[key])
        rows.append(
            [
                title,
                *algorithm_cells(data, key, PAPER_ALGORITHMS, is_marked=key != "blocks"),
                Cell(text, key=f"three_blocks.planted.{key}"),
            ]
        )
    notes = [
        " ".join(["The lowest among the algorithms is bold.", *_reasons([data])]),
        _CONVENTION,
        _FIRST_SEED,
        *filter(None, [unlocked_igraph()]),
    ]
    return Table(
        "synthetic_comparison",
        "Partitions of the three-block graph",
        ["score", *PAPER_ALGORITHMS, "original"],
        rows,
        notes,
    )


def _model_selection(study: PaperResults[Comparison]) -> Table:
    rows: list[list[Cell | str]] = []
    for partition in ("planted", "one_block", "split"):
        claim = f"two_blocks.{partition}.aic"
        rows.append(
            [
                "two_blocks",
                partition,
                "AIC",
                Cell(seven_digits(study.synthetic["values"][claim]), key=claim),
            ]
        )
    for key, partition in product(("aic", "bic"), ("planted", "alternating")):
        value = study.graphs["three_blocks"].fits[partition][key]
        rows.append(
            [
                "three_blocks",
                partition,
                key.upper(),
                Cell(seven_digits(value), key=f"three_blocks.{partition}.{key}"),
            ]
        )
    return Table(
        "model_selection",
        "Model selection on the synthetic graphs",
        ["graph", "partition", "score", "value"],
        rows,
        [_CONVENTION],
    )


def _random_assignments(study: PaperResults[Comparison]) -> Table:
    columns = {
        "min": "Min.",
        "q1": "1st Qu.",
        "median": "Median",
        "mean": "Mean",
        "q3": "3rd Qu.",
        "max": "Max.",
    }
    claims = [f"two_blocks.random.aic_{key}" for key in columns]
    row = [Cell(seven_digits(study.synthetic["values"][claim]), key=claim) for claim in claims]
    title = f"AIC of {study.synthetic['n_assignments']} random assignments of the two-block graph"
    return Table("random_assignments", title, list(columns.values()), [row], [_CONVENTION])


def _block_matrix(study: PaperResults[Comparison], prefix: str, title: str) -> Table:
    matrix = study.synthetic["matrices"][prefix]
    names = (
        ["1a", "1b", "2"] if prefix.endswith("split") else [str(block + 1) for block in range(len(matrix))]
    )
    rows: list[list[Cell | str]] = [
        [
            names[r],
            *(
                Cell(f"{value:.7f}", key=f"{prefix}.omega_{min(r, s) + 1}{max(r, s) + 1}")
                for s, value in enumerate(row)
            ),
        ]
        for r, row in enumerate(matrix)
    ]
    note = _SAME_DENSITY if prefix.endswith("sbm") else _SAME_OMEGA
    note += " Block 2 is the large one, which Figure 5 calls block 1." * (prefix == "three_blocks.planted")
    return Table(matrix_table(prefix), title, ["block", *names], rows, [note])
