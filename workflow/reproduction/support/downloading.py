"""The download stage. A file that cannot be had is a result, unless the config requires it."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import Any

from bccm.errors import InputError, blaming
from bccm.io.download import Unavailable, fetch
from bccm.report.analysis.dataset import source_of


def download(name: str, file: dict[str, Any], attempt: int, config: dict[str, Any]) -> dict[str, Any]:
    source, missing = source_of(file), None
    patience = config["download"]
    try:
        with blaming(f"data set {name}"):
            fetch(
                source, file["sha256"], Path(file["path"]), patience["timeout_seconds"], patience["attempts"]
            )
    except Unavailable as reason:
        if config["require_data"]:
            raise InputError(
                f"data set {name} is missing ({source}: {reason}), and require_data is set"
            ) from None
        logging.getLogger("bccm").warning(f"data set {name} could not be fetched from {source}: {reason}")
        missing = str(reason)
    return {
        "name": name,
        "path": file["path"],
        "sha256": file["sha256"],
        "missing": missing,
        "attempt": attempt,
        "stand_in": file.get("stand_in"),
    }
