"""Where the checkout is, and how a user's name becomes a folder's."""

import hashlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def folder_name(name: str) -> str:
    """A safe name for a data set's files: its own if that is plain, else a plain form with a digest."""
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60]
    return name if plain == name else f"{plain or 'dataset'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
