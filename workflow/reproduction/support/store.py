"""The files that jobs hand to each other. They are scratch, and no format of theirs is promised."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from bccm.core.files.writing import write_text
from bccm.report.analysis.partition_scores import PartitionScores


def write_json(path: str, record: Any) -> None:
    """Dataclasses become objects, arrays lists, and DataFrames lists of rows."""
    write_text(path, json.dumps(record, default=_plain))


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return vars(value)
    return value.to_dict("records") if hasattr(value, "columns") else value.tolist()


def read_json(path: str) -> Any:
    return json.loads(Path(path).read_text("utf-8"))


def read_scores(paths: Iterable[str]) -> dict[str, PartitionScores]:
    """The results of the rule `fit`, by data set."""
    return {record["name"]: PartitionScores(**record) for record in map(read_json, paths)}
