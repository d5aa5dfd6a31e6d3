"""Vertex tables: their columns as partitions, their missing values, and vertices without edges."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main

EXAMPLE = Path(__file__).parent.parent.parent / "docs/example"
PEOPLE = pd.read_csv(EXAMPLE / "people.csv")
EDGES = bccm.read_graph(EXAMPLE / "edges.csv", True)
GRAPH = bccm.read_graph(EXAMPLE / "edges.csv", True, vertices=EXAMPLE / "people.csv")
GAP = PEOPLE.name[PEOPLE.site.isna()].item()


@pytest.mark.parametrize(
    "table",
    [PEOPLE, PEOPLE.set_index("name"), PEOPLE.iloc[::-1, ::-1], PEOPLE.set_index("name").rename_axis(None)],
)
def test_a_table_gives_attributes_by_name(table):
    graph = bccm.as_graph(EDGES, vertices=table)
    assert dict(zip(graph.names, graph.attributes["team"], strict=True)) == dict(
        PEOPLE[["name", "team"]].values
    )
    assert (graph.n_vertices, set(graph.attributes), EDGES.attributes) == (31, set(PEOPLE) - {"name"}, {})


def test_bad_tables():
    for message, table in (
        ("has a row already", pd.concat([PEOPLE, PEOPLE[:1]])),
        ("names no vertex", PEOPLE.assign(name=PEOPLE.name + "x")),
    ):
        with pytest.raises(InputError, match=message):
            bccm.as_graph(EDGES, vertices=table)


def test_columns_are_ranked_with_their_combinations_beside_no_blocks():
    table = bccm.compare(EDGES, PEOPLE[["name", "department", "site"]], missing="block")
    assert table.blocks.to_dict() == {"(no blocks)": 1, "department": 2, "site": 3, "department+site": 5}
    assert table.equals(bccm.compare(GRAPH, ["department", "site"], missing="block"))
    crossed = dict(zip(PEOPLE.name, PEOPLE.department + PEOPLE.site.fillna("?"), strict=True))
    assert table.aic["department+site"] == pytest.approx(bccm.fit(EDGES, crossed).aic)


def test_a_gap_is_dropped_from_all_models_alike():
    for use in (
        lambda: bccm.compare(GRAPH, ["team", "site"]),
        lambda: bccm.fit(GRAPH, covariates=["same:site"]),
    ):
        with pytest.raises(InputError, match=f"'{GAP}' has no .*missing='drop'.*missing='block'"):
            use()
    rest = GRAPH.subgraph(GRAPH.names != GAP)
    assert bccm.compare(GRAPH, ["team", "site"], missing="drop").equals(bccm.compare(rest, ["team", "site"]))
    layer = np.random.default_rng(0).random((31, 31))
    dropped = bccm.fit(GRAPH, covariates={"site": "same:site", "x": layer}, missing="drop")
    kept = np.ix_(GRAPH.names != GAP, GRAPH.names != GAP)
    assert dropped.aic == pytest.approx(
        bccm.fit(rest, covariates={"site": "same:site", "x": layer[kept]}).aic
    )


def test_a_measurement_used_as_categories_gives_a_warning():
    with pytest.warns(InputWarning, match=r"'age' holds 2\d different numbers"):
        bccm.fit(GRAPH, "age")
    with pytest.raises(InputError, match="is not a plain number; for categories"):
        bccm.fit(GRAPH, covariates=["difference:team"])


@pytest.mark.parametrize("family", ["wallenius", "polya"])
def test_people_without_edges_break_nothing(family):
    teams = dict(PEOPLE[["name", "team"]].values)
    null, model = bccm.fit(EDGES, family=family), bccm.fit(EDGES, teams, family=family)
    gain = 2 * (model.log_likelihood - null.log_likelihood)
    assert bccm.lr_test(null, model, 0, n_samples=3, cores=1).statistic == pytest.approx(gain)
    assert bccm.permutation_test(null, model, 19, 0).p_value == 0.05
    partitions = {
        "none": None,
        "teams": teams,
        "halves": np.arange(30) % 2,
        "file": EXAMPLE / "departments.csv",
    }
    table = bccm.compare(EDGES, partitions, family=family)
    assert table.blocks.to_dict() == {"none": 1, "teams": 4, "halves": 2, "file": 2}
    assert table.log_likelihood["none"] == pytest.approx(null.log_likelihood)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(command, flags, status=0):
        code, (out, err) = (
            main([command, "edges.csv", "--directed", "--json", *flags.split()]),
            capsys.readouterr(),
        )
        assert code == status, err
        return err if status else json.loads(out)

    return run


def test_the_commands_take_several_columns_of_one_file(run):
    columns = "--labels people.csv --label-column team --label-column department"
    assert {row["partition"] for row in run("compare", columns)} == {
        "(no blocks)",
        "team",
        "department",
        "team+department",
    }
    assert "given twice" in run("fit", columns, 1)
    few = "--samples 3 --cores 1 --seed 0"
    wanted = run("test", f"--labels teams.csv --null-labels departments.csv {few}")["statistic"]
    for flags in (
        "--labels people.csv --label-column team --null-column department",
        "--vertices people.csv --attribute team --null-attribute department",
    ):
        assert run("test", f"{flags} {few}")["statistic"] == pytest.approx(wanted)
    assert "--missing drop" in run("fit", "--labels people.csv --label-column site", 1)
    for way, edges in (("drop", 580), ("block", 600)):
        assert run("fit", f"--labels people.csv --label-column site --missing {way}")["edges"] == edges


def test_the_commands_state_terms(run):
    terms = "--vertices people.csv --covariate same:team difference:age"
    record = run("fit", f"{terms} --select --table t.csv t.md t.tex --figure t.png")
    wanted = bccm.fit(GRAPH, covariates={"a": bccm.same("team"), "b": bccm.difference("age")}).coefficients
    assert [row["estimate"] for row in record["coefficients"]] == pytest.approx(wanted.estimate.tolist())
    assert [row["term"] for row in record["selection"]] == ["(none)", "same team", "difference age"]
    assert pd.read_csv("t.csv").std_error.tolist() == pytest.approx(wanted.std_error.tolist(), rel=0.01)
    assert all(Path(f"t.{suffix}").stat().st_size for suffix in ("md", "tex", "png"))
    assert (
        run("test", f"{terms} --null-covariate same:team --samples 19 --cores 1 --seed 0")["p_value"] > 0.05
    )
    assert "the forms are same:ATTRIBUTE" in run("fit", "--covariate team", 1)


def test_a_gap_in_the_null_models_column_is_dropped_from_both(run):
    PEOPLE.assign(department=PEOPLE.department.mask(PEOPLE.name == GAP)).to_csv("gaps.csv", index=False)
    rest = GRAPH.subgraph(GRAPH.names != GAP)
    gain = 2 * (bccm.fit(rest, "team").log_likelihood - bccm.fit(rest, "department").log_likelihood)
    for flags in (
        "--vertices gaps.csv --attribute team --null-attribute department",
        "--labels gaps.csv --label-column team --null-column department",
    ):
        assert run("test", f"{flags} --missing drop --samples 3 --cores 1")["statistic"] == pytest.approx(
            gain
        )
