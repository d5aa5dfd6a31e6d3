"""Windows of time in a log of events."""

import json
from datetime import UTC, date, datetime, timedelta, timezone
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import yaml
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main
from bccm.report.analysis.dataset import Dataset
from bccm.report.analysis.loading import load
from workflow.reproduction.config.checking import checked_config

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.InputWarning", "ignore::bccm.errors.FitWarning")
ROOT = Path(__file__).parent.parent.parent
# Just before the week, at its start, just before its end, and after it.
TIMES = pd.to_datetime(["2024-03-02 23:30", "2024-03-03 00:00", "2024-03-09 23:30", "2024-03-13 12:30"])
SECONDS = np.array([each.replace(tzinfo=UTC).timestamp() for each in TIMES], np.int64)
WEEK = {"time": "when", "start": "2024-03-03", "end": "2024-03-10"}
INSIDE = {("b", "c"): 1, ("c", "d"): 1}


def log(times=TIMES):
    return pd.DataFrame({"from": list("abcd"), "to": list("bcda"), "when": times})


@pytest.fixture
def read(tmp_path):
    def read(times, **options):
        log(times).to_csv(tmp_path / "log.csv", index=False)
        return named_counts(bccm.read_graph(tmp_path / "log.csv", True, **WEEK | options))

    return read


@pytest.mark.parametrize(
    "layout",
    [
        *(
            "%Y-%m-%d",
            "%Y-%m-%d %H:%M:%S.%f",
            "%Y-%m-%dT%H:%MZ",
            "%Y-%m-%dT%H:%M+09:00",
            "%Y/%m/%d %H:%M UTC",
            "%Y%m%d",
        ),
        *(
            "%d/%m/%Y",
            "%m/%d/%y %I:%M %p",
            "%d-%m-%Y",
            "%d.%m.%Y %H:%M",
            "%d %B %Y",
            "%b. %d, %Y at %H:%M",
            "%d-%b-%y",
        ),
        *("%a, %d %b %Y %H:%M:%S -0500", "%a %b %d %H:%M:%S %Y", "%a %b %d %H:%M:%S +0000 %Y"),
    ],
)
def test_dates_as_text(read, layout):
    assert read(TIMES.strftime(layout)) == INSIDE


@pytest.mark.parametrize(
    "start",
    [
        *(
            "3 March 2024",
            "March 3rd, 2024",
            "3.3.2024",
            20240303,
            "03/03/2024",
            "2024-03-02T19:00-05:00",
            "2024-3-2 11:31 pm",
        ),
        *(
            date(2024, 3, 3),
            datetime(2024, 3, 3),
            np.datetime64("2024-03-03"),
            pd.Timestamp("2024-03-03"),
            SECONDS[1],
        ),
        datetime(2024, 3, 3, 1, tzinfo=timezone(timedelta(hours=1))),
    ],
    ids=str,
)
def test_bounds_against_seconds_since_1970(read, start):
    assert read(SECONDS, start=start) == INSIDE


@pytest.mark.parametrize("ticks", [1.0, 10**3, 10**6, 10**9])
def test_fractions_of_seconds(read, ticks):
    assert read(SECONDS * ticks) == INSIDE


def test_numbers(read):
    assert read([-1, 0.5, 1, 2], start="0.5", end=2) == INSIDE
    assert read(10**18 + np.arange(4), start=10**18 + 1, end=str(10**18 + 3)) == INSIDE
    assert read(["2023-12-31", "2024-01", "2024-12-31", "2025-01-01"], start=2024, end="2025") == INSIDE


@pytest.mark.parametrize(
    "times", [TIMES, TIMES.tz_localize("America/New_York"), TIMES.date, TIMES.to_period("D")], ids=range(4)
)
def test_objects(times):
    for data in (log(times), nx.from_pandas_edgelist(log(times), "from", "to", True, nx.DiGraph)):
        assert named_counts(bccm.as_graph(data, True, **WEEK)) == INSIDE


def test_a_workbook(tmp_path, read):
    assert read([45353.9791666667, 45354, 45360.9791666667, 45361]) == INSIDE
    log().to_excel(tmp_path / "log.xlsx", index=False)
    assert named_counts(bccm.read_graph(tmp_path / "log.xlsx", True, **WEEK)) == INSIDE


@pytest.mark.parametrize("network", ["frame", "graph"])
@pytest.mark.parametrize("time", ["when", "day", "text"])
def test_the_times_of_r(network, time):
    graph = bccm.read_graph(ROOT / "tests/files/times.RData", True, network=network, **WEEK | {"time": time})
    assert named_counts(graph) == INSIDE


def test_the_column_settles_the_order_of_a_bound(read):
    assert read(TIMES.strftime("%d/%m/%Y"), end="10/03/2024") == INSIDE
    assert read(TIMES.strftime("%m/%d/%Y"), end="03/10/2024") == INSIDE


def test_several_zones(read):
    times = ["2024-03-03T00:30+01:00", "2024-03-03T00:30Z", "2024-03-09T12:00-05:00", "2024-03-11T00:00Z"]
    with pytest.warns(InputWarning, match="taken to be in UTC.* 1 of them.*2024-03-03T00:00:00Z"):
        assert read(times) == INSIDE
    assert read(times, start="2024-03-03T00:00:00Z") == INSIDE


DAYS = ["2024-03-01", "2024-03-04", "2024-03-05"]


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([*DAYS, "soon"], {}, "line 5, 'when': the time 'soon' is not a date"),
        ([*DAYS, "2024-02-30"], {}, "line 5, 'when': the time '2024-02-30' is not a date"),
        ([*DAYS, "2024-03-06 10:00 EST"], {}, "line 5.*is not a date"),
        ([*DAYS, None], {}, "line 5, 'when': the time is missing"),
        ([1, 2, None, 4], {"start": 1, "end": 3}, "line 4, 'when': the time is missing"),
        ([1, 2, "x", 4], {"start": 1, "end": 3}, "line 4, 'when': the time 'x' is not a plain number"),
        (["01/02/2024"] * 4, {}, "line 2.*could be 2024-02-01 or 2024-01-02"),
        (["13/02/2024", "02/13/2024"] * 2, {}, "line 2.*has the day first, but line 3.*the month"),
        (["2024-03-04T10:00Z", "2024-03-04T10:00+01:00", *DAYS[:2]], {}, "line 4.*states no zone"),
        (TIMES, {"end": "10/03/2024"}, "the end '10/03/2024' could be 2024-03-10 or 2024-10-03"),
        (TIMES, {"start": 17}, "the start '17' is not a date.*from 2024-03-02T23:30:00"),
        (TIMES, {"start": "2024-03-03T00:00+01:00"}, "has a zone, but the times have none"),
        ([1, 2, 30, 40], {}, "from 1 to 40, which do not look like seconds since 1970"),
        (
            TIMES,
            {"start": "2025-01-01", "end": None},
            "no time lies in.*2024-03-02T23:30:00 to 2024-03-13T12:30:00",
        ),
        (SECONDS, {"start": "2024-03-10", "end": "2024-03-03"}, "no time lies in.*2024-03-13T12:30:00 UTC"),
        (TIMES, {"time": "day"}, "time: there is no column 'day'"),
        (TIMES, {"time": "to"}, "'to' cannot hold the times as well"),
    ],
)
def test_bad_times(read, times, options, message):
    with pytest.raises(InputError, match=message):
        read(times, **options)


def test_a_missing_time_of_pandas():
    with pytest.raises(InputError, match="row 1, 'when': the time is missing"):
        bccm.as_graph(log(TIMES.where(TIMES.day != 3)), True, **WEEK)


def test_the_times_are_not_guessed_to_be_ends_or_counts(tmp_path):
    for text, time in (("1 a b\n2 b c\n3 c d\n4 d a\n", 1), ("a b 1\nb c 2\nc d 3\nd a 4\n", 3)):
        (tmp_path / "log.txt").write_text(text)
        assert named_counts(bccm.read_graph(tmp_path / "log.txt", True, time=time, start=2, end=4)) == INSIDE


def test_windows_share_what_the_whole_log_settles():
    panel = pd.DataFrame(
        [("a", "b", 1, 1), ("b", "c", None, 1), ("b", "c", 30, 2), ("d", "d", 20, 2), ("a", "b", 0, 2)],
        columns=["from", "to", "weight", "year"],
    )
    first, second = (
        bccm.as_graph(panel, True, unit="auto", time="year", start=year, end=year + 1) for year in (1, 2)
    )
    for graph in (first, second):
        assert (graph.names.tolist(), graph.self_loops, graph.unit) == (list("abcd"), True, 2)
    assert (named_counts(first), first.n_unobserved) == ({("a", "b"): 1}, 1)
    assert (named_counts(second), second.n_unobserved) == ({("b", "c"): 15, ("d", "d"): 10}, 0)
    assert bccm.as_graph(panel, True, time="year", start=2, unlisted="unobserved").n_dyads == 3


def test_flags_and_the_dates_of_a_config(tmp_path, capsys):
    log().to_csv(path := tmp_path / "log.csv", index=False)
    assert (
        main(["fit", str(path), "--directed", "--json", *(f"--{key}={each}" for key, each in WEEK.items())])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["edges"] == 2
    entry = yaml.safe_load(
        "{directed: true, unit: 5e-1, time: when, start: 2024-03-03, end: 2024-03-10 00:00:00}"
    )
    given = {"datasets": {"week": entry | {"path": str(path)}}}
    config = checked_config(given)
    graph = load(Dataset.from_entry("week", config["datasets"]["week"], 0)).graph
    assert named_counts(graph) == dict.fromkeys(INSIDE, 2)
