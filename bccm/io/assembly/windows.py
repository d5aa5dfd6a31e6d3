"""Which records of a log lie in the window `start` <= `time` < `end`."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.files.csv_text import is_absent, is_number
from bccm.core.numerics.arrays import Ints
from bccm.errors import InputError, InputWarning
from bccm.io.tables.cells import is_missing_mark
from bccm.io.tables.dates import Readings, read_date
from bccm.io.tables.numbers import number_text, real_numbers
from bccm.options import ReadOptions

Place = Callable[[int], str]
_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)
# As seconds since 1970, these are the years 1973 and 2286. Numbers between them are taken for such seconds.
_EARLIEST_SECONDS, _LATEST_SECONDS = 10**8, 10**10
_TICKS_PER_SECOND = (1, 10**3, 10**6, 10**9)
# Excel counts days, and gives this number to 1 January 1970. The other two stand for the years 1982 and 2064.
_EXCEL_EPOCH, _EARLIEST_EXCEL_DAY, _LATEST_EXCEL_DAY = 25_569, 30_000, 60_000
_EXAMPLE = "such as 2024-03-31 or 2024-03-31T14:30"


def find_window(
    cells: NDArray[Any], place: Place, title: str, options: ReadOptions
) -> tuple[NDArray[np.bool_], str]:
    """For each time, whether it lies in the window; and a note for the origin. `title` names their column."""
    bounds = {name: value for name in ("start", "end") if (value := getattr(options, name)) is not None}
    if not len(cells):
        raise InputError(f"there are no edges, so {title} holds no times")
    holds_numbers = cells.dtype.kind in "iuf" or is_number(number_text(cells[0]))
    column = times = _Numbers.of(cells, place) if holds_numbers else _Dates.of(cells, place)
    is_inside = np.ones(len(cells), bool)
    for name, value in bounds.items():
        what, scale = f"the {name} {str(value)!r}", column
        if isinstance(column, _Numbers) and column.takes_for_date(value):
            scale = times = column.as_dates(place, f"{what} is no number, but {title} holds numbers")
        is_inside &= scale.are_before(value, what, options.path) == (name == "end")
    if not bounds:
        return is_inside, f"{title} runs {times.span()}"
    window = " and ".join(
        f"{'from' if name == 'start' else 'before'} {value}" for name, value in bounds.items()
    )
    if not is_inside.any():
        raise InputError(f"no time lies in the window {window}; {title} runs {times.span()}")
    return (
        is_inside,
        f"the {is_inside.sum():,} records {window}, of {len(cells):,} whose {title} runs {times.span()}",
    )


@dataclass(frozen=True, eq=False)
class _Numbers:
    """Times that are plain numbers. Integers stay so, since a float cannot hold nanoseconds since 1970."""

    values: NDArray[Any]

    @classmethod
    def of(cls, cells: NDArray[Any], place: Place) -> _Numbers:
        if cells.dtype.kind in "iu":
            return cls(cells)
        values = real_numbers(cells, place, "time")
        if (is_missing := np.isnan(values)).any():
            raise InputError(f"{place(int(is_missing.argmax()))}: the time is missing")
        if np.abs(values).max() > 2**53:
            with suppress(ValueError, OverflowError):
                return cls(cells.astype(np.int64) if cells.dtype == object else values)
        return cls(values)

    def are_before(self, bound: Any, what: str, path: str) -> NDArray[np.bool_]:
        text = number_text(bound)
        return np.asarray(self.values < (int(text) if text.isdecimal() else float(text.replace(",", "."))))

    def takes_for_date(self, bound: Any) -> bool:
        """Whether a bound is no number, or is one such as 2024 or 20240331 that has fewer digits than any time."""
        text = number_text(bound)
        if re.fullmatch(r"(19|20)\d\d(\d{4})?", text):
            return bool(self.values.min() >= max(10 ** len(text), 10**7))
        return not is_number(text)

    def span(self) -> str:
        first, last = (f"{each:.15g}" if isinstance(each, float) else each for each in self._ends())
        return f"from {first} to {last}"

    def _ends(self) -> tuple[Any, Any]:
        return self.values.min().item(), self.values.max().item()

    def as_dates(self, place: Place, problem: str) -> _Dates:
        """The numbers as dates, if they are like 20240331, are Excel's days, or count seconds or less since 1970."""
        first, last = self._ends()
        if first >= 1000_01_01 and last <= 2999_12_31 and not (self.values % 1).any():
            return _Dates.of(self.values.astype(np.int64), place)
        if first >= _EARLIEST_EXCEL_DAY and last <= _LATEST_EXCEL_DAY:
            local = np.round((self.values - _EXCEL_EPOCH) * 86_400_000.0).astype(np.int64) * 1000
            return _Dates(local, local, "")
        for ticks in _TICKS_PER_SECOND:
            if (
                np.median(self.values) >= _EARLIEST_SECONDS * ticks
                and max(last, -first) < _LATEST_SECONDS * ticks
            ):
                values = (
                    self.values // 1000 if ticks > 10**6 else np.round(self.values * (10**6 // ticks * 1.0))
                )
                return _Dates(values.astype(np.int64), values.astype(np.int64), "UTC")
        raise InputError(
            f"{problem} {self.span()}, which do not look like seconds since 1970; give the window in such numbers"
        )


@dataclass(frozen=True, eq=False)
class _Dates:
    """Times that are dates, in microseconds since 1970.

    Attributes
    ----------
    local, universal
        As the clock showed them, and in UTC. The two are equal if no zone is given.
    zone
        The name of their zone; "" if they state none, and None if they have several.
    order
        Which of the `Readings` holds for dates such as 01/02/2024, if the column shows it.
    """

    local: Ints
    universal: Ints
    zone: str | None
    order: int | None = None

    @classmethod
    def of(cls, cells: NDArray[Any], place: Place) -> _Dates:
        import pandas as pd

        if cells.dtype.kind == "M" and not np.isnat(cells).any():
            local = cells.astype("datetime64[us]").astype(np.int64)
            return cls(local, local, "")
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)

        def describe(code: int) -> str:
            return f"{place(int(np.argmax(codes == code)))}: the time {str(distinct[code]).strip()!r}"

        readings = list(map(read_date, distinct))
        if (None, None) in readings:
            code = readings.index(Readings(None, None))
            if is_absent(distinct[code]) or is_missing_mark(distinct[code]):
                raise InputError(f"{place(int(np.argmax(codes == code)))}: the time is missing")
            raise InputError(f"{describe(code)} is not a date {_EXAMPLE}")
        order = _settle_order(readings, describe)
        moments: list[Any] = [each[order or 0] for each in readings]
        zones = {str(each.tzinfo) for each in moments if each.tzinfo}
        offsets = [each.utcoffset() for each in moments]
        known = set(offsets) - {None}
        if None in offsets and len(known) > 1:
            raise InputError(
                f"{describe(offsets.index(None))} states no zone, and the other times have several"
            )
        # A time without a zone is in that of the others.
        shifts = {None: next(iter(known), None) or timedelta(0)} | {each: each for each in known}
        in_microseconds = {offset: shift // _MICROSECOND for offset, shift in shifts.items()}
        local = np.fromiter(map(_clock_time, moments), np.int64, len(moments))
        universal = local - np.fromiter(map(in_microseconds.__getitem__, offsets), np.int64, len(offsets))
        zone = min(zones, default="") if len(zones) < 2 or len(known) == 1 else None
        return cls(local[codes], universal[codes], zone, order)

    def are_before(self, bound: Any, what: str, path: str) -> NDArray[np.bool_]:
        """A bound without a zone is in that of the times, or in UTC if they have several."""
        moment = self._read_bound(bound, what)
        offset, clock = moment.utcoffset(), _clock_time(moment)
        if offset is not None:
            if offset and self.zone == "":
                raise InputError(f"{what} has a zone, but the times have none; leave it out")
            return self.universal < clock - offset // _MICROSECOND
        if self.zone is not None:
            return self.local < clock
        if n_unclear := np.count_nonzero((self.universal < clock) != (self.local < clock)):
            warnings.warn(
                f"{path}: the times have several zones, and {what} was taken to be in UTC. By their own clocks, "
                f"{n_unclear:,} of them lie on its other side; write it with a zone, as in {moment.isoformat()}Z",
                InputWarning,
                stacklevel=2,
            )
        return self.universal < clock

    def _read_bound(self, bound: Any, what: str) -> datetime:
        readings = read_date(bound)
        found = [each for each in readings if each is not None]
        if not found:
            raise InputError(f"{what} is not a date {_EXAMPLE}; the times run {self.span()}")
        if found[0] == found[-1]:
            return found[0]
        if self.order is None:
            raise InputError(f"{what} {_ambiguity(readings)}")
        return found[self.order]

    def span(self) -> str:
        values = self.universal if self.zone is None else self.local
        ends = (np.datetime64(int(each), "us") for each in (values.min(), values.max()))
        first, last = (str(each.astype("datetime64[s]")).removesuffix("T00:00:00") for each in ends)
        return f"from {first} to {last} {UTC if self.zone is None else self.zone}".rstrip()


def _clock_time(moment: datetime) -> int:
    """What the clock showed, in microseconds since 1970."""
    return ((moment.replace(tzinfo=None) if moment.tzinfo else moment) - _EPOCH) // _MICROSECOND


def _settle_order(readings: list[Readings], describe: Callable[[int], str]) -> int | None:
    """Which reading holds for a whole column, as one 13/02/2024 shows; None if the two agree everywhere."""
    differing = [code for code, each in enumerate(readings) if each.day_first != each.month_first]
    if not differing:
        return None
    day_first = next((code for code in differing if readings[code].month_first is None), None)
    month_first = next((code for code in differing if readings[code].day_first is None), None)
    if day_first is not None and month_first is not None:
        raise InputError(f"{describe(day_first)} has the day first, but {describe(month_first)} the month")
    if day_first is None and month_first is None:
        raise InputError(f"{describe(differing[0])} {_ambiguity(readings[differing[0]])}")
    return 0 if month_first is None else 1


def _ambiguity(readings: Readings) -> str:
    first, second = (f"{each:%Y-%m-%d}" for each in readings)
    return (
        f"could be {first} or {second}, and no time in the column settles it; write the year first, as here"
    )
