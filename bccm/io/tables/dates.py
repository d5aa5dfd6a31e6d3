"""Parse one date, with or without a time and a zone, as people write it."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from typing import Any, NamedTuple

import numpy as np

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_CLOCK = re.compile(
    r"""(?x) (?: (?<=\d)t | \bat\s+ | (?<![\d:]) )
    (?P<hour>\d{1,2}) : (?P<minute>\d\d) (?: : (?P<second>\d\d (?:[.,]\d+)? ) )?
    \s* (?: (?P<half>[ap]) \.?m\b\.? )?
    \s* (?P<utc> z\b | utc | gmt )? (?: (?P<sign>[+-]) (?P<hours>\d\d?) (?: :? (?P<minutes>\d\d) )? \b )?"""
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b( of\b)?")
# Years of two digits below this are in the 2000s, and the others in the 1900s, as in POSIX.
_FIRST_YEAR_OF_1900S = 69


class Readings(NamedTuple):
    """A date if the day comes first and if the month does; None where that gives no date.

    The two are equal unless it is written like 01/02/2024.
    """

    day_first: datetime | None
    month_first: datetime | None


def read_date(cell: Any) -> Readings:
    """The readings of text, or of a date or time of Python, numpy or pandas."""
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[us]").item()
    if isinstance(cell, datetime):
        return Readings(cell, cell) if cell == cell else Readings(None, None)  # NaT is unequal to itself.
    text = cell.isoformat() if isinstance(cell, date) else str(cell).strip()
    # Python also takes long runs of digits for a date and a time, but those are counts of seconds.
    if len(text) == 8 or not text.isdecimal():
        with suppress(ValueError):
            return Readings(moment := datetime.fromisoformat(text), moment)
    text = text.casefold()
    clock = _CLOCK.search(text)
    if clock:
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    day_first, month_first = (_moment(day, clock) for day in _days(_ORDINAL.sub("", _WEEKDAY.sub("", text))))
    return Readings(day_first, month_first)


def _days(text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Year, month and day, as digits, in the two readings. They are empty if the text has no known layout."""
    words = re.findall(r"\d+|[^\d\s,./-]+", text)
    layout = "".join(
        "M" if _month(w) else "?" if not w.isdecimal() else "Y" if len(w) == 4 else "n" for w in words
    )
    words = [_month(word) or word for word in words]
    if layout in ("Y", "Yn", "YM", "Ynn", "YMn"):
        day = (*words, "1", "1")[:3]
    elif layout in ("MY", "nY"):
        day = (words[1], words[0], "1")
    elif layout in ("MnY", "Mnn"):
        day = (words[2], words[0], words[1])
    elif layout in ("nMY", "nMn") or (layout in ("nnY", "nnn") and text.count(".") == 2):
        day = tuple(words[::-1])
    elif layout == "nnY" or (layout == "nnn" and text.count("/") == 2):
        return (words[2], words[1], words[0]), (words[2], words[0], words[1])
    else:
        day = ()
    return day, day


def _month(word: str) -> str | None:
    """The number of the month of this English name, which may be cut to three letters."""
    if len(word) < 3 or word.isdecimal():
        return None
    return next((str(k) for k, name in enumerate(_MONTHS, start=1) if name.startswith(word)), None)


def _moment(digits: tuple[str, ...], clock: re.Match[str] | None) -> datetime | None:
    if not digits or len(digits[0]) not in (2, 4):
        return None
    with suppress(ValueError, OverflowError):
        year, month, day = map(int, digits)
        if len(digits[0]) == 2:
            year += 1900 if year >= _FIRST_YEAR_OF_1900S else 2000
        if clock is None:
            return datetime(year, month, day)
        hour, seconds = int(clock["hour"]), float((clock["second"] or "0").replace(",", "."))
        if seconds > 60 or (clock["half"] and not 1 <= hour <= 12):
            return None
        if clock["half"]:
            hour = hour % 12 + (12 if clock["half"] == "p" else 0)
        offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
        zone = (
            timezone(-offset if clock["sign"] == "-" else offset) if clock["utc"] or clock["sign"] else None
        )
        return datetime(year, month, day, hour, int(clock["minute"]), tzinfo=zone) + timedelta(
            seconds=seconds
        )
    return None
