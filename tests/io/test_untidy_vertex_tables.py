"""Vertex tables and label files that lack a header or some vertices, or spell a category in two ways."""

import json
import warnings
from pathlib import Path

import pandas as pd
import pytest

import bccm
from bccm import InputWarning
from bccm.cli import main
from bccm.detection.search.mdl_search import MdlSearch

FILES = Path(__file__).parent.parent / "files"
CAMPS = FILES / "spelling_edges.csv"


def test_categories_that_differ_only_in_case():
    table = pd.read_csv(FILES / "spelling.csv")
    for vertices in (FILES / "spelling.csv", table):
        with pytest.warns(InputWarning, match="'camp': the labels 'RIDGE' and 'ridge' differ only in case"):
            bccm.read_graph(CAMPS, False, vertices=vertices)
    cleaned = bccm.read_graph(CAMPS, False, vertices=table.assign(camp=table.camp.str.lower()))
    estimate = bccm.fit(cleaned, covariates=["same:camp"]).coefficients.estimate
    assert estimate.item() == pytest.approx(1.441, abs=5e-4)


@pytest.fixture
def read(tmp_path):
    """The attributes of each vertex, and the warnings, from a vertex table for a ring of these vertices."""

    def read(vertices, text):
        ring = "".join(f"{a},{b}\n" for a, b in zip(vertices, vertices[1:] + vertices[:1], strict=True))
        (tmp_path / "edges.csv").write_text(f"source,target\n{ring}")
        (tmp_path / "people.txt").write_text(text)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            graph = bccm.read_graph(tmp_path / "edges.csv", False, vertices=tmp_path / "people.txt")
        columns = {key: dict(zip(graph.names, each, strict=True)) for key, each in graph.attributes.items()}
        return columns, [str(each.message) for each in caught]

    return read


PUPILS = "2\t3B\tF\n1426\t5B\tM\n1427\t5B\tF\n1428\t4A\tM\n"


@pytest.mark.parametrize("first_has_edges", [True, False])
def test_a_table_without_a_header_keeps_its_first_person(read, first_has_edges):
    columns, messages = read(["1426", "1427", "1428", "2"][: 3 + first_has_edges], PUPILS)
    assert columns == {
        "2": {"2": "3B", "1426": "5B", "1427": "5B", "1428": "4A"},
        "3": {"2": "F", "1426": "M", "1427": "F", "1428": "M"},
    }
    assert not messages


def test_the_commands_take_its_columns_by_position(read, tmp_path, capsys):
    read(["1426", "1427", "1428", "2"], PUPILS)
    graph, table = str(tmp_path / "edges.csv"), str(tmp_path / "people.txt")
    for flags in (["--vertices", table, "--attribute", "2"], ["--labels", table, "--label-column", "2"]):
        assert main(["fit", graph, "--undirected", "--json", *flags]) == 0
        record = json.loads(capsys.readouterr().out)
        assert (record["vertices"], record["blocks"]) == (4, 3)


@pytest.mark.parametrize(
    ("first", "titles", "warns"),
    [
        ("pupil,form", ["form"], False),
        ("name,x", ["x"], False),
        (",0", ["0"], False),
        ("Di,x", ["2"], True),
        ("pupil,2019", ["2019"], True),
    ],
)
def test_a_first_row_that_names_no_vertex(read, first, titles, warns):
    columns, messages = read(["Ada", "Bo", "Cy"], f"{first}\nAda,x\nBo,y\nCy,x\n")
    assert list(columns) == titles
    assert ["calls the column of names 'name'" in each for each in messages] == [True] * warns


@pytest.mark.slow
def test_the_search_starts_from_the_labels_that_are_known(monkeypatch, capsys):
    graph, starts, run = bccm.read_graph(CAMPS, False), [], MdlSearch.run
    monkeypatch.setattr(MdlSearch, "run", lambda self, start: starts.append(start) or run(self, start))
    bccm.detect(graph, "mdl", 0, initial=FILES / "initial.csv", restarts=1)
    blocks = {frozenset(graph.names[starts[0] == block]) for block in set(starts[0])}
    assert len(blocks) == 3
    assert {frozenset(["Arlo", "Bixa", "Cobb"]), frozenset(["Gorra", "Hux", "Ilse"])} < blocks

    flags = [
        "--undirected",
        "--labels",
        str(FILES / "initial.csv"),
        "--n-blocks",
        "2",
        "--seed",
        "0",
        "--json",
    ]
    assert main(["detect", str(CAMPS), *flags]) == 0
    out, err = capsys.readouterr()
    assert "6 vertices have no label" in err
    assert list(json.loads(out)["labels"].values()) == [0] * 6 + [1] * 6
