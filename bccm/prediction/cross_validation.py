"""`cross_validate`: judge partitions and algorithms by the pairs that were hidden from them."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.algorithms import NotApplicable
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import Partition
from bccm.core.numerics.arrays import Floats, Ints
from bccm.core.numerics.seeds import Seed, make_rng
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.errors import InputError, check_choice, option
from bccm.estimation.fitting import named_labellings, prepare_input
from bccm.estimation.parallel import progress_bar
from bccm.io.inputs import as_graph
from bccm.options import BCCM_SEARCH, DETECTORS, FOLDS, FitOptions
from bccm.prediction.forecast import Forecast, Gain, auc
from bccm.prediction.pairs import Pairs, hiding

if TYPE_CHECKING:
    import pandas as pd

# The key of the model without blocks, which no name can equal.
_NO_BLOCKS = object()
# From this share of ties that are not scored on, a note says so.
_MANY_UNSCORED = 0.1


@dataclass
class Record:
    """How one partition or algorithm did: each pair's log-probability when hidden, and three numbers for each fold.

    For an algorithm, `labels` are what it found, by the number of the fold. A vertex without visible ties has −1.
    """

    log_probabilities: Floats
    blocks: list[int] = field(default_factory=list)
    aucs: list[float] = field(default_factory=list)
    dispersions: list[float] = field(default_factory=list)
    labels: dict[int, Ints] = field(default_factory=dict)


@dataclass(frozen=True)
class HeldOut:
    """The pairs, each with its fold and whether it was scored; the records by name; and why an algorithm has none."""

    pairs: Pairs
    folds: Ints
    is_scored: NDArray[np.bool_]
    records: dict[Any, Record]
    skipped: dict[str, str]

    @property
    def notes(self) -> list[str]:
        """Sentences on what was sampled, and on what was left out."""
        notes = [self.pairs.sampling_note]
        if (share := 1 - self.is_scored[self.pairs.is_tied].mean()) >= _MANY_UNSCORED:
            notes.append(
                f"{share:.0%} of the ties were not scored, since all ties of one end were hidden with them."
            )
        return [*filter(None, notes), *(f"No result of {name}: {why}." for name, why in self.skipped.items())]

    def gain(self, name: Any, over: Any = _NO_BLOCKS) -> Gain:
        """The held-out log-likelihood of one over that of another, by default of no blocks, on the same pairs."""
        return Gain.of(self.pairs, *(self.records[each].log_probabilities for each in (name, over)))

    @property
    def best_record(self) -> Record:
        """That of whatever predicts best, be it no blocks."""
        return self.records[max(self.records, key=lambda name: self.gain(name).nats)]

    def row(self, name: Any) -> dict[str, float]:
        """The columns of `cross_validate`."""
        record, gain = self.records[name], self.gain(name)
        aucs = [each for each in record.aucs if not np.isnan(each)]
        return {
            "gain": gain.nats,
            "std_error": gain.std_error,
            "auc": float(np.mean(aucs)) if aucs else np.nan,
            "blocks": float(np.mean(record.blocks)),
            "dispersion": float(np.mean(record.dispersions)),
        }


def check_folds(n_folds: int) -> None:
    if isinstance(n_folds, bool) or not isinstance(n_folds, Integral) or n_folds < 2:
        raise InputError(f"{option('folds')} must be a whole number, 2 or more, not {n_folds!r}")


def hold_out(
    graph: Multigraph,
    partitions: Mapping[Any, Partition],
    algorithms: Mapping[str, Settings],
    options: FitOptions,
    n_folds: int,
    seed: Seed,
    progress: bool | None = False,
) -> HeldOut:
    """Hide each fold in turn, refit the partitions, rerun the algorithms, and score them on the hidden pairs."""
    graph, rng = graph.without_loops(), make_rng(seed)
    check_folds(n_folds)
    pairs = Pairs.of(graph, rng)
    if pairs.n_tied < n_folds:
        advice = f"; set {option('folds', pairs.n_tied)} at most" if pairs.n_tied > 1 else ""
        raise InputError(
            f"each of {n_folds:,} folds needs a tied pair of distinct vertices, but the graph has "
            f"{pairs.n_tied:,}{advice}"
        )
    given = {_NO_BLOCKS: None, **partitions}
    records = {name: Record(np.zeros(len(pairs))) for name in [*given, *algorithms]}
    folds = pairs.draw_folds(n_folds, rng)
    result = HeldOut(pairs, folds, np.zeros(len(pairs), bool), records, {})
    with progress_bar(n_folds, "cross-validation", " folds", progress) as bar:
        for number, seed_of_fold in enumerate(rng.integers(1, 2**31, n_folds).tolist()):
            visible, found = hiding(graph, pairs.taking(folds == number)), {}
            # No algorithm can place a vertex without visible ties. And in an edge list, it must have a hidden one.
            is_scored = (folds == number) & visible.has_edges[pairs.first] & visible.has_edges[pairs.second]
            if not (scored := pairs.taking(is_scored)).n_tied:
                continue
            for name in [name for name in algorithms if name in records]:
                try:
                    found[name] = _find(name, algorithms[name], graph, visible, seed_of_fold)
                    records[name].labels[number] = np.where(visible.has_edges, found[name].codes, -1)
                except NotApplicable as reason:
                    result.skipped[name] = f"in fold {number + 1}, {reason}"
                    del records[name]
            dyads, result.is_scored[is_scored] = scored.dyads(graph), True
            for name, partition in (given | found).items():
                forecast, record = Forecast.of(dyads, visible, partition, options), records[name]
                logs, rates = forecast.scaled_to(dyads.counts, scored.weights[dyads.pair]).by_pair(dyads)
                record.log_probabilities[is_scored] = logs
                record.blocks.append(1 if partition is None else partition.n_blocks)
                record.aucs.append(auc(scored, rates))
                record.dispersions.append(forecast.dispersion)
            bar.update()
    if not result.is_scored.any():
        raise InputError(
            "the graph is too sparse to cross-validate: each hidden tie left an end without visible ties"
        )
    return result


def _find(name: str, settings: Settings, whole: Multigraph, visible: Multigraph, seed: int) -> Partition:
    """An algorithm's blocks among the vertices that have visible ties. The others' labels mean nothing."""
    if name != BCCM_SEARCH or settings.criterion != "evidence":
        # These know no gaps, so the hidden pairs look empty to them.
        visible = visible.with_observed(whole.observed)
    labels = np.zeros(visible.n_vertices, np.int64)
    labels[visible.has_edges] = DETECTOR_OF[name](visible.subgraph(visible.has_edges), settings)(seed)
    return Partition.from_labels(labels, len(labels))


def cross_validate(
    graph: Any,
    partitions: Any = None,
    algorithms: Iterable[str] = (),
    folds: int = FOLDS,
    seed: Seed = None,
    *,
    blocks: str = "symmetric",
    degrees: str = "observed",
    family: str | None = None,
    directed: bool | None = None,
    two_mode: bool | None = None,
    missing: str = "error",
    combine: int = 2,
    time_limit: float | None = None,
    cores: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Judge partitions and algorithms by how well they predict pairs of vertices that were hidden from them.

    The pairs, tied or not, are dealt into folds, and each fold is hidden in turn, with both directions of its pairs.
    Loops are left out. On a large, sparse graph the empty pairs are sampled, which is logged.

    Parameters
    ----------
    graph
        A graph, in any form that `fit` takes.
    partitions
        As for `compare`. They are fitted anew in each fold. Labels that were computed from this graph, even from
        its degrees, have seen the hidden pairs and look too good. For an algorithm's, name the algorithm instead.
    algorithms
        Names, such as "louvain", or "bccm" for the model's own search. Each is run anew in each fold. If there are
        no partitions either, it is "bccm".
    folds
        How many folds. With more, each fit sees more of the graph.
    seed
        The same seed gives the same folds, and the same runs of the algorithms.
    blocks, degrees, directed, two_mode, missing, combine
        As for `compare`.
    family
        By default each partition is fitted with its own dispersion, which is 1, as in Wallenius' urn, unless the counts
        are overdispersed. "wallenius" holds it at 1.
    time_limit
        As for `run_algorithm`.
    cores, progress
        As for `detect`.

    Returns
    -------
    DataFrame
        A row for each partition and algorithm, best first. `gain` is the log-likelihood of all hidden pairs less that
        without blocks, in nats; it is clear beyond two of its `std_error` and 3 nats. `auc` is the chance that a
        hidden tie is ranked above a hidden empty pair, which the degrees alone can move far from ½. It, `blocks` and
        `dispersion` are means over the folds. An algorithm that cannot run has NaN. `attrs["notes"]` says why, and
        what was sampled or left out.

    Examples
    --------
    >>> import bccm
    >>> teams = [0] * 20 + [1] * 20
    >>> graph = bccm.BCCM([10] * 40, None, teams, [[9, 1], [1, 9]], 200).sample(seed=0)
    >>> table = bccm.cross_validate(graph, {"teams": teams, "odd or even": [0, 1] * 20}, seed=0)
    >>> (table.gain > 2 * table.std_error).to_dict()
    {'teams': True, 'odd or even': False}
    """
    import pandas as pd

    graph = as_graph(graph, directed, two_mode=two_mode)
    graph, labellings = named_labellings(graph, {} if partitions is None else partitions, combine)
    names = list(dict.fromkeys([algorithms] if isinstance(algorithms, str) else algorithms or ()))
    if not labellings and not names:
        names = [BCCM_SEARCH]
    for name in names:
        check_choice("algorithms", name, DETECTORS)
        if name in labellings:
            raise InputError(f"{name!r} names both a partition and an algorithm")
    graph, by_name, _, options = prepare_input(
        graph, labellings, missing=missing, blocks=blocks, degrees=degrees, family=family or "polya"
    )
    settings = Settings(blocks, family=family, time_limit=time_limit, cores=cores, progress=False)
    result = hold_out(graph, by_name, dict.fromkeys(names, settings), options, folds, seed, progress)

    index = pd.Index([*by_name, *names], name="partition", tupleize_cols=False)
    rows = [{} if name in result.skipped else result.row(name) for name in index]
    table = pd.DataFrame(rows, index, list(result.row(_NO_BLOCKS)))
    table.attrs["notes"] = result.notes
    for note in table.attrs["notes"]:
        logging.getLogger("bccm").warning(note)
    return table.sort_values("gain", ascending=False, kind="stable")
