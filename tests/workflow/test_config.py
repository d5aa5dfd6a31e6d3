"""The config's check, apart from the workflow."""

import math
import re

import pytest
import yaml
from checkouts import OFFICE, ROOT

import bccm
from workflow.reproduction.plan import checked_config, plan_datasets
from workflow.reproduction.support.config import check_repeated_keys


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

    assert holds(checked_config(released, ROOT), released)


def test_text_and_floats_get_the_type_of_their_key():
    entry = {**OFFICE, "directed": "false", "count": "007", "seeds": "3", "time_limit": {"infomap": ".inf"}}
    given = {"first_seed": 1.0, "datasets": {"a": entry}, "recovery": {"mixing": ["0.5"], "edges": "1e3"}}
    config = checked_config(given, ROOT)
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
        checked_config(given, ROOT)


def test_a_key_given_twice(tmp_path):
    (tmp_path / "c.yaml").write_text("datasets:\n  a: {path: x}\n  b: {path: y}\n  'a': {path: z}\n")
    with pytest.raises(
        bccm.InputError, match=r"c\.yaml, line 4: datasets\.a is given twice, first on line 2"
    ):
        check_repeated_keys([tmp_path / "c.yaml"])
    with pytest.raises(bccm.InputError, match=r"--config paper, line 1: seeds\.louvain is given twice"):
        check_repeated_keys([], ["paper={seeds: {louvain: 1, louvain: 2}}"])


def test_the_keys_of_prediction_rerun_only_the_page():
    def jobs(**keys):
        return plan_datasets(checked_config({"datasets": {"a": OFFICE | keys}}, ROOT))["a"]

    for keys in ({"folds": 3}, {"top": 4}, {"pairs": OFFICE["path"]}):
        assert jobs(**keys).settings_of_page != jobs().settings_of_page
        assert jobs(**keys).settings_to_analyse == jobs().settings_to_analyse
    with pytest.raises(bccm.InputError, match=r"datasets\.a\.pairs: there is no file"):
        jobs(pairs="absent.csv")


def test_time_limits_reach_only_the_users_data():
    entry = {**OFFICE, "time_limit": {"label_prop": 5}}
    datasets = plan_datasets(checked_config({"datasets": {"a": entry}}, ROOT))
    assert datasets["a"].time_limits("label_prop-0") == {"label_prop": "5"}
    assert datasets["a"].time_limits("louvain-0") == {}
    assert set(datasets["enron"].time_limits("quick").values()) == {"inf"}


@pytest.mark.parametrize(
    ("datasets", "message"),
    [
        ({"a": {"path": "absent.csv"}}, "datasets.a.path: there is no file"),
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
        checked_config({"datasets": datasets}, ROOT)


def test_many_seeds_are_split_into_batches():
    config = {
        "first_seed": 5,
        "datasets": {"a": {**OFFICE, "algorithms": ["spinglass", "walktrap"], "seeds": 23}},
    }
    tasks = [
        task for batch in plan_datasets(checked_config(config, ROOT))["a"].batches.values() for task in batch
    ]
    assert tasks == [("spinglass", 5, 10), ("spinglass", 15, 10), ("spinglass", 25, 3), ("walktrap", 5, 1)]
