"""Every door that can take a table finds the same vertices and values in it."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main
from bccm.cli.arguments import make_parser
from bccm.io.dyad_values import column_values, dyad_values, warn_of_unequal_rows
from bccm.io.pair_lists import numbers_of_pairs

pytestmark = pytest.mark.filterwarnings("ignore::bccm.errors.FitWarning")
FILES = Path(__file__).parent.parent / "files"
NAMES = (["Ada", "Bo", "Cy", "Di", "Ed"], ["11", "12", "13", "14", "15"], ["NA", "007", "a b", "é", "7"])
many = settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])


@st.composite
def layouts(draw, headers):
    """A function that writes rows as some program would."""
    header, delimiter = draw(st.sampled_from(headers)), draw(st.sampled_from(",;\t"))
    top = draw(st.sampled_from(["", "# made by hand\n", "The spring survey\n\n", "```csv\n"]))
    bottom = "```\n" * top.startswith("```")
    is_commented = bool(header) and header[0] in ("name", "source") and draw(st.booleans())

    def text(rows):
        lines = [delimiter.join(row) for row in filter(None, [header, *rows])]
        return top + "# " * is_commented + "\n".join(lines) + "\n" + bottom

    return text


@many
@given(
    st.sampled_from(NAMES),
    layouts([(), ("name", "team"), ("who", "team"), ("who", "2019"), ("", "group"), ("Id", "Label")]),
    st.sampled_from([("x", "y"), ("1", "2"), ("node", "index")]),
    st.sampled_from(["", "NA", "n/a", "NULL", "#N/A", "nan", "none"]),
    st.sampled_from([None, 3, 4]),
)
def test_labels_and_vertices(tmp_path, names, text, blocks, mark, marked):
    """The last vertex has no edges."""
    labels = [mark if k == marked else blocks[k % 2] for k in range(5)]
    (path := tmp_path / "t.csv").write_text(text(list(zip(names, labels, strict=True))))
    edges = pd.DataFrame({"from": names[:4], "to": [*names[1:4], names[0]]})
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        with_table = bccm.as_graph(edges, True, vertices=path)
        [attribute] = with_table.attributes
        models = (
            bccm.fit(with_table, attribute, missing="block"),
            bccm.fit(bccm.as_graph(edges, True), path, missing="block"),
        )
        assert bccm.agree(models[0], path).adjusted_rand == 1
    right = {
        name: "(missing)" if label == mark != "none" else label
        for name, label in zip(names, labels, strict=True)
    }
    for model in models:
        assert dict(zip(model.graph.vertex_names, model.labels, strict=True)) == right
    assert models[0].aic == pytest.approx(models[1].aic)


@many
@given(
    st.sampled_from(NAMES),
    layouts([(), ("source", "target", "weight"), ("From", "To", "count"), ("giver", "taker", "value")]),
    st.lists(st.sampled_from(["1", "2", "3.0", "4e0", "1 018", "1'200"]), min_size=6, max_size=6),
)
def test_edges_and_covariates(tmp_path, names, text, cells):
    pairs = [(names[i], names[j]) for i, j in ((0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 1))]
    right = {
        pair: float(cell.replace(" ", "").replace("'", "")) for pair, cell in zip(pairs, cells, strict=True)
    }
    (path := tmp_path / "t.csv").write_text(
        text([(*pair, cell) for pair, cell in zip(pairs, cells, strict=True)])
    )
    graph = bccm.read_graph(path, True, source=1, target=2, count=3)
    assert named_counts(graph) == right
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        further = bccm.read_graph(path, True, source=1, target=2, count="none")
        found = [
            dyad_values(graph, path, "x"),
            column_values(further, *further.pair_table.columns.by_title, False),
        ]
    for source, target, values in found:
        assert (
            dict(zip(zip(graph.names[source], graph.names[target], strict=True), values, strict=True))
            == right
        )
    if graph.end_titles:
        assert list(zip(*(graph.names[end] for end in numbers_of_pairs(graph, path)), strict=True)) == pairs


@pytest.mark.parametrize("has_names", [True, False])
def test_a_matrix_as_graph_and_as_covariate(tmp_path, has_names):
    counts = np.arange(25).reshape(5, 5) % 7 * (1 - np.eye(5, dtype=int))
    pd.DataFrame(counts, list("edcba"), list("edcba")).to_csv(
        path := tmp_path / "m.csv", header=has_names, index=has_names
    )
    graph = bccm.read_graph(path, True)
    assert np.array_equal(dyad_values(graph, path, "x"), graph.edges())


def test_a_year_as_a_title():
    with pytest.warns(InputWarning, match="read as a header"):
        assert bccm.fit(bccm.read_graph(FILES / "square.csv", True), FILES / "square.year.csv").n_blocks == 2
    with pytest.warns(InputWarning, match="read as a header"):
        assert list(bccm.read_labels(FILES / "square.year.csv")) == list("abcdef")


def test_a_missing_mark_is_the_same_either_way(capsys):
    found = []
    for door in (["--labels"], ["--attribute", "team", "--vertices"]):
        words = [
            "fit",
            str(FILES / "square.csv"),
            "--directed",
            "--json",
            *("--missing", "block"),
            *door,
            str(FILES / "square.marker.csv"),
        ]
        assert main(words) == 0
        found.append(json.loads(capsys.readouterr().out))
    assert found[0] == found[1]


@pytest.mark.parametrize("matrix", [None, ",z,y,x,w\nz,0,1,2,0\ny,1,0,0,1\nx,3,0,0,1\nw,0,2,1,0\n"])
def test_a_model_agrees_with_its_own_lines(tmp_path, capsys, matrix):
    graph, lines = [FILES / "agree_order.graphml"], FILES / "agree_order.txt"
    if matrix:
        graph, lines = [tmp_path / "m.csv", "--directed"], tmp_path / "lines.txt"
        graph[0].write_text(matrix)
        lines.write_text("1\n1\n1\n2\n")
    assert (
        main(["fit", *map(str, graph), "--labels", str(lines), "--save", model := str(tmp_path / "m.json")])
        == 0
    )
    capsys.readouterr()
    assert main(["agree", model, str(lines), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["adjusted_rand"] == 1


def test_pairs_go_by_the_titles_of_the_graph():
    graph = bccm.read_graph(FILES / "pairs_swapped.csv", two_mode=True, source="user", target="movie")
    for pairs in (path := FILES / "pairs_swapped.pairs.csv", pd.read_csv(path)):
        assert [graph.vertex_name(end[0]) for end in numbers_of_pairs(graph, pairs)] == ["left 5", "right 7"]


def test_one_stray_row_does_not_hide_a_doubled_list():
    with pytest.warns(InputWarning, match=r"99% of the edges stand in both directions.*pairs_once=True"):
        bccm.read_graph(FILES / "nearly_both_ways.csv", False)
    assert bccm.read_graph(FILES / "nearly_both_ways.csv", pairs_once=True).n_edges == 116


def test_places_that_trade_with_themselves():
    def fit(**options):
        graph = bccm.read_graph(FILES / "own_trade.csv", True, unit=1, **options)
        return bccm.fit(graph, covariates=["log:km"], degrees="fitted")

    with pytest.raises(InputError, match=r"0 has no logarithm.*drop_loops=True"):
        fit()
    assert fit(drop_loops=True).coefficients["estimate"].iloc[0] == pytest.approx(-0.9966, abs=5e-5)


def test_weights_that_are_all_missing():
    with pytest.warns(InputWarning, match="all weights are missing; set count='none'"):
        bccm.read_graph(FILES / "nan_weights.graphml")
    assert bccm.read_graph(FILES / "nan_weights.graphml", count="none").n_edges == 6


@pytest.mark.parametrize(
    ("cells", "right"),
    [
        (["1 018", "7"], [1018, 7]),
        (["1,300.25", "1,200", "0.5"], [1300.25, 1200, 0.5]),
        (["1.300,25", "1.200", "0,5"], [1300.25, 1200, 0.5]),
        (["1,234,567", "1,200"], [1234567, 1200]),
        (["1\N{NARROW NO-BREAK SPACE}018,5"], [1018.5]),
        (["1,234,567", "0,5"], None),
        (["1,200", "7"], None),
        (["10 18"], None),
    ],
)
def test_thousands(cells, right):
    edges = pd.DataFrame({"from": "a", "to": list("bcd")[: len(cells)], "weight": cells})
    if right is None:
        with pytest.raises(InputError, match="row 0"):
            bccm.as_graph(edges, True, unit=1)
    else:
        assert bccm.as_graph(edges, True, unit=1).amounts.tolist() == right


def test_an_array_of_ends():
    array = np.array([[0, 1, 2, 0], [1, 2, 3, 2]])
    with pytest.raises(InputError, match="If it lists edges, give each a row"):
        bccm.as_graph(array)


def test_no_flag_that_is_given_twice_is_dropped_in_silence():
    [commands] = (each.choices for each in make_parser()._actions if each.dest == "command")
    for name, parser in commands.items():
        operands = ["x"] * sum(not action.option_strings for action in parser._actions)
        for action in (each for each in parser._actions if each.option_strings and each.nargs != 0):
            values = list(action.choices or ("2", "3"))[:2]
            words = [
                word
                for value in values
                for word in (action.option_strings[-1], *[value] * (1 + (action.nargs == 2)))
            ]
            needed = [
                word
                for each in parser._actions
                if each.required and each.option_strings and each is not action
                for word in (each.option_strings[-1], "y")
            ]
            given = vars(make_parser().parse_args([name, *operands, *needed, *words]))
            assert "dropped" in given or len(given[action.dest]) == 2, words


def test_the_warning_of_a_dropped_flag(capsys):
    assert main(["fit", str(FILES / "square.csv"), "--directed", "--no-header", "--header"]) == 0
    assert make_parser().parse_args(["test", "x", "--by-degree", "--no-by-degree"]).dropped
    assert "warning: --no-header is not used, since --header comes after it" in capsys.readouterr().err


def ring(*names, **options):
    return bccm.as_graph(pd.DataFrame({"A": names, "B": [*names[1:], names[0]]}), True, **options)


@pytest.mark.filterwarnings("ignore:.*the first row could be")
@pytest.mark.parametrize(
    ("text", "names", "options"),
    [
        ("index,a\nabout,a\ncy,b\n", ("index", "about", "cy"), {}),
        ("index,a\nabout,a\ncy,b\n", None, {}),
        ("x,ann,7\nx,bob,3\ny,cy,3\n", None, {"column": 1, "vertex_column": 2}),
        ("ann,100\nbob,1\ncy,1\n", None, {}),
        ("zed,3\nann,1\nbob,1\n", ("ann", "bob"), {}),
        ("0,1\n0,x\n1,x\n2,y\n", ("0", "1", "2"), {}),
        ("ann,x\nbob,y\nnan,y\n", ("ann", "bob"), {}),
        ("firm,EU,NA\nann,1,0\nbob,0,1\ncy,1,1\n", ("ann", "bob"), {"column": 2}),
    ],
)
def test_three_vertices_whatever_the_first_row(tmp_path, text, names, options):
    (path := tmp_path / "t.csv").write_text(text)
    assert len(bccm.read_labels(path, names and ring(*names), **options)) == 3


def test_the_titles_of_the_graph_swallow_no_data(tmp_path):
    (path := tmp_path / "t.csv").write_text("b,a\nc,d\n")
    assert np.array_equal(numbers_of_pairs(ring(*"abcd"), path), [[1, 2], [0, 3]])
    graph = bccm.as_graph(pd.DataFrame([[0, 1], [1, 2], [2, 0], [0, 2]]), True)
    matrix = pd.DataFrame([[pd.NA, 1, 0], [0, pd.NA, 2], [3, 0, pd.NA]], dtype=object)
    assert dyad_values(graph, matrix, "x")[2].tolist() == [1, 2, 3]


def test_a_covariate_with_three_decimals(tmp_path):
    (path := tmp_path / "t.csv").write_text("from,to,km\na,b,1.125\nb,a,120\n")
    with pytest.warns(InputWarning, match="was read as a decimal mark"):
        assert dyad_values(ring(*"ab"), path, "x")[2].tolist() == [1.125, 120]


@pytest.mark.parametrize(
    ("rows", "directed", "warns"),
    [("ab ab bc ca", True, True), ("ab ba ab bc bc bc", False, False), ("ab ba bc ca", False, False)],
)
def test_unequal_rows_without_further_columns(rows, directed, warns):
    table = pd.DataFrame([(*row, 2) for row in rows.split()], columns=["from", "to", "count"])
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_of_unequal_rows(bccm.as_graph(table, directed))
    assert bool(caught) == warns


def test_a_model_that_dropped_a_vertex_agrees_with_its_lines(tmp_path):
    (path := tmp_path / "lines.txt").write_text("x\nx\nNA\ny\ny\nx\n")
    (edges := tmp_path / "edges.txt").write_text("1 2\n2 3\n3 4\n4 5\n5 6\n6 1\n")
    assert bccm.agree(bccm.fit(bccm.read_graph(edges, True), path, missing="drop"), path).adjusted_rand == 1


@pytest.mark.parametrize("name", ["Total", "grand total", "All"])
def test_totals_are_not_silently_a_vertex(tmp_path, name):
    (path := tmp_path / "t.csv").write_text(f"source,target,count\na,b,1\nb,c,2\n{name},{name},3\n")
    with pytest.warns(InputWarning, match=f"'{name}' was read as a vertex"):
        bccm.read_graph(path, True)
    path.write_text(f"name,age\na,30\nb,40\n{name},70\n")
    with pytest.warns(InputWarning, match=f"'{name}' was read as a vertex"):
        ring(*"ab", vertices=path)


def test_a_year_above_the_counts(tmp_path):
    (path := tmp_path / "t.csv").write_text("a,b,2019\nx,y,1\ny,z,2\nz,x,1\nx,z,3\n")
    with pytest.warns(InputWarning, match="set header=True"):
        bccm.read_graph(path, True, count=3)
    assert bccm.read_graph(path, True, count=3, header=True).n_edges == 7


@pytest.mark.filterwarnings("ignore:.*the first row could be")
@pytest.mark.parametrize(("header", "blocks"), [("0,1", "xyx"), ("0,1", "121"), ("who,3", "xyx")])
def test_a_small_number_as_a_title(tmp_path, header, blocks):
    (path := tmp_path / "t.csv").write_text("{}\na,{}\nb,{}\nc,{}\n".format(header, *blocks))
    assert ring(*"abc", vertices=path).n_vertices == bccm.fit(ring(*"abc"), path).n_vertices == 3


@pytest.mark.parametrize("cell", ["x", "inf"])
def test_any_fault_of_a_loops_covariate_advises_drop_loops(tmp_path, cell):
    (path := tmp_path / "t.csv").write_text(f"from,to,count,km\na,a,1,{cell}\na,b,1,5\nb,a,1,5\n")
    with pytest.raises(InputError, match="drop_loops=True"):
        column_values(bccm.read_graph(path, True), "km", False)
    assert column_values(bccm.read_graph(path, True, drop_loops=True), "km", False)[2].tolist() == [5, 5]


def test_labels_that_name_no_vertex(tmp_path):
    (path := tmp_path / "t.csv").write_text("name,team\nx,red\ny,blue\n")
    with pytest.raises(InputError, match="'a' has no label, nor has any other"):
        bccm.fit(ring(*"abc"), path, missing="block")


def test_a_file_with_a_row_for_each_end(tmp_path):
    np.savetxt(path := tmp_path / "t.txt", [[0, 1, 2, 0, 3, 4], [1, 2, 3, 2, 4, 0]], fmt="%d")
    with pytest.raises(InputError, match=r"write them as columns$"):
        bccm.read_graph(path, True)


def test_a_code_fence_does_not_hide_what_the_comments_say(tmp_path):
    (path := tmp_path / "t.txt").write_text("```\n% bip unweighted\n1 1\n1 2\n2 1\n3 2\n```\n")
    graph = bccm.read_graph(path, False)
    assert graph.two_mode
    assert (graph.n_vertices, graph.n_edges) == (5, 4)
