"""The table results/scores.csv."""

from collections.abc import Iterable

from bccm.report.analysis.partition_scores import POLYA, STANDARD, PartitionScores
from bccm.report.tables.table import Table, score_text

_KEYS = ("blocks", "log_likelihood", "n_parameters", "aic", "bic")
_POLYA_KEYS = {f"polya_{key}": key for key in ("log_likelihood", "aic", "bic")} | {"dispersion": "dispersion"}


def all_scores(datasets: Iterable[PartitionScores]) -> Table:
    """A row for each partition of each data set."""
    rows = [
        [
            dataset.name,
            partition,
            *(score_text(key, variants[STANDARD][key], 5) for key in _KEYS),
            # An iterative fit has fewer digits that are the same on every machine.
            *(score_text(key, variants[POLYA][key], 2) for key in _POLYA_KEYS.values()),
        ]
        for dataset in datasets
        for partition, variants in dataset.variants.items()
    ]
    return Table(
        "scores", "Scores under the standard convention", ["dataset", "partition", *_KEYS, *_POLYA_KEYS], rows
    )
