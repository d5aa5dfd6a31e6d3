"""What R's users have: statnet's networks, and labels, vertex tables and covariates in .rda and .rds files.

files/for_r_users.R wrote most of the files, and shows what they hold.
"""

import gzip
import json
import re
from pathlib import Path

import numpy as np
import pytest

import bccm
from bccm import InputError
from bccm.cli import main
from bccm.io.dyad_values import dyad_values
from bccm.report.analysis.dataset import Dataset

FILES = Path(__file__).parent.parent / "files"
STATNET, SCHOOL = FILES / "for_r_users.statnet.rda", FILES / "for_r_users.school.rda"
CLASSES = {"Zoë": "1", "Ada": "1", "Cy": "2", "Bo": "2"}
DISTANCES = {("Zoë", "Ada"): 0.5, ("Zoë", "Cy"): -1, ("Ada", "Zoë"): 2, ("Cy", "Bo"): 1.25}


def by_names(graph, entries=None):
    source, target, values = entries or graph.edges()
    return dict(zip(zip(graph.names[source], graph.names[target], strict=True), values, strict=True))


def attribute(graph, name):
    return dict(zip(graph.names, graph.attributes[name], strict=True))


def in_school(name):
    return Path(f"{SCHOOL}#{name}")


@pytest.fixture(scope="module")
def contacts():
    return bccm.read_graph(SCHOOL, True, network="contacts")


@pytest.fixture
def fit(capsys):
    """`bccm fit`: its record, or its message if it fails."""

    def fit(*arguments):
        status = main(["fit", *map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return fit


def test_a_statnet_network_has_its_attributes():
    graph = bccm.read_graph(FILES / "statnet.rda")
    assert (graph.n_vertices, graph.n_edges, graph.directed) == (7, 7, False)
    assert list(graph.attributes["camp"]) == list("xxxyyyy")
    arcs = bccm.read_graph(STATNET, network="arcs")
    assert attribute(arcs, "age") == {"Zoë": "30", "Ada": None, "Cy": "41.5", "Bo": "28"}
    assert bccm.read_graph(STATNET, network="arcs", count="hours").n_edges == 18


@pytest.mark.parametrize(
    ("name", "directed", "loops", "counts"),
    [
        ("arcs", True, False, {("Zoë", "Ada"): 2, ("Ada", "Zoë"): 1, ("Cy", "Bo"): 3}),
        ("repeated", False, True, {("Zoë", "Ada"): 2, ("Cy", "Cy"): 1}),
        ("may_loop", False, True, {("Zoë", "Ada"): 1}),
        ("deleted", True, False, {("Zoë", "Ada"): 1, ("Cy", "Bo"): 1}),
    ],
)
def test_kinds_of_statnet_network(name, directed, loops, counts):
    graph = bccm.read_graph(STATNET, network=name)
    assert (graph.directed, graph.self_loops, graph.two_mode) == (directed, loops, False)
    assert by_names(graph) == counts


def test_a_bipartite_network_keeps_an_isolated_vertex_on_its_side():
    graph = bccm.read_graph(STATNET, network="sides")
    assert graph.sides.tolist() == [False, False, True, True, True]
    assert by_names(graph) == {("left a", "right a"): 1, ("left b", "right c"): 1}


def test_missing_edges_and_hyperedges_are_not_passed_over():
    graph = bccm.read_graph(STATNET, network="unsure")
    assert graph.n_unobserved == 1
    assert by_names(graph) == {("Zoë", "Ada"): 1, ("Ada", "Cy"): 1}
    with pytest.raises(InputError, match="hyperedge"):
        bccm.read_graph(STATNET, network="hyper")


def test_a_data_frame_that_holds_a_matrix(contacts, fit):
    path = FILES / "rframe.rda"
    with pytest.raises(InputError, match="set two_mode=True"):
        bccm.read_graph(path)
    graph = bccm.read_graph(path, two_mode=True)
    assert ((~graph.sides).sum(), graph.sides.sum(), graph.n_edges) == (6, 9, 90)
    assert "set --two-mode" in fit(path, "--undirected")
    assert fit(path, "--undirected", "--two-mode")["edges"] == 90
    assert by_names(bccm.read_graph(SCHOOL, True, network="tibble")) == by_names(contacts)


def test_a_named_vector_labels_an_edge_list(fit):
    edges, labels = FILES / "rlabels_edges.csv", FILES / "rlabels.rda"
    assert bccm.fit(bccm.read_graph(edges, False), labels).labels.tolist() == list("111222")
    assert list(bccm.read_graph(edges, False, vertices=labels).attributes["camp"]) == list("111222")
    assert fit(edges, "--undirected", "--labels", labels)["blocks"] == 2


@pytest.mark.parametrize("name", ["plain", "named", "levelled", "tabled", "people", "by_rows"])
def test_labels_and_vertex_tables_of_each_kind(contacts, name):
    assert bccm.read_labels(in_school(name), contacts) == CLASSES
    graph = bccm.as_graph(contacts, vertices=in_school(name))
    assert attribute(graph, "class" if name in ("people", "by_rows") else name) == CLASSES


def test_a_plain_vector_follows_the_order_of_the_graphs_file(tmp_path, contacts):
    labels = FILES / "for_r_users.labels.rds"
    assert bccm.fit(contacts, bccm.read_labels(labels)).labels.tolist() == list("1122")
    (tmp_path / "g.csv").write_text(",z,a,m,b\nz,0,1,1,0\na,1,0,2,0\nm,1,2,0,1\nb,0,0,1,0\n")
    graph = bccm.read_graph(tmp_path / "g.csv", False)
    assert bccm.read_labels(labels, graph) == {"z": "1", "a": "1", "m": "2", "b": "2"}
    with pytest.raises(InputError, match="does not number its vertices"):
        bccm.read_labels(labels, bccm.read_graph(FILES / "rlabels_edges.csv", False))


def test_na_is_a_missing_label(contacts):
    with pytest.raises(InputError, match="row 2: vertex 'Ada' has no label"):
        bccm.read_labels(in_school("gap"), contacts)
    assert bccm.fit(contacts, in_school("gap"), missing="drop").names.tolist() == ["Zoë", "Cy", "Bo"]
    with pytest.raises(InputError, match="pass `graph`"):
        bccm.read_labels(in_school("gap"), allow_missing=True)


def test_row_numbers_or_a_column_could_name_the_vertices(tmp_path, fit):
    (tmp_path / "g.csv").write_text("source,target\n1,2\n2,3\n3,4\n1,3\n")
    path, table = tmp_path / "g.csv", in_school("numbered")
    with pytest.raises(InputError, match=r"vertex_column='row\.names' or vertex_column=2"):
        bccm.read_graph(path, False, vertices=table)
    for column, classes in (("row.names", "1122"), (2, "2211")):
        graph = bccm.read_graph(path, False, vertices=table, vertex_column=column)
        assert list(graph.attributes["class"]) == list(classes)
    flags = (path, "--undirected", "--labels", table)
    assert "--vertex-column row.names" in fit(*flags)
    assert fit(*flags, "--vertex-column", "row.names")["blocks"] == 2


def test_the_advice_on_several_objects_can_be_followed(contacts, fit):
    def advised(message):
        return re.search(r"as in '(.*)'", str(message))[1]

    with pytest.raises(InputError, match="name one of 'plain', 'named'") as refusal:
        bccm.read_labels(SCHOOL, contacts)
    assert bccm.read_labels(advised(refusal.value), contacts) == CLASSES
    graph = (SCHOOL, "--directed", "--network", "contacts")
    wanted = bccm.fit(contacts, CLASSES).aic
    assert fit(*graph, "--labels", advised(fit(*graph, "--labels", SCHOOL)))["aic"] == pytest.approx(wanted)
    table = advised(fit(*graph, "--vertices", SCHOOL))
    assert fit(*graph, "--vertices", table, "--attribute", "plain")["aic"] == pytest.approx(wanted)
    assert "'distance', 'shuffled'" in fit(*graph, "--covariate", f"network:{SCHOOL}")
    record = fit(*graph, "--covariate", f"network:{SCHOOL}#distance")
    matrix = np.array([[DISTANCES.get((a, b), 0) for b in CLASSES] for a in CLASSES])
    assert record["aic"] == pytest.approx(bccm.fit(contacts, covariates={"x": matrix}).aic)
    with pytest.raises(InputError, match="'contacts' names no vector"):
        bccm.read_labels(in_school("contacts"))
    with pytest.raises(InputError, match="sheet does not apply"):
        bccm.read_labels(SCHOOL, sheet="plain")


@pytest.mark.parametrize("name", ["predictors$distance", "shuffled", "unnamed", "sparse", "frame", "pairs"])
@pytest.mark.filterwarnings("ignore:the term .x. has no value")
def test_covariates_of_each_kind(contacts, name):
    assert by_names(contacts, dyad_values(contacts, in_school(name), "x")) == DISTANCES


def test_a_two_mode_covariate():
    graph = bccm.read_graph(SCHOOL, network="visits", two_mode=True)
    assert by_names(graph, dyad_values(graph, in_school("visits"), "x")) == by_names(graph)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x.mtx", "%%MatrixMarket matrix coordinate integer general\n3 3 2\n1 2 1\n3 2 1\n"),
        ("x.adjlist", "1 2\n3 2\n"),
    ],
)
def test_a_covariates_file_takes_the_graphs_direction(tmp_path, directed, name, text):
    (tmp_path / "g.csv").write_text("source,target\n1,2\n2,3\n3,1\n")
    (tmp_path / name).write_text(text)
    graph = bccm.read_graph(tmp_path / "g.csv", directed)
    found = by_names(graph, dyad_values(graph, tmp_path / name, "x"))
    assert {pair if directed else tuple(sorted(pair)) for pair in found} == {
        ("1", "2"),
        ("3", "2") if directed else ("2", "3"),
    }


def test_a_covariates_file_is_not_told_to_set_the_graphs_options(tmp_path, contacts):
    (tmp_path / "x.net").write_text("*Vertices 2\n1 Ada\n2 Bo\n*Arcs\n1 2 0.5\n")
    assert by_names(contacts, dyad_values(contacts, tmp_path / "x.net", "x")) == {("Ada", "Bo"): 0.5}
    (tmp_path / "x.net").write_text("*Vertices 2\n1 Ada\n2 Bo\n*Arcs\n1 2 -0.5\n")
    with pytest.raises(InputError, match=r"is negative\. A covariate's .* source, target and value$"):
        dyad_values(contacts, tmp_path / "x.net", "x")
    (tmp_path / "x.csv").write_text("source,target,value\nAda,Bo,0.5\n")
    assert by_names(contacts, dyad_values(contacts, tmp_path / "x.csv", "x")) == {("Ada", "Bo"): 0.5}


def test_a_data_set_depends_on_the_file_of_an_object():
    entry = {
        "path": str(SCHOOL),
        "vertices": f"{SCHOOL}#people",
        "partitions": {"class": f"{SCHOOL}#plain"},
        "covariates": [f"network:{SCHOOL}#distance"],
    }
    settings = {key: [str(SCHOOL)] for key in ("path", "read_options", "partitions", "covariates")}
    assert Dataset.from_entry("school", entry, 0).files() == {**settings, "pairs": []}


@pytest.mark.parametrize(
    "name",
    [
        "declares_huge_graph",
        "declares_huge_matrix",
        *(f"for_r_users.{each}" for each in ("long_sequence", "many_sequences", "long_text", "empty_matrix")),
    ],
)
def test_huge_declared_sizes_are_refused(contacts, name):
    with pytest.raises(InputError, match="past the limit of 1,0"):
        bccm.read_graph(FILES / f"{name}.rds", True)
    with pytest.raises(InputError, match="past the limit of 1,0"):
        dyad_values(contacts, FILES / f"{name}.rds", "x")


def test_integer64():
    assert "3000000001" in bccm.read_graph(FILES / "int64_ids.rds", True).vertex_names


def test_an_unknown_class_is_not_read_as_its_storage(tmp_path):
    stored = gzip.decompress((FILES / "int64_ids.rds").read_bytes())
    (tmp_path / "g.rds").write_bytes(stored.replace(b"integer64", b"decimal64"))
    with (
        pytest.warns(bccm.InputWarning, match="does not know R's class 'decimal64'"),
        pytest.raises(bccm.InputError, match=r"row 1.*unknown R class decimal64"),
    ):
        bccm.read_graph(tmp_path / "g.rds", True)


def test_statnet_marks_a_missing_edge_by_a_number():
    graph = bccm.read_graph(FILES / "na_numeric.rds")
    assert (graph.n_edges, graph.n_unobserved) == (4, 1)


def test_spells_are_refused():
    with pytest.raises(bccm.InputError, match=r"networkDynamic.*spell"):
        bccm.read_graph(FILES / "spells.rds")
