"""The conclusions about a data set, drawn once for its page, its tables and its figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from bccm.core.comparison import LoadedGraph
from bccm.core.graph import Multigraph
from bccm.detection.detect import detect
from bccm.detection.pooling import Pooled, pool_runs
from bccm.errors import InputError, blaming
from bccm.estimation.agreement import Agreement, agreement
from bccm.estimation.covariates import parse_covariates
from bccm.estimation.fitted import FittedBCCM
from bccm.estimation.fitting import fit
from bccm.estimation.identification import UnusableTerm
from bccm.inference.checking import check
from bccm.model.vertex_names import vertex_numbers
from bccm.options import BCCM_SEARCH, FAMILIES, SELF_MADE_TERMS, FitOptions
from bccm.prediction.cross_validation import HeldOut, hold_out
from bccm.prediction.links import predict_links
from bccm.prediction.pairs import are_tied
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.loading import GivenPartitions
from bccm.report.analysis.partition_scores import VARIANT_OF_FAMILY, PartitionScores
from bccm.report.analysis.searching import search_settings
from bccm.report.wording import quoted

if TYPE_CHECKING:
    import pandas as pd

Name = TypeVar("Name", bound=str | None)

# Past so many edges, tests and checks take fewer samples, and say so.
_MANY_EDGES = 300_000
# The difference in evidence, in nats, that counts as clear: odds of 20 to 1.
CLEAR_EVIDENCE = 3.0
# Two searches differ by some nats by chance, so directed blocks must gain more than that to be preferred.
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
    _models: dict[tuple[str | None, str, str], FittedBCCM] = field(default_factory=dict, init=False)
    _certainties: dict[str, Pooled] = field(default_factory=dict, init=False)
    _regressions: dict[tuple[str, str], FittedBCCM] = field(default_factory=dict, init=False)

    @cached_property
    def graph(self) -> Multigraph:
        """The graph that was read, with the vertices that only label files name."""
        assert self.loaded.graph is not None
        return self.loaded.graph.with_isolated(self.scores.added_vertices, self.scores.added_sides)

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
            labels = None if name is None else self.scores.labels[name]
            self._models[key] = fit(self.graph, labels, key[2], family=key[1])
        return self._models[key]

    @cached_property
    def best_under_polya(self) -> str | None:
        """The partition on which overdispersion is judged: too many blocks would hide it, and too few mimic it."""
        return max(
            [None, *self.scores.labels], key=lambda name: round(self.model(name, "polya").log_evidence, 3)
        )

    @cached_property
    def overdispersion(self) -> str | None:
        """A sentence that says how much the counts are overdispersed, or None if they are not clearly so."""
        return self.model(self.best_under_polya, "wallenius").burstiness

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
        """The evidence of a partition over that of no blocks, in nats."""
        return self.under_likelier_urn(name).log_evidence - self.under_likelier_urn(None).log_evidence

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
        """The partition with the best evidence, given or found."""
        return self.ranked([None, *self.scores.given, self.found])[0]

    def agreement(self, first: str | None, second: str | None) -> Agreement:
        return agreement(self.graph, *(self.model(name).partition.codes for name in (first, second)))

    def certainty(self, name: str) -> Pooled:
        """For each vertex, the probability that it lies in the block that the partition gives it."""
        if name not in self._certainties:
            model = self.under_likelier_urn(name)
            chooses_n_blocks = name == BCCM_SEARCH and self.dataset.criterion == "evidence"
            self._certainties[name] = pool_runs(
                model,
                self.seed,
                cores=self.cores,
                progress=False,
                only_own=True,
                chooses_n_blocks=chooses_n_blocks,
            )
        return self._certainties[name]

    def held_out(self, algorithm: str) -> HeldOut:
        """The cross-validation of an algorithm beside the given partitions. It is an error if that cannot run."""
        dataset = self.dataset
        settings = search_settings(dataset, dataset.criterion, self.cores)
        result = hold_out(
            self.graph,
            {name: self.model(name).partition for name in self.scores.given},
            {algorithm: replace(settings, time_limit=dataset.time_limits[algorithm])},
            FitOptions(self.blocks, family="polya" if dataset.family == "auto" else dataset.family),
            dataset.folds,
            self.seed,
        )
        if algorithm in result.skipped:
            raise InputError(result.skipped[algorithm])
        return result

    def missing_ties(self) -> pd.DataFrame:
        """The likeliest missing ties; among the data set's `pairs` that have none, if it names any."""
        dataset, graph = self.dataset, self.graph
        table = predict_links(graph, dataset.pairs, dataset.top, self.seed, cores=self.cores, progress=False)
        source, target = (vertex_numbers(self.model(None), table[end]) for end in ("source", "target"))
        empty = table[~are_tied(graph, source, target)].drop_duplicates(["source", "target"])
        return empty.nlargest(dataset.top, "score")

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
        blocks = f"the {model.n_blocks:,} blocks of “{self.best}”" if self.best else "no blocks"
        terms = f", and {quoted(model.terms.names)}" if model.terms else ""
        return f"{FAMILIES[self.family]} with {blocks}{terms}"

    @cached_property
    def model_check(self) -> pd.DataFrame:
        """What `check` says of the best model."""
        is_slow = self.is_large or self.best_model.terms is not None
        return check(self.best_model, self.seed, n_samples=39 if is_slow else 199, cores=self.cores)

    def regression(self, family: str, degrees: str) -> FittedBCCM:
        """The fit with the data set's covariates, and with the blocks that it names for them."""
        dataset = self.dataset
        # Pólya's urn fits the vertex weights whichever of the two is asked for.
        key = family, "observed" if (family, degrees) == ("polya", "fitted") else degrees
        if key not in self._regressions:
            labels = self.given.labels[dataset.regression_partition] if dataset.regression_partition else None
            with blaming(f"data set {dataset.name}"):
                self._regressions[key] = fit(
                    self.loaded.graph,
                    labels,
                    dataset.blocks,
                    key[1],
                    family=family,
                    covariates=dataset.covariates,
                    missing=dataset.missing,
                )
        return self._regressions[key]

    @property
    def flows(self) -> FittedBCCM:
        """The regression of how much flows: Poisson, with an effect for each vertex unless the degrees are regular."""
        return self.regression(
            "wallenius", "regular" if self.dataset.regression_degrees == "regular" else "fitted"
        )

    @property
    def tie_starts(self) -> FittedBCCM:
        """The regression of how often ties start, under Pólya's urn."""
        return self.regression("polya", self.dataset.regression_degrees)

    @property
    def needs_directed_blocks(self) -> bool:
        """Whether the edges clearly flow one way between blocks, which symmetric blocks cannot show."""
        return self.gain_of_directed_blocks > _CLEAR_GAIN_OF_DIRECTION

    @cached_property
    def gain_of_directed_blocks(self) -> float:
        """The evidence that is gained by giving each direction between two blocks its own propensity."""
        if self.blocks == "directed" or not self.graph.directed or self.graph.two_mode:
            return 0.0
        models = [self.model(name, family, "directed") for name in self.scores.given for family in FAMILIES]
        if BCCM_SEARCH in self.scores.runs:
            models.append(detect(self.graph, seed=self.seed, blocks="directed", cores=self.cores))
        if not models:
            return 0.0
        directed = max(models, key=lambda model: model.log_evidence)
        # The second search may simply have found better blocks, so its labels get a symmetric fit too.
        symmetric = [fit(self.graph, directed.labels, family=family) for family in FAMILIES]
        rivals = [self.under_likelier_urn(self.best), *symmetric]
        return directed.log_evidence - max(model.log_evidence for model in rivals)
