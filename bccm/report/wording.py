"""Numbers and lists as the sentences of pages and tables give them."""

import re
from collections.abc import Sequence

from bccm.options import VERTEX_TERMS

# The level at which a p-value is called significant.
LEVEL = 0.05


def listing(words: Sequence[str], most: int = 6) -> str:
    """As in "a, b and c". A list of more than `most` words ends in "and 5 more"."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(names: Sequence[object], most: int = 6) -> str:
    """A listing of partitions or terms, each in quotation marks."""
    return listing([f"“{titled(name)}”" for name in names], most)


def titled(name: object) -> str:
    """The name of a partition or a term. A column without a title goes by its number, which needs a word before it."""
    return re.sub(rf"^((?:{'|'.join(VERTEX_TERMS)}|log) )?(\d+)$", r"\1column \2", str(name))


def p_text(p_value: float) -> str:
    return "< 0.0001" if p_value < 1e-4 else f"{p_value:.2g}"


def amount(value: float) -> str:
    """Three significant digits, or all of the whole part."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:z.3g}"
