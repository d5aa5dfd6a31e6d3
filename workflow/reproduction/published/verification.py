"""Compare every published number with the regenerated one."""

from __future__ import annotations

from typing import Any, NamedTuple

from bccm.core.comparison import Comparison
from bccm.options import ALGORITHMS, RANDOM_DETECTORS
from bccm.report.tables.table import Table
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.libraries import unlocked_igraph
from workflow.reproduction.published.claims import DATA_KEYS, Claim, cell_id, read_claims
from workflow.reproduction.published.contents import label_of
from workflow.reproduction.published.reruns import Place, place_among


class Verdict(NamedTuple):
    """`seed` is the later one that gives the number, and `place` is filled in for a number that differs."""

    claim: str
    published: str
    reproduced: str
    status: str
    note: str
    in_paper: str
    seed: str
    place: Place


def verify(study: PaperResults[Comparison], redraws: dict[str, list[float]]) -> list[Verdict]:
    """`redraws` are the values of the two-block graph's claims on other realisations."""
    claims = read_claims()
    verdicts = []
    for name, claim in claims.items():
        parts = name.removeprefix("data.").removeprefix("empirical.").split(".")
        value: float | None = None
        status, note, seed = "not_checked", study.why_unchecked(parts[0]), None
        reruns, over = redraws.get(name), "redraws of the edges"
        if note is None and parts[0] in study.graphs and len(parts) == 3:
            data = study.graphs[parts[0]]
            value, status, note, seed = _judge_cell(data, parts[1], parts[2], claims)
            if parts[1] in ALGORITHMS and status != "match":
                note = f"{unlocked_igraph()} {note}".strip()
            if parts[1] in RANDOM_DETECTORS:
                reruns, over = [run[parts[2]] for run in data.runs.get(parts[1], ())], "seeds"
        elif note is None:
            is_data = name.startswith("data.")
            value = float(
                study.graphs[parts[0]].graph[DATA_KEYS[parts[1]]]
                if is_data
                else study.synthetic["values"][name]
            )
            status, note = (
                ("match", "") if claim.holds_for(value) else ("differs", _explain(name, value, claims, study))
            )
        place = place_among(claim, reruns, over) if reruns and status == "differs" else Place()
        reproduced, later = "" if value is None else claim.format(value), "" if seed is None else str(seed)
        verdicts.append(
            Verdict(name, claim.published, reproduced, status, note, label_of(name), later, place)
        )
    return verdicts


def _judge_cell(
    data: Comparison, partition: str, key: str, claims: dict[str, Claim]
) -> tuple[float | None, str, str, int | None]:
    """A cell is a partition's blocks, AIC and BIC. A later seed counts only if it gives all three."""
    if partition in data.skipped:
        return None, "not_checked", f"{data.skipped[partition]}.", None
    prefix = cell_id(data.name, partition)
    cell = {
        each: claims[f"{prefix}.{each}"] for each in ("blocks", "aic", "bic") if f"{prefix}.{each}" in claims
    }
    runs: list[dict[str, Any]] = data.runs.get(partition) or [data.fits[partition]]
    hits = [run for run in runs if all(claim.holds_for(run[each]) for each, claim in cell.items())]
    if hits:
        count = f"{len(hits)} of {len(runs)} seeds give the cell's blocks, AIC and BIC"
        if hits[0] is runs[0]:
            return hits[0][key], "match", f"{count}." if len(runs) > 1 else "", None
        return (
            hits[0][key],
            "match_in_seeds",
            f"{count}; the first of them is seed {hits[0]['seed']}.",
            hits[0]["seed"],
        )
    value = runs[0][key]
    if cell[key].holds_for(value):
        return (
            value,
            "match",
            "This number agrees, but no run gives all of the cell's blocks, AIC and BIC.",
            None,
        )
    if partition in data.given or partition not in RANDOM_DETECTORS:
        return value, "differs", "No cause is known: this result does not depend on a seed.", None
    tried = "one was run here" if len(runs) == 1 else f"none of {len(runs)} seeds gives the cell"
    return value, "differs", f"{partition} varies by run; the paper's seed is unknown, and {tried}.", None


def _explain(name: str, value: float, claims: dict[str, Claim], study: PaperResults[Comparison]) -> str:
    gap = value - claims[name].value
    note = f"{abs(gap):.4g} {'above' if gap > 0 else 'below'} the published value. The cause is unknown"
    matrices = [other for other in claims if other.startswith("two_blocks.") and ".omega_" in other]
    is_same_graph = all(claims[other].holds_for(study.synthetic["values"][other]) for other in matrices)
    if name.startswith("two_blocks.") and is_same_graph:
        return f"{note}: this graph's block matrices match, so the paper may have scored a slightly different one."
    return f"{note}."


def as_table(verdicts: list[Verdict]) -> Table:
    rows = [[*verdict[:-1], *verdict.place] for verdict in verdicts]
    return Table("verification", "Every published number", [*Verdict._fields[:-1], *Place._fields], rows)
