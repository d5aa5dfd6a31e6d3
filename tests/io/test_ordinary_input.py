"""Input that real data and public bug reports showed to be ordinary, with its right values."""

import tempfile
import warnings
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main
from bccm.core.files.csv_text import MARKS

FILES = Path(__file__).parents[1] / "files"
CITIES, REGIONS = bccm.read_graph(FILES / "cities.csv", False), FILES / "cities.regions.csv"
KARATE = nx.karate_club_graph()
CLUBS = [[v for v in KARATE if KARATE.nodes[v]["club"] == club] for club in ("Mr. Hi", "Officer")]


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "file.csv").write_bytes(text.encode())
        return tmp_path / "file.csv"

    return file


@pytest.mark.parametrize("mark", sorted(MARKS))
def test_a_mark_in_a_label_file_is_a_block_unless_missing_is_set(file, mark):
    path = file(REGIONS.read_text().replace("NA", mark) + "osl,EU\n")
    with pytest.warns(InputWarning, match="was read as the name of a block"):
        models = bccm.fit(CITIES, path), bccm.fit(CITIES, bccm.read_labels(path))
    assert [set(each.labels) for each in models] == [{mark, "EU"}] * 2
    with pytest.warns(InputWarning, match=r"for 3 vertices, .* double quotes") as caught:
        assert bccm.fit(CITIES, path, missing="drop").n_vertices == 3
    assert repr(mark) in str(caught[0].message)
    with pytest.warns(InputWarning, match="missing value"):
        labels = bccm.read_labels(path, allow_missing=True)
    with pytest.raises(InputError, match=r"has no label.* was read as a missing value"):
        bccm.fit(CITIES, labels)


@pytest.mark.parametrize(
    ("delimiter", "end"), [(",", "\n"), (", ", "\n"), (" ", "\r\n"), ("\t", "\n"), (";", "\r\n")]
)
def test_a_quoted_mark_is_always_a_name(file, delimiter, end):
    path = file(REGIONS.read_text().replace("NA", '"NA"').replace(",", delimiter).replace("\n", end))
    for graph, labels in ((CITIES, path), (bccm.as_graph(CITIES, vertices=path), "region")):
        model = bccm.fit(graph, labels, missing="drop")
        assert (model.n_vertices, round(model.aic, 3)) == (5, 26.654)
        assert {type(each) for each in model.labels.tolist()} == {str}


def test_a_mark_in_a_vertex_table_is_named(capsys):
    graph = bccm.as_graph(CITIES, vertices=REGIONS)
    for arguments in ({"labels": "region"}, {"covariates": {"region": bccm.same("region")}}):
        with pytest.raises(InputError, match="'NA' was read as a missing value"):
            bccm.fit(graph, **arguments)
    with pytest.warns(InputWarning, match="'region': 'NA' was read as a missing value"):
        bccm.fit(graph, "region", missing="drop")
    assert (
        main(
            ["fit", str(FILES / "cities.csv"), "--undirected", "--labels", str(REGIONS), "--missing", "drop"]
        )
        == 0
    )
    assert "'NA' was read as a missing value" in capsys.readouterr().err


@settings(max_examples=20)
@given(
    st.lists(st.sampled_from([*sorted(MARKS - {"nan", "n/a"}), "EU"]), min_size=6, max_size=6), st.booleans()
)
def test_written_labels_read_back(labels, allow_missing):
    with tempfile.TemporaryDirectory() as folder:
        bccm.write_labels(bccm.fit(CITIES, labels), path := Path(folder, "labels.csv"))
        assert bccm.read_labels(path, allow_missing=allow_missing) == dict(
            zip(CITIES.names, labels, strict=True)
        )


def test_a_header_that_became_a_vertex_is_pointed_out_in_python_too(file):
    with pytest.warns(InputWarning, match="could be a header, or a vertex 'city'"):
        bccm.fit(CITIES, bccm.read_labels(FILES / "cities.wave.csv"))
    without = file((FILES / "cities.wave.csv").read_text().partition("\n")[2])
    assert bccm.fit(CITIES, bccm.read_labels(without)).n_blocks == 2


def test_the_edges_of_netzschleuder_mean_the_index():
    path = FILES / "index_and_name.csv.zip"
    graph = bccm.read_graph(path, False)
    for labels in (
        "club",
        bccm.read_labels(path, graph, column="club"),
        bccm.read_labels(path),
    ):
        assert bccm.fit(graph, labels).aic == pytest.approx(58.558, abs=1e-3)


@pytest.mark.parametrize("is_ragged", [False, True])
def test_last_columns_that_are_mostly_empty(file, is_ragged):
    text = (FILES / "empty_last_columns.csv").read_text()
    assert (
        bccm.read_graph(file(text.replace(",,\n", "\n") if is_ragged else text), True, count="none").n_edges
        == 16
    )


def test_a_clustering_is_matched_by_name():
    rows = [(f"v{tail}", f"v{head}") for tail, head in KARATE.edges]
    theirs, ours = (
        igraph.Graph.TupleList(rows),
        bccm.as_graph(pd.DataFrame(rows, columns=["from", "to"]), False),
    )
    dendrogram = theirs.community_fastgreedy()
    by_name = dict(zip(theirs.vs["name"], dendrogram.as_clustering().membership, strict=True))
    for labels in (dendrogram, dendrogram.as_clustering()):
        assert bccm.fit(ours, labels).aic == pytest.approx(bccm.fit(theirs, labels).aic)
    assert bccm.agree(dendrogram.as_clustering(), by_name).adjusted_rand == 1


@pytest.mark.parametrize("kind", [tuple, np.array, list, set, pd.Index])
@pytest.mark.parametrize(
    "gather",
    [list, lambda groups: dict(zip("ab", groups, strict=True)), lambda groups: dict(enumerate(groups))],
)
def test_groups_in_any_container(kind, gather):
    groups = gather(list(map(kind, CLUBS)))
    assert bccm.fit(KARATE, groups).aic == pytest.approx(bccm.fit(KARATE, "club").aic)
    assert bccm.agree(groups, list(map(set, CLUBS))).adjusted_rand == 1


def test_tuples_are_still_labels_where_each_vertex_has_one():
    pairs = {v: (v % 2, int(v < 17)) for v in KARATE}
    assert bccm.fit(KARATE, pairs).n_blocks == bccm.fit(KARATE, list(pairs.values())).n_blocks == 4


@pytest.mark.parametrize(
    "kind", [list, np.array, lambda rows: np.array(rows, float), lambda rows: np.array(rows, str)]
)
def test_rows_of_edges(kind):
    graph = bccm.as_graph(kind(list(KARATE.edges(data="weight"))), False)
    assert bccm.fit(graph, CLUBS).aic == pytest.approx(bccm.fit(KARATE, "club").aic)


def test_a_narrow_matrix_is_not_taken_for_rows_of_edges():
    matrix = np.array([[1, 0, 2], [0, 3, 0], [1, 1, 0], [0, 0, 4]])
    with pytest.raises(InputError, match=r"two_mode.*edgelist"):
        bccm.as_graph(matrix)
    assert bccm.as_graph(matrix + 1, two_mode=True).n_vertices == 7


def test_what_was_read_says_how_many_attributes_it_leaves_unnamed():
    table = pd.DataFrame({f"a{k}": range(6) for k in range(15)}, index=CITIES.names)
    with warnings.catch_warnings(action="error"):
        assert "'a11' and 3 more" in bccm.as_graph(CITIES, vertices=table).origin
