"""A data set's settings, as a job gets them."""

import json
from typing import Any

from bccm.report.analysis.dataset import Dataset


def dataset_of(settings: str) -> Dataset:
    """A data set with only the settings that a job's rule names.

    To use any other is an AttributeError, so that no job depends on a setting whose change would not rerun it.
    """
    dataset = object.__new__(Dataset)
    vars(dataset).update(json.loads(settings))
    return dataset


def with_settings(dataset: Dataset, **changes: Any) -> Dataset:
    """As `dataclasses.replace`, which would ask for the settings that the job was not given."""
    return dataset_of(json.dumps(vars(dataset) | changes))
