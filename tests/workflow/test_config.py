"""The config's check, apart from the workflow."""

import math
import re

import pytest
import yaml
from checkouts import OFFICE, ROOT

import bccm
from workflow.reproduction.config.checking import checked_config
from workflow.reproduction.planning.networks import plan_networks


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/released/*/config.yaml")), ids=lambda p: p.parent.name
)
def test_each_released_config_opens_whole(path):
    released = yaml.safe_load(path.read_text())

    def holds(now, then):
        return all(holds(now[key], then[key]) for key in then) if isinstance(then, dict) else now == then

    assert holds(checked_config(released), released)


def test_text_and_floats_get_the_type_of_their_key():
    entry = {**OFFICE, "directed": "false", "count": "007", "seeds": "3", "time_limit": {"infomap": ".inf"}}
    given = {"first_seed": 1.0, "datasets": {"a": entry}, "recovery": {"mixing": ["0.5"], "edges": "1e3"}}
    config = checked_config(given)
    assert (
        repr([config["first_seed"], config["recovery"]["mixing"], config["recovery"]["edges"]])
        == "[1, [0.5], 1000]"
    )
    expected = {"directed": False, "count": "007", "seeds": 3, "time_limit": {"infomap": math.inf}}
    assert config["datasets"]["a"] == OFFICE | expected


@pytest.mark.parametrize(
    "given", [{"first_seed": 1.5}, {"first_seed": "x"}, {"download": {"timeout_seconds": "nan"}}]
)
def test_values_of_the_wrong_type(given):
    with pytest.raises(bccm.InputError, match=next(iter(given))):
        checked_config(given)


def test_a_key_given_twice(tmp_path):
    (tmp_path / "c.yaml").write_text("datasets:\n  a: {path: x}\n  b: {path: y}\n  'a': {path: z}\n")
    with pytest.raises(
        bccm.InputError, match=r"c\.yaml, line 4: datasets\.a is given twice, first on line 2"
    ):
        checked_config({}, [tmp_path / "c.yaml"])
    with pytest.raises(bccm.InputError, match=r"--config paper, line 1: seeds\.louvain is given twice"):
        checked_config({}, [], ["paper={seeds: {louvain: 1, louvain: 2}}"])


def from_file(folder, text):
    (path := folder / "c.yaml").write_text(text)
    return checked_config(yaml.safe_load(text), [path])


ENTRY = "datasets:\n  a:\n    path: docs/example/edges.csv\n    time: when\n    %s\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("datasets:\n  2024_03: {path: x}", "line 2: YAML reads 2024_03 as 202403"),
        ("datasets:\n  NO: {path: x}", "line 2: YAML reads NO as false"),
        ("datasets:\n  null: {path: x}", "datasets: None"),
        ("datasets:\n  2024-03-31: {path: x}", "datasets: datetime.date"),
        (ENTRY % "relation: 1_2", "line 5: YAML reads 1_2 as 12"),
        (ENTRY % "network: 010", "reads 010 as 8"),
        (ENTRY % "sheet: 1.10", "reads 1.10 as 1.1"),
        (ENTRY % "start: 9:30", "reads 9:30 as 570"),
        (ENTRY % "start: 2024_03", "reads 2024_03 as 202403"),
        (ENTRY % "source: on", "reads on as true"),
        (ENTRY % "partitions: {0x1F: {attribute: a}}", "reads 0x1F as 31"),
        (ENTRY % "<<: {relation: 1_2}", "reads 1_2 as 12"),
    ],
)
def test_text_that_yaml_takes_for_something_else(tmp_path, text, message):
    with pytest.raises(bccm.InputError, match=f"{re.escape(message)}.*put it in quotes"):
        from_file(tmp_path, text)


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("relation: '1_2'", "1_2"),
        ("relation: 12", 12),
        ("unit: 1_000", 1000),
        ("start: 1.50", 1.5),
        ("directed: yes", True),
    ],
)
def test_values_that_yaml_reads_as_they_are_meant(tmp_path, line, value):
    assert from_file(tmp_path, ENTRY % line)["datasets"]["a"][line.partition(":")[0]] == value


def test_a_config_that_replaces_ours_takes_no_collection_from_it():
    config = checked_config({"paper": {"seeds": {"louvain": 2}}}, replaces=True)
    assert (config["paper"], "datasets" in config, config["first_seed"]) == (
        {"seeds": {"louvain": 2}},
        False,
        0,
    )


def test_time_limits_reach_only_the_users_data():
    networks = plan_networks(checked_config({"datasets": {"a": {**OFFICE, "time_limit": {"label_prop": 5}}}}))
    assert networks["datasets/a"].time_limits("label_prop") == {"label_prop": "5"}
    assert networks["datasets/a"].time_limits("louvain") == {}
    assert networks["enron"].time_limits("spinglass") == {"spinglass": "inf"}


@pytest.mark.parametrize(
    ("datasets", "message"),
    [
        ({"a": {"path": "absent.csv"}}, "datasets.a.path: there is no file"),
        ({"a": {**OFFICE, "pairs": "absent.csv"}}, "datasets.a.pairs: there is no file"),
        ({"a": {}}, "datasets.a: needs either path or url"),
        ({"a": {"url": "http://127.0.0.1/x"}}, "datasets.a: 'sha256'"),
        ({"a": {**OFFICE, "directed": "maybe"}}, "datasets.a.directed: 'maybe'"),
        ({"a": {**OFFICE, "algorithms": ["luvain"]}}, "datasets.a.algorithms.0: 'luvain'"),
        ({"a": {**OFFICE, "seeds": {"louvain": 0}}}, "datasets.a.seeds.louvain"),
        (
            {"a": {**OFFICE, "partitions": {"louvain": OFFICE["path"]}}},
            "datasets.a.partitions.louvain: the name",
        ),
        ({"a": {**OFFICE, "partitions": {"p": "absent.csv"}}}, "datasets.a.partitions.p.path"),
        ({"a": {**OFFICE, "directed": False, "blocks": "directed"}}, "datasets.a.blocks"),
        ({"Karate": OFFICE}, "datasets.Karate: the name is taken"),
        ({2019: OFFICE}, "datasets: 2019"),
    ],
)
def test_config_mistakes_by_key(datasets, message):
    with pytest.raises(bccm.InputError, match=re.escape(message)):
        checked_config({"datasets": datasets})


def test_many_seeds_are_split_into_batches():
    config = {
        "first_seed": 5,
        "datasets": {"a": {**OFFICE, "algorithms": ["spinglass", "walktrap"], "seeds": 23}},
    }
    tasks = [
        task
        for batch in plan_networks(checked_config(config))["datasets/a"].batches.values()
        for task in batch
    ]
    assert tasks == [("spinglass", 5, 10), ("spinglass", 15, 10), ("spinglass", 25, 3), ("walktrap", 5, 1)]
