"""Times that can be read in several ways, `time_format`, and the scale of a bound."""

from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.InputWarning")
FILES = Path(__file__).parent.parent / "files"
APRIL = {"start": "2024-04-01"}


def edges_in(name, **options):
    return bccm.read_graph(FILES / name, True, time="when", **options).n_edges


def edges_of(times, **options):
    log = pd.DataFrame({"from": "hub", "to": [f"v{k}" for k in range(len(times))], "when": times})
    return bccm.as_graph(log, True, time="when", **options).n_edges


@pytest.mark.parametrize(
    ("name", "window", "right"),
    [
        ("time_mail.csv", APRIL, 5),
        ("dot_clock.csv", {"end": "2024-03-03T14:20"}, 1),
        ("excel_days.csv", {"end": 20240301}, 60),
        ("excel_days.csv", {"end": 45352}, 60),
        ("general1904.xlsx", {"end": "2024-03-01"}, 60),
        ("int64_time.rds", {"end": 1709251200001}, 2),
        ("zone_gmt1.rds", {"end": "2024-03-31"}, 1),
        ("zone_utc2.rds", {"end": "2024-03-31"}, 1),
    ],
)
def test_times_with_one_reading(name, window, right):
    assert edges_in(name, **window) == right


@pytest.mark.parametrize(
    ("name", "pattern"), [("time_yyyymmddhh.csv", "%Y%m%d%H"), ("time_yymmdd.csv", "%y/%m/%d")]
)
def test_times_with_two_readings(name, pattern):
    with pytest.warns(
        InputWarning, match=f"was taken: set time_format='{pattern}' if they run from 2024-03-25"
    ):
        assert edges_in(name, **APRIL) == 5
    assert edges_in(name, **APRIL, time_format=pattern) == 5


def test_the_usual_reading_stays():
    march = [f"{day:02}/03/24" for day in range(1, 29)]
    assert edges_of(march, start="2024-01-01") == 28
    assert edges_of(march, start="15/03/24") == 14
    with pytest.warns(InputWarning, match="taken: set time_format='%d/%m/%y'"):
        assert edges_of(["31/12/19", "31/12/20", "31/12/21"], start="2020-01-01") == 2


def test_mixed_units():
    with pytest.raises(InputError, match=r"line \d+, 'when': the time 17\d+ seems to count m?s since 1970"):
        edges_in("time_mixed_epoch.csv", start="2024-03-26", end="2024-04-01")
    with pytest.warns(InputWarning, match="in one unit"):
        edges_in("time_mixed_epoch.csv", start=1711443600)


def test_a_bound_on_another_scale():
    milliseconds = [1711357200_000 + day * 86_400_000 for day in range(4)]
    assert edges_of(milliseconds, start=1711443600) == 3
    assert edges_of(milliseconds, start=0, end=9999999999999) == 4
    with pytest.warns(InputWarning, match="on another scale.*if it means 2000-01-01"):
        assert edges_of([31220, 40000, 50000], start=2000) == 3
    with pytest.warns(InputWarning, match="on another scale"):
        assert edges_of([31000, 40000, 50000], end=10**9) == 3
    assert edges_of([45291, 45292], start=2024, time_format="excel") == 1


@pytest.mark.parametrize(
    ("times", "options", "right"),
    [
        ([202401, 202402, 202403], {"end": 20240301}, 2),
        ([2021, 2022, 2023], {"end": "2022-06-01"}, 2),
        (["2024-W09", "2024-W10", "2024-W20"], {"time_format": "%Y-W%W", "end": "2024-03-10"}, 2),
        (["0900", "1100", "1200"], {"time_format": "%H%M", "start": "1100"}, 2),
        (
            ["03/02/2024 09:00", "05/02/2024 09:00"],
            {"time_format": "%d/%m/%Y %H:%M", "start": "04/02/2024"},
            1,
        ),
        (pd.to_datetime(["2024-03-01", "2024-04-02"]), {"time_format": "%d/%m/%Y", **APRIL}, 1),
    ],
)
def test_bounds_and_times_on_one_scale(times, options, right):
    assert edges_of(times, **options) == right


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([2024032510, 2024032624, 2024040210], APRIL, "do not look like seconds"),
        (["01/02/2024"], APRIL, "time_format='%d/%m/%Y' if they run from 2024-02-01.*'%m/%d/%Y'"),
        (["2024-03-01"], {"time_format": "%d.%m.%Y"}, "row 0.*does not fit '%d.%m.%Y'"),
        (["2024-03-01"], {"time_format": "%Y-%Y-%Q"}, "does not fit"),
        ([2024325], {"time_format": "%Y%m%d"}, "does not fit"),
        (["13/03/24", "31/04/24"], APRIL, "row 1.*is not a date"),
        (["2024-03-01 14.5"], APRIL, "is not a date"),
        ([1], {"time_format": "yyyy"}, "must be a strptime pattern"),
    ],
)
def test_refusals(times, options, message):
    with pytest.raises(InputError, match=message):
        edges_of(times, **options)


PATTERNS = (
    "%y/%m/%d",
    "%d-%m-%y %H:%M",
    "%m/%d/%Y",
    "%Y%m%d%H",
    "%d %b %y",
    "%Y-%j",
    "%d%m%Y",
    "%y.%m.%d %H.%M",
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from(PATTERNS), st.lists(st.integers(0, 9000), min_size=2, max_size=8, unique=True))
def test_a_window_is_right_or_asks(pattern, days):
    times, start, right = window_of(pattern, days)
    assert edges_of(times, start=start, time_format=pattern) == right
    assert guessed(times, start) in (right, "asks")


def window_of(pattern, days):
    """The times as text, the date of the middle one, and how many lie from there on."""
    moments = [datetime(2001, 1, 1, 9) + timedelta(day) for day in days]
    start, times = sorted(moments)[len(days) // 2].date(), [each.strftime(pattern) for each in moments]
    return times, start, len(days) - len(days) // 2


def guessed(times, start):
    try:
        return edges_of(times, start=start)
    except (InputError, InputWarning) as message:
        return "asks" if "time_format" in str(message) else message


@pytest.mark.parametrize(
    "pattern", ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y %H:%M", "%d.%m.%Y", "%d %b %Y", "%Y%m%d"]
)
def test_dates_that_have_one_reading_are_read_without_asking(pattern):
    times, start, right = window_of(pattern, [3, 44, 380, 2000, 8999])
    assert guessed(times, start) == right


@pytest.mark.parametrize("pattern", ["%m/%d/%Y", "%y/%m/%d", "%d-%m-%y %H:%M"])
def test_dates_that_have_several_readings_are_asked_about(pattern):
    times, start, _ = window_of(pattern, [1, 33, 400])
    assert guessed(times, start) == "asks"


def test_the_flag(capsys):
    flags = ["--directed", "--time", "when", "--start", "2024-04-01", "--time-format", "%y/%m/%d"]
    assert main(["fit", str(FILES / "time_yymmdd.csv"), *flags]) == 0
    assert "5 edges" in capsys.readouterr().err


@pytest.mark.parametrize("written", ["2024-03-03_14.{}", "2024-03-03-14.{}", "2024-03-03 14-{}"])
def test_minutes_are_never_taken_for_a_fraction_or_a_zone(written):
    times, end = [written.format(10), written.format(30)], "2024-03-03T14:20"
    with pytest.raises(InputError, match="set time_format"):
        edges_of(times, end=end)
    assert (
        edges_of(
            times,
            end=end,
            time_format=written.replace("2024-03-03", "%Y-%m-%d").replace("14", "%H").format("%M"),
        )
        == 1
    )


@pytest.mark.parametrize(
    ("times", "pattern", "window"),
    [
        ([2403250900, 2404020900], "%y%m%d%H%M", APRIL),
        ([240325090000, 240402090000], "%y%m%d%H%M%S", {"end": "2024-04-01"}),
    ],
)
def test_digits_with_a_short_year_or_seconds(times, pattern, window):
    with pytest.warns(InputWarning, match=f"several ways.*{pattern}"):
        edges_of(times, **window)
    assert edges_of(times, time_format=pattern, **window) == 1


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([2024032509, 2024032609, 20240402], "do not look like seconds"),
        ([45384, 1711357200, 1712148400], "row 0.*seems to count Excel's days"),
        ([240325, 240402], "a pattern such as %y%m%d"),
        (["2024-03-25", "02/04/2024"], "'%d/%m/%Y'.*'%m/%d/%Y'"),
    ],
)
def test_times_that_are_not_written_alike_or_plainly(times, message):
    with pytest.raises(InputError, match=message):
        edges_of(times, **APRIL)


def test_short_years_that_wrap_around():
    with pytest.warns(InputWarning, match="years of two digits.*to 2068"):
        edges_of(["13/03/68", "13/03/69", "13/04/70"], start="1969-01-01")
