"""Which records of a log lie in the window `start` <= `time` < `end`."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bccm.core.files.csv_text import is_number
from bccm.errors import InputError, option, warn_of_input
from bccm.io.tables.dates import (
    EXAMPLE,
    ORDERS,
    Dates,
    Place,
    dates_of_numbers,
    dates_of_text,
    microseconds,
    mixed_units,
    read_date,
)
from bccm.io.tables.numbers import number_text, real_numbers
from bccm.options import TIME_UNITS, ReadOptions

Mask = NDArray[np.bool_]
# Of two readings of the dates, one that spreads them over this many times as long is not plausible.
_MUCH_LONGER = 10
# strptime puts a year of two digits between 1969 and 2068. From here on, it more likely belongs a century earlier.
_FAR_FUTURE = datetime(2040, 1, 1)


def find_window(
    cells: NDArray[Any], place: Place, title: str, options: ReadOptions, day_zero: datetime | None = None
) -> tuple[Mask, str]:
    """For each time, whether it lies in the window; and a note for the origin. `title` names their column."""
    if not len(cells):
        raise InputError(f"there are no edges, so {title} holds no times")
    bounds = {name: value for name in ("start", "end") if (value := getattr(options, name)) is not None}
    window = " and ".join(
        f"{'from' if name == 'start' else 'before'} {value}" for name, value in bounds.items()
    )
    is_inside, stated = np.ones(len(cells), bool), options.time_format
    if stated in TIME_UNITS or (
        not stated and (cells.dtype.kind in "iuf" or is_number(number_text(cells[0])))
    ):
        numbers = _numbers(cells, place)
        readings, mixture = (
            dates_of_numbers(numbers, stated, day_zero),
            not stated and mixed_units(numbers, place),
        )
        span = "from {} to {}".format(
            *(str(each).removesuffix(".0") for each in (numbers.min(), numbers.max()))
        )
        for name, bound in list(bounds.items()):
            if (moment := _as_date(bound, numbers, readings, options)) is None:
                is_inside &= (numbers < _number(bounds.pop(name))) == (name == "end")
            else:
                bounds[name] = moment
        if bounds and (mixture or not readings):
            raise InputError(
                mixture
                or f"the window is in dates, but {title} holds numbers {span}, which do not look like seconds since "
                f"1970; give the window in such numbers, or set {option('time_format')} to a pattern such as %y%m%d, "
                f"or to one of {TIME_UNITS}"
            )
        if mixture:
            warn_of_input(options.path, mixture)
    else:
        readings = dates_of_text(cells, place, stated)
        span = readings[0].span()
    if bounds:
        dates, is_within = _choose(readings, bounds, title, options.path)
        is_inside, span = is_inside & is_within, dates.span()
        if "%y" in dates.time_format and dates.local.max() > microseconds(_FAR_FUTURE):
            warn_of_input(
                options.path,
                f"{title} has years of two digits, and was read as running {span}; write all four",
            )
    if not window:
        return is_inside, f"{title} runs {span}"
    if not is_inside.any():
        raise InputError(f"no time lies in the window {window}; {title} runs {span}")
    return is_inside, f"the {is_inside.sum():,} records {window}, of {len(cells):,} whose {title} runs {span}"


def _numbers(cells: NDArray[Any], place: Place) -> NDArray[Any]:
    """Times that are plain numbers. Integers stay so, since a float cannot hold nanoseconds since 1970."""
    if cells.dtype.kind in "iu":
        return cells
    values = real_numbers(cells, place, "time")
    if (is_missing := np.isnan(values)).any():
        raise InputError(f"{place(int(is_missing.argmax()))}: the time is missing")
    if cells.dtype == object and np.abs(values).max() > 2**53:
        with suppress(ValueError, OverflowError):
            return cells.astype(np.int64)
    return values


def _number(bound: Any) -> int | float:
    text = number_text(bound)
    return int(text) if text.isdecimal() else float(text.replace(",", "."))


def _as_date(bound: Any, numbers: NDArray[Any], readings: list[Dates], options: ReadOptions) -> Any:
    """A bound on times that are numbers, if it is to be compared with them as a date; None if as a number.

    A number is a date only if it lies outside the times, and both they and it can be read as dates.
    """
    if not is_number(text := number_text(bound)):
        return bound
    if not readings or numbers.min() <= _number(bound) <= numbers.max():
        return None
    dates, own = readings[0], dates_of_numbers(np.array([float(_number(bound))]), None)
    if not own or {each.time_format for each in own} & {each.time_format for each in readings}:
        return None
    moment = own[0].local[0].astype("datetime64[us]").item()
    # Days of Excel may as well be seconds of an experiment, beside which 2000 is no year and 10⁹ no time.
    is_sure = dates.time_format != "excel" or options.time_format
    is_among = dates.local.min() <= own[0].local[0] <= dates.local.max()
    if len(text) == 8 or (is_sure and (len(text) == 4 or is_among)):
        return moment
    message = f"the bound {text} is on another scale than the times, and was compared with them as a number"
    warn_of_input(options.path, f"{message}; if it means {moment:%Y-%m-%d}, write that")
    return None


def _choose(readings: list[Dates], bounds: dict[str, Any], title: str, path: str) -> tuple[Dates, Mask]:
    """The usual reading, unless another is much shorter and has a bound within it. Warn if the choice matters."""
    usual = chosen = readings[0]
    windows = {usual: _window(usual, bounds, path)[0]}
    for dates in readings[1:]:
        if dates.length <= _MUCH_LONGER * usual.length:
            with suppress(InputError):
                windows[dates], is_cut = _window(dates, bounds, path)
                chosen = dates if is_cut and _MUCH_LONGER * dates.length < usual.length else chosen
    if any((each != windows[chosen]).any() for each in windows.values()):
        offers = ", or ".join(each.offer() for each in sorted(windows, key=lambda each: each is not chosen))
        message = f"{title} can be read in several ways, and the first of these was taken: set {offers}"
        warn_of_input(path, message)
    return chosen, windows[chosen]


def _window(dates: Dates, bounds: dict[str, Any], path: str) -> tuple[Mask, bool]:
    """Which of the dates lie within the bounds, and whether a bound lies among them."""
    before = {
        name: _are_before(dates, bound, f"the {name} {str(bound)!r}", path) for name, bound in bounds.items()
    }
    is_inside = np.all([each == (name == "end") for name, each in before.items()], axis=0)
    return is_inside, any(each.any() and not each.all() for each in before.values())


def _are_before(dates: Dates, bound: Any, what: str, path: str) -> Mask:
    """A bound without a zone is in that of the times, or in UTC if they have several."""
    found = list(dict.fromkeys(filter(None, (read_date(bound, order) for order in ORDERS[:2]))))
    # A bound like 2024-03-31 means the same in any log. Any other is written as the times are, perhaps without a clock.
    if dates.way and not (found and re.match(r"\d{4}\D", str(bound))):
        own = read_date(bound, dates.way) or read_date(bound, re.split(r"[ T]*%[HI]", dates.way)[0])
        found = [own] if own else found
    if not found:
        raise InputError(f"{what} is not a date {EXAMPLE}; the times run {dates.span()}")
    if len(found) > 1:
        raise InputError(
            f"{what} could be {found[0]:%Y-%m-%d} or {found[1]:%Y-%m-%d}; write the year first, as here"
        )
    offset, clock = found[0].utcoffset(), microseconds(found[0])
    if offset is not None:
        if offset and dates.zone == "":
            raise InputError(f"{what} has a zone, but the times have none; leave it out")
        return dates.universal < clock - offset // timedelta(microseconds=1)
    if dates.zone is not None:
        return dates.local < clock
    if n_unclear := np.count_nonzero((dates.universal < clock) != (dates.local < clock)):
        warn_of_input(
            path,
            f"the times have several zones, and {what} was taken to be in UTC. By their own clocks, "
            f"{n_unclear:,} of them lie on its other side; write it with a zone, as in {found[0].isoformat()}Z",
        )
    return dates.universal < clock
