"""What the paper says of the model itself, in its abstract and its sections 1 to 3."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from bccm.core.comparison import rank_of
from bccm.errors import counted
from bccm.report.analysis.partition_scores import STANDARD, PartitionScores
from workflow.reproduction.experiment_inputs import ExperimentInputs
from workflow.reproduction.fit.paper_results import PaperResults
from workflow.reproduction.generate import rings
from workflow.reproduction.load.paper_networks import PAPER_ALGORITHMS
from workflow.reproduction.statements.measurements import LARGE, N_SAMPLES
from workflow.reproduction.statements.statement import (
    CLOSE,
    NO_VERDICT,
    Statement,
    listed,
    span,
    verdict_of,
)

# A fit that needed the dyads of the large graph would take 80,000 bytes for each edge.
_BYTES_AN_EDGE = 1000
# Differences in the totals below this share are taken for the noise of the samples.
_EXACT = 0.01


def statements(run: ExperimentInputs) -> Iterator[Statement]:
    measured = run.result
    yield _large_graphs(measured["bytes_an_edge"])
    yield from _degrees(measured)
    yield _multinomial(run.study)
    yield from _rings(measured["rings"])
    errors = [each["misplaced_between_blocks"] for each in measured["networks"].values()]
    yield Statement(
        "The estimate keeps the expected edges within and between blocks",
        verdict_of(max(errors) < _EXACT),
        f"In the mean of {N_SAMPLES} samples, at most {max(errors):.1%} of the edges lie in another pair of blocks "
        f"than observed, on {counted(len(errors), 'real network')}.",
        "Equation 11",
        "block_totals",
    )
    yield _consistency(run.result_of("consistency"))


def _large_graphs(bytes_an_edge: float | None) -> Statement:
    is_small = bytes_an_edge is not None and bytes_an_edge < _BYTES_AN_EDGE
    return Statement(
        "The estimate grows only with the square of the blocks, so large graphs can be fitted without simulation",
        verdict_of(is_small),
        "An exact fit of {vertices:,} vertices, {edges:,} edges and {blocks} blocks ".format(**LARGE)
        + f"{'takes' if is_small else 'does not end in'} less than {_BYTES_AN_EDGE:,} bytes an edge. "
        "It has one ω for each pair of blocks, and lists no dyads.",
        "Abstract; Section 3",
        "large_graphs",
    )


def _degrees(measured: dict[str, Any]) -> Iterator[Statement]:
    sbm, plain, fitted = (
        [each["misplaced"][model] for each in measured["networks"].values()]
        for model in ("sbm", "no_blocks", "bccm")
    )
    networks = counted(len(sbm), "real network")
    yield Statement(
        "The plain block model (SBM) does not reproduce real degree sequences",
        verdict_of(*(theirs > 2 * ours for theirs, ours in zip(sbm, fitted, strict=True))),
        f"Fitted to the best partition of {networks}, it expects {span(sbm, '.0%')} of the edges' ends at other "
        f"vertices than observed; the paper's model expects {span(fitted, '.0%')}.",
        "Section 1",
        "sbm_degrees",
    )
    yield Statement(
        "Degree-corrected block models usually cannot generate graphs",
        NO_VERDICT,
        "This is about a literature, and no computation settles it. Karrer and Newman's model, at least, draws each "
        "count from a Poisson law.",
        "Section 1",
        "others_generate",
    )
    yield Statement(
        "Without propensities, the urn keeps the degrees in expectation",
        verdict_of(max(plain) < _EXACT),
        f"With loops allowed, as in the paper's urn, {max(plain):.1%} of the ends move on {networks}.",
        "Section 2",
        "urn_degrees",
    )
    given, sent = rings.N_EDGES // rings.N_BLOCKS, np.sum(measured["rings"][4]["edges"], axis=1)
    yield Statement(
        "With blocks, the model still preserves the degrees",
        verdict_of(max(fitted) < CLOSE, np.abs(sent / given - 1).max() < CLOSE),
        f"Fitted to {networks}, it moves {span(fitted, '.0%')} of the ends. With a chosen block matrix, as in Figure "
        f"4(b), blocks that are each given {given} out-edges send {listed(f'{each:.0f}' for each in sent)}.",
        "Sections 1, 2 and 5",
        "model_degrees",
    )


def _multinomial(study: PaperResults[PartitionScores]) -> Statement:
    gaps, keeps_order = [], []
    for data in (each for each in study.graphs.values() if each.graph):
        exact, approximate = (
            data.values(variant, "log_likelihood", PAPER_ALGORITHMS)
            for variant in (STANDARD, "standard multinomial")
        )
        gaps += [abs(approximate[name] / exact[name] - 1) for name in exact]
        keeps_order.append(all(rank_of(name, exact) == rank_of(name, approximate) for name in exact))
    return Statement(
        "On large graphs, a multinomial approximates the likelihood",
        verdict_of(max(gaps) < _EXACT),
        f"Over the partitions of Tables 2 and 3 it is within {max(gaps):.2%} of the exact log-likelihood, and orders "
        f"them alike on {sum(keeps_order)} of {len(keeps_order)} graphs.",
        "Section 2",
        "multinomial",
    )


def _rings(panels: list[dict[str, Any]]) -> Iterator[Statement]:
    uniform, _, _, _, heavy_first, grouped = (np.array(each["edges"]) for each in panels)
    size, inside = rings.N_VERTICES // rings.N_BLOCKS, uniform.diagonal()
    odds = inside.sum() / (size - 1) / ((uniform.sum() - inside.sum()) / size)
    yield Statement(
        "A ratio of propensities gives the odds of an edge: tenfold inside the ring's blocks",
        verdict_of(abs(odds / 10 - 1) < CLOSE),
        f"Under uniform degrees, a dyad inside a block gets {odds:.1f} times the edges of one towards the next block. "
        f"All figures on the rings are means of {N_SAMPLES} samples.",
        "Equation 8",
        "ring_odds",
    )
    from_hubs = panels[1]["from_busiest_fifth"]
    yield Statement(
        "Uniform degrees give like blocks; under a power law, the edges between blocks start from hubs",
        verdict_of(np.ptp(inside) < CLOSE * inside.mean(), from_hubs > 0.5),
        f"In (a) the blocks hold {span(inside, '.0f')} edges. In (b) the busiest fifth of the vertices send "
        f"{from_hubs:.0%} of the edges between blocks.",
        "Figure 3",
        "ring_degrees",
    )
    share = heavy_first[0, 0] / heavy_first.sum()
    within, across = grouped[[0, 2, 3], [1, 3, 4]], grouped[[1, 4], [2, 0]]
    yield Statement(
        "A larger ω concentrates edges in block 1, and larger ones between blocks make two groups",
        verdict_of(heavy_first.diagonal().argmax() == 0, within.min() > across.max()),
        f"In (b) block 1 holds {share:.0%} of the edges. In (c) neighbouring blocks share {span(within, '.0f')} edges "
        f"within a group, and {span(across, '.0f')} across the groups.",
        "Figure 4",
        "ring_blocks",
    )


def _consistency(errors: list[dict[str, float]]) -> Statement:
    """An estimate counts as converging if its error falls at least as the fourth root of the edges."""
    first, last = errors[0], errors[-1]
    # With the urn known, with it estimated, and of the cross-ratios.
    curves = [key for key in last if key != "edges"]
    known, estimated, _ = (
        last[key] < first[key] * (first["edges"] / last["edges"]) ** 0.25 for key in curves
    )
    return Statement(
        "The estimate recovers the model that drew the graph, as the edges grow",
        verdict_of(known, estimated),
        f"At {last['edges']:,} edges the error of log ω is {last[curves[0]]:.3f} if the model's own urn is used, and "
        f"{last[curves[1]]:.3f} if the urn is taken from the graph's degrees; that of the cross-ratios is "
        f"{last[curves[2]]:.3f}.",
        "Section 3, last paragraph",
        "consistency",
    ).unless(
        None
        if last["edges"] >= 10 * first["edges"]
        else "The config's numbers of edges span less than a factor of 10."
    )
