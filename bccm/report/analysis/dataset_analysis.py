"""The conclusions about a data set, drawn once for its page, its tables and its figures."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from bccm.core.comparison import GivenPartitions, LoadedGraph
from bccm.core.graph import Multigraph
from bccm.core.graph.partition import into_largest_block
from bccm.detection.detectors import DETECTOR_OF, Settings
from bccm.detection.pooling import Pooled, pool_runs
from bccm.errors import InputError, counted
from bccm.estimation.agreement import Agreement, agreement
from bccm.estimation.covariates import parse_covariates
from bccm.estimation.evidence import cost_of_labels
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.estimation.identification import UnusableTerm
from bccm.inference.checking import check
from bccm.inference.one_side import divided_side
from bccm.io.vertex_names import vertex_numbers
from bccm.options import BCCM_SEARCH, FAMILIES, SELF_MADE_TERMS, FitOptions
from bccm.prediction.cross_validation import HeldOut, hold_out
from bccm.prediction.forecast import Gain
from bccm.prediction.links import score_links
from bccm.prediction.pairs import are_tied
from bccm.report.analysis.block_checks import BlockChecks, best_evidence, gain_when_rewired
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.partition_scores import VARIANT_OF_FAMILY, PartitionScores
from bccm.report.analysis.recorded_warnings import naming_fit
from bccm.report.analysis.regression import Regression
from bccm.report.analysis.searching import search_settings
from bccm.report.wording import quoted

if TYPE_CHECKING:
    import pandas as pd

Name = TypeVar("Name", bound=str | None)

# The fewest samples that give intervals of 95%. A page names only large misses, which need no more.
_CHECK_SAMPLES = 39
# Past so many edges, tests take fewer shuffles, and say so.
_MANY_EDGES = 300_000
# Two searches differ by some nats by chance, so directed blocks must gain more than that to be tested.
_CLEAR_GAIN_OF_DIRECTION = 10.0


@dataclass
class DatasetAnalysis:
    """A data set with its scored partitions, and what follows from them. Each result is computed when first needed.

    Partitions go by their names in `scores`, and the name None means no blocks.
    """

    dataset: Dataset
    loaded: LoadedGraph
    given: GivenPartitions
    scores: PartitionScores
    cores: int | None
    # The cross-validations, by algorithm and block structure. A second analysis of the same graph may share them.
    folds: dict[tuple[str | None, str], HeldOut] = field(default_factory=dict)
    _models: dict[tuple[str | None, str, str], FittedBCCM] = field(default_factory=dict, init=False)

    @cached_property
    def graph(self) -> Multigraph:
        """The graph that was read, with the vertices that only label files name."""
        assert self.loaded.graph is not None
        return self.given.whole_graph(self.loaded.graph)

    @property
    def seed(self) -> int:
        return self.dataset.first_seed

    @property
    def is_large(self) -> bool:
        return self.graph.n_edges > _MANY_EDGES

    @property
    def blocks(self) -> str:
        """The block structure from which conclusions are drawn: a propensity for each pair of blocks.

        The search knows no other. A structure that pools pairs, such as homophily, is only scored in the tables.
        """
        return "directed" if self.dataset.blocks == "directed" else "symmetric"

    def model(self, name: str | None, family: str | None = None, blocks: str | None = None) -> FittedBCCM:
        """The fit of a partition, by default under the analysis' own `family` and `blocks`."""
        key = name, family or self.family, blocks or self.blocks
        if key not in self._models:
            labels: Any = None if name is None else self.scores.labels[name]
            if name in self.scores.runs:
                # An algorithm may give a vertex without edges a block of its own, which is no finding.
                labels = into_largest_block(self.graph, np.array(labels), ~self.graph.has_edges)
            with naming_fit(name, key[1]):
                self._models[key] = fit(self.graph, labels, key[2], family=key[1])
                _ = self._models[key].log_evidence  # It rests on a fit of its own, which may warn too.
        return self._models[key]

    def _best_under_polya(self, names: Iterable[str]) -> str | None:
        return max([None, *names], key=lambda name: round(self.model(name, "polya").log_evidence, 3))

    @cached_property
    def best_under_polya(self) -> str | None:
        """The partition by which the urn is chosen: too many blocks would hide overdispersion, and too few mimic it."""
        return self._best_under_polya(self.scores.labels)

    @cached_property
    def blocks_of_dispersion(self) -> str | None:
        """The partition given which the dispersion is reported. Found blocks count only if they pass their checks."""
        name = self.best_under_polya
        if name not in self.scores.runs or (self.checks and self.checks.are_passed):
            return name
        return self._best_under_polya(self.scores.given)

    @cached_property
    def overdispersion(self) -> str | None:
        """A sentence that says how much the counts are overdispersed, or None if they are not clearly so."""
        return self.model(self.blocks_of_dispersion, "wallenius").burstiness

    @property
    def family(self) -> str:
        """The urn that the user chose; otherwise Wallenius', unless overdispersion or uneven gaps rule it out."""
        if self.dataset.family != "auto":
            return self.dataset.family
        return "polya" if self.model(self.best_under_polya, "wallenius").misfit_of_urn else "wallenius"

    @property
    def variant(self) -> str:
        """The key under which `scores` holds those of `family`."""
        return VARIANT_OF_FAMILY[self.family]

    def under_likelier_urn(self, name: str | None) -> FittedBCCM:
        """The fit of a partition under whichever urn gives it the higher evidence."""
        return max((self.model(name, family) for family in FAMILIES), key=lambda model: model.log_evidence)

    def gain(self, name: str | None) -> float:
        """The evidence of a partition over that of no blocks, in nats. Only labels that were searched for cost any."""
        model = self.under_likelier_urn(name)
        gain = model.log_evidence - self.under_likelier_urn(None).log_evidence
        if name in self.scores.given and (ties := self.graph.without_loops()).n_edges:
            gain += cost_of_labels(ties, model.partition)
        return gain

    def ranked(self, names: Sequence[Name]) -> list[Name]:
        """The partitions from the highest evidence to the lowest."""
        return sorted(names, key=lambda name: -round(self.gain(name), 3))

    @cached_property
    def found(self) -> str | None:
        """The algorithm with the best evidence, if any ran. A tie goes to the model's own search."""
        algorithms = sorted(self.scores.runs, key=lambda name: name != BCCM_SEARCH)
        return self.ranked(algorithms)[0] if algorithms else None

    @property
    def found_if_real(self) -> str | None:
        """`found`, if its partition has more evidence than no blocks."""
        return self.found if self.gain(self.found) > 1e-3 else None

    @cached_property
    def best(self) -> str | None:
        """The partition with the best evidence, among the given ones and any found blocks that pass their checks."""
        # Labels that nearly name each vertex would leave nothing to be explained.
        given = [name for name in self.scores.given if 2 * self.model(name).n_blocks <= self.graph.n_vertices]
        return self.ranked([None, *given, self.found if self.checks and self.checks.are_passed else None])[0]

    def agreement(self, first: str | None, second: str | None) -> Agreement:
        these, those = (self.model(name).partition.codes for name in (first, second))
        return agreement(self.graph, these, those, self.described_by(first) & self.described_by(second))

    def side_of(self, name: str | None) -> NDArray[np.bool_] | None:
        """If a given partition divides only one side of a two-mode graph, the vertices of that side."""
        return (
            divided_side(self.graph, self.model(name).partition.codes) if name in self.scores.given else None
        )

    def described_by(self, name: str | None) -> NDArray[np.bool_]:
        """The vertices with edges of which a partition says something."""
        side = self.side_of(name)
        return self.graph.has_edges if side is None else self.graph.has_edges & side

    def gain_beyond(self, found: str, given: str) -> float:
        """The evidence that found blocks add to a given partition: in its place, or by dividing its groups further."""
        first, second = (self.model(name).partition.codes for name in (found, given))
        with naming_fit(f"{found}+{given}"):
            # Both pay for the given labels, so only what the blocks say beyond those is charged.
            crossed = best_evidence(self.graph, first * len(first) + second, self.blocks)
        return max(self.gain(found) - self.gain(given), crossed - self.under_likelier_urn(given).log_evidence)

    def held_out(self, algorithm: str | None, blocks: str | None = None) -> HeldOut:
        """The cross-validation of an algorithm beside the given partitions. It is an error if that cannot run."""
        dataset, key = self.dataset, (algorithm, blocks or self.blocks)
        if key not in self.folds:
            self.folds[key] = hold_out(
                self.graph,
                {name: self.model(name).partition for name in self.scores.given},
                {} if algorithm is None else {algorithm: self._one_run_of(algorithm, key[1])},
                FitOptions(key[1], family="polya" if dataset.family == "auto" else dataset.family),
                dataset.folds,
                self.seed,
                progress=None,
            )
        if algorithm in self.folds[key].skipped:
            raise InputError(self.folds[key].skipped[algorithm])
        return self.folds[key]

    def _one_run_of(self, algorithm: str, blocks: str) -> Settings:
        settings = search_settings(self.dataset, self.dataset.criterion, self.cores)
        return replace(settings, blocks=blocks, restarts=1, time_limit=self.dataset.time_limits[algorithm])

    @cached_property
    def checks(self) -> BlockChecks | None:
        """Two checks of the blocks that were found, if any were."""
        if (name := self.found_if_real) is None:
            return None
        try:
            held_out = self.held_out(name)
            # Blocks that only the degrees make are in every copy, but a search from scratch may miss them there.
            settings = replace(self._one_run_of(name, self.blocks), initial=self.model(name).partition.codes)
            with naming_fit(f"{name} on a rewired copy"):
                rewired = gain_when_rewired(self.graph, name, settings, self.seed, self.gain(name))
        except InputError as error:
            return BlockChecks(self.gain(name), why_untested=str(error))
        return BlockChecks(self.gain(name), held_out.gain(name), rewired)

    def certainty(self, name: str) -> Pooled:
        """For each vertex, the probability that it lies in the block that an algorithm's partition gives it."""
        return pool_runs(
            self.under_likelier_urn(name),
            self.seed,
            cores=self.cores,
            only_own=True,
            chooses_n_blocks=name == BCCM_SEARCH and self.dataset.criterion == "evidence",
        )

    def missing_ties(self) -> pd.DataFrame:
        """The likeliest missing ties; among the data set's `pairs` that have none, if it names any."""
        dataset, graph = self.dataset, self.graph
        held_out = self.folds.get((BCCM_SEARCH, self.blocks)) if dataset.criterion == "evidence" else None
        table = score_links(graph, dataset.pairs, dataset.top, self.seed, self.cores, None, held_out)
        source, target = (vertex_numbers(self.model(None), table[end]) for end in ("source", "target"))
        empty = table[~are_tied(graph, source, target)].drop_duplicates(["source", "target"])
        return empty.nlargest(dataset.top, "score")

    @cached_property
    def regression(self) -> Regression:
        """The covariates' effects, with the given partitions held fixed."""
        assert self.loaded.graph is not None
        return Regression.adjusted(
            self.dataset, self.loaded.graph, self.given, self.ranked(self.scores.given)
        )

    @cached_property
    def gain_of_directed_blocks(self) -> Gain | None:
        """How much better hidden pairs are predicted with a propensity for each direction; None unless clearly."""
        if self.blocks == "directed" or not self.graph.directed or self.graph.two_mode:
            return None
        algorithm = BCCM_SEARCH if BCCM_SEARCH in self.scores.runs else None
        if self._evidence_for_direction(algorithm) <= _CLEAR_GAIN_OF_DIRECTION:
            return None
        try:
            directed, symmetric = (self.held_out(algorithm, blocks) for blocks in ("directed", "symmetric"))
        except InputError:
            return None
        # Both hide the same pairs, since they have the same seed.
        gain = Gain.of(
            directed.pairs, directed.best_record.log_probabilities, symmetric.best_record.log_probabilities
        )
        return gain if gain.clear_sign > 0 else None

    def _evidence_for_direction(self, algorithm: str | None) -> float:
        """The evidence that directed blocks gain. It is far quicker to find than how well they predict."""
        labellings: list[Any] = [self.scores.labels[name] for name in self.scores.given]
        if algorithm:
            labellings.append(
                DETECTOR_OF[algorithm](self.graph, self._one_run_of(algorithm, "directed"))(self.seed)
            )
        if not labellings:
            return 0.0
        # The second search may simply have found better blocks, so its labels get a symmetric fit too.
        directed, symmetric = (
            max(best_evidence(self.graph, labels, blocks) for labels in labellings)
            for blocks in ("directed", "symmetric")
        )
        return directed - max(
            symmetric, *(self.under_likelier_urn(name).log_evidence for name in (None, self.found))
        )

    @cached_property
    def best_model(self) -> FittedBCCM:
        """The best partition together with the covariates. It is checked, and ties are judged against it.

        Terms that the blocks or the degrees already hold are left out, as are those computed from the graph itself.
        """
        plain = self.model(self.best)
        terms = parse_covariates(self.dataset.covariates)
        terms = {name: term for name, term in terms.items() if term.kind not in SELF_MADE_TERMS}
        while terms:
            try:
                return fit(
                    self.graph,
                    plain.labels,
                    self.blocks,
                    "fitted",
                    family=self.family,
                    covariates=terms,
                    missing=self.dataset.missing,
                )
            except UnusableTerm as error:
                del terms[error.term]
        return plain

    @property
    def best_in_words(self) -> str:
        model = self.best_model
        blocks = (
            f"the {counted(model.n_blocks, 'block')} of {quoted([self.best])}" if self.best else "no blocks"
        )
        terms = f", and {quoted(model.terms.names)}" if model.terms else ""
        return f"{FAMILIES[self.family]} with {blocks}{terms}"

    @cached_property
    def model_check(self) -> pd.DataFrame:
        """What `check` says of the best model."""
        return check(self.best_model, self.seed, n_samples=_CHECK_SAMPLES, cores=self.cores)
