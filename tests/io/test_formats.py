"""Each format: as other programs write it, as its specification allows it, and with random damage."""

import warnings
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.InputWarning")
with_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=20)
NAMES = ["Ada", "b7", "Çelik", "d_e", "NA", "f.g", "007"]


@st.composite
def weighted_graphs(draw):
    """A path keeps every vertex in the formats that have no isolated ones."""
    graph = nx.DiGraph() if draw(st.booleans()) else nx.Graph()
    names = draw(st.permutations(NAMES))[: draw(st.integers(5, 7))]
    more = draw(st.lists(st.tuples(st.sampled_from(names), st.sampled_from(names)), max_size=12))
    for pair in [*nx.utils.pairwise(names), *more]:
        graph.add_edge(*pair, weight=draw(st.integers(1, 40)))
    return graph


def counts_in(edges, directed):
    found = Counter()
    for *pair, count in edges:
        found[tuple(pair if directed else sorted(pair))] += count
    return found


def as_igraph(graph):
    converted = igraph.Graph.TupleList(graph.edges(data="weight"), graph.is_directed(), weights=True)
    converted.vs["id"] = converted.vs["label"] = converted.vs["name"]
    return converted


def igraph_gml(graph, path):
    converted = as_igraph(graph)
    del converted.vs["id"]
    converted.write_gml(str(path))


def edges_of(graph):
    return nx.to_pandas_edgelist(graph)


def matrix_of(graph):
    return nx.to_pandas_adjacency(graph, dtype=int)


# By file name: the writer, and whether the file states its direction.
WRITERS = {
    "networkx.graphml": (nx.write_graphml_xml, True),
    "networkx.gexf": (nx.write_gexf, True),
    "networkx.gml": (nx.write_gml, True),
    "networkx.net": (nx.write_pajek, True),
    "networkx.edgelist": (nx.write_edgelist, False),
    "networkx.tsv": (lambda graph, path: nx.write_edgelist(graph, path, delimiter="\t"), False),
    "networkx.txt": (nx.write_weighted_edgelist, False),
    "networkx.multiline": (nx.write_multiline_adjlist, False),
    "networkx.adjlist": (nx.write_adjlist, False),
    "igraph.graphml": (lambda graph, path: as_igraph(graph).write_graphml(str(path)), True),
    "igraph.graphmlz": (lambda graph, path: as_igraph(graph).write_graphmlz(str(path)), True),
    "igraph.gml": (igraph_gml, True),
    "igraph.net": (lambda graph, path: as_igraph(graph).write_pajek(str(path)), True),
    "igraph.lgl": (lambda graph, path: as_igraph(graph).write_lgl(str(path)), False),
    "igraph.ncol": (lambda graph, path: as_igraph(graph).write_ncol(str(path)), False),
    "pandas.csv": (lambda graph, path: edges_of(graph).to_csv(path), False),
    "pandas.csv.zip": (lambda graph, path: edges_of(graph).to_csv(path, index=False), False),
    "pandas.tsv.tar.gz": (lambda graph, path: edges_of(graph).to_csv(path, sep="\t", index=False), False),
    "pandas.xlsx": (lambda graph, path: edges_of(graph).to_excel(path), False),
    "matrix.csv": (lambda graph, path: matrix_of(graph).to_csv(path), False),
    "matrix.xlsx": (lambda graph, path: matrix_of(graph).to_excel(path), False),
}


@pytest.mark.parametrize("name", WRITERS)
@with_files
@given(weighted_graphs())
def test_what_other_programs_write_reads_back(tmp_path, name, source):
    (write, says_direction), directed = WRITERS[name], source.is_directed()
    if name in ("igraph.lgl", "igraph.ncol"):
        source = nx.relabel_nodes(source, {"Çelik": "Celik"})  # igraph writes only ASCII there.
    write(source, tmp_path / name)
    graph = bccm.read_graph(tmp_path / name, None if says_direction else directed)
    wanted = source.edges(data="absent" if name.endswith(".adjlist") else "weight", default=1)
    found = [(*pair, count) for pair, count in named_counts(graph).items()]
    assert (graph.directed, set(graph.names)) == (directed, set(source))
    assert counts_in(found, directed) == counts_in(wanted, directed)


WRITERS_WITHOUT_NAMES = {
    "numpy.txt": np.savetxt,
    "pandas.csv": lambda path, matrix: pd.DataFrame(matrix).to_csv(path, header=False, index=False),
    "pandas_numbered.csv": lambda path, matrix: pd.DataFrame(matrix).to_csv(path),
    "igraph.txt": lambda path, matrix: igraph.Graph.Adjacency(matrix.tolist()).write_adjacency(str(path)),
    "scipy.mtx": lambda path, matrix: scipy.io.mmwrite(
        path, scipy.sparse.coo_array(matrix), symmetry="general"
    ),
}


@pytest.mark.parametrize("name", WRITERS_WITHOUT_NAMES)
@with_files
@given(weighted_graphs())
def test_matrices_without_names_read_back(tmp_path, name, source):
    WRITERS_WITHOUT_NAMES[name](tmp_path / name, matrix := nx.to_numpy_array(source, dtype=int))
    assert (bccm.read_graph(tmp_path / name, source.is_directed()).to_scipy().toarray() == matrix).all()


def test_a_first_row_like_the_first_column_is_no_proof_of_names(tmp_path):
    matrix = np.abs(np.subtract.outer(range(6), range(6)))
    np.savetxt(tmp_path / "g.txt", matrix * 3, "%d")
    assert bccm.read_graph(tmp_path / "g.txt", False).n_vertices == 6
    np.savetxt(tmp_path / "g.txt", matrix, "%d")
    with pytest.warns(InputWarning, match="set header=True"):
        assert bccm.read_graph(tmp_path / "g.txt", False).n_vertices == 6
    assert bccm.read_graph(tmp_path / "g.txt", False, header=True).n_vertices == 5


@pytest.mark.parametrize(("suffix", "read"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf)])
@with_files
@given(weighted_graphs())
def test_what_is_written_for_gephi_has_the_blocks_and_attributes(tmp_path, suffix, read, source):
    source.add_node('<alone> & "apart"')
    for place, name in enumerate(source):
        source.nodes[name].update(age=place + 0.5, team="=<b>" * (place % 2) + "x")
    model = bccm.fit(source, "team")
    bccm.write_labels(model, path := tmp_path / f"g.{suffix}")
    other, directed = read(path), source.is_directed()
    assert counts_in(other.edges(data="weight"), directed) == counts_in(source.edges(data="weight"), directed)
    assert dict(other.nodes(data="block")) == dict(source.nodes(data="team"))
    assert dict(other.nodes(data="age")) == dict(source.nodes(data="age"))
    assert named_counts(bccm.read_graph(path)) == named_counts(model.graph)
    if suffix == "graphml":
        assert igraph.Graph.Read_GraphML(str(path)).vs["block"] == model.labels.tolist()


def test_a_suffix_that_cannot_be_written_is_refused(tmp_path):
    model = bccm.fit(nx.karate_club_graph(), "club")
    for write in (bccm.write_graph, bccm.write_labels, type(model).save):
        with pytest.raises(InputError, match="is written as"):
            write(model, tmp_path / "g.gml")
    assert not list(tmp_path.iterdir())


def test_the_backbone_holds_the_significant_links():
    graph = nx.MultiGraph(nx.gnm_random_graph(40, 300, seed=1))
    graph.add_edges_from([(0, 1), (7, 3)] * 9)
    model = bccm.fit(graph)
    links = bccm.link_significance(model)
    wanted = {
        (row.source, row.target): row.observed for row in links.itertuples() if row.p_over_adjusted <= 0.1
    }
    assert 0 < len(wanted) < len(links)
    assert named_counts(bccm.backbone(model, 0.1)) == wanted


def test_each_dyad_once_and_each_pair_once():
    frame = pd.DataFrame({"source": list("abac"), "target": list("babc"), "count": [2, 3, 4, 5]})
    assert named_counts(bccm.as_graph(frame, True, binary=True)) == {
        ("a", "b"): 1,
        ("b", "a"): 1,
        ("c", "c"): 1,
    }
    assert named_counts(bccm.as_graph(frame, pairs_once=True)) == {("a", "b"): 6, ("c", "c"): 5}


# Each holds the same graph: a to b twice, and b to c once.
GEXF = """<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
<nodes><node id="0" label="a"><nodes><node id="1" label="b"/></nodes></node><node id="2" label="c"/></nodes>
<edges><edge source="0" target="1" weight="2.0"/><edge source="1" target="2"/></edges></graph></gexf>"""
GRAPHML = """<graphml><key id="w" for="edge" attr.name="weight"><default>1</default></key>
<graph edgedefault="undirected"><edge source="a" target="b" directed="true"><data key="w">2</data></edge>
<node id="a"><port name="p"/></node><node id="b"/><node id="c"/><edge source="b" target="c" directed="true"/>
</graph></graphml>"""
SPECIFIED = {
    "full.dl": "DL N = 3\nLABELS:\na,b,c\nDATA:\n0 2 0\n0 0 1\n0 0 0\n",
    "embedded.dl": "dl n=3 format=fullmatrix labels embedded\ndata:\na b c\na 0 2 0\nb 0 0 1\nc 0 0 0\n",
    "no diagonal.dl": "dl n=3 diagonal=absent\nlabels:\na b c\ndata:\n2 0\n0 1\n0 0\n",
    "edges.dl": "dl n=3 format=edgelist1\nlabels embedded:\ndata:\na b 2\nB c\n",
    "numbered.dl": 'dl n=3\nformat = el1\nlabels:\n"a"\n"b"\n"c"\ndata:\n1 2 2\n2 3 1\n',
    "nodes.dl": "dl n=3, format=nodelist1\nlabels embedded\ndata:\na b b\nb c\n",
    "lists.net": '*Vertices 3\n1 a\n2 "b" 0.1 0.2 0.5 ic Red\n3 c\n*Arcslist\n1 2 2\n\n% note\n2 3\n',
    "matrix.net": "*vertices 3\n1 a\n2 b\n3 c\n*matrix\n0 2 0\n0 0 1\n0 0 0\n",
    "styled.net": '*Network x\n*Vertices 3\n1 a\n2 b\n3 c\n*Arcs\n1 2 2 c Blue l "x y"\n2 3 c Red\n*Edges\n',
    "targets.sif": "a pp b b\na pd b\nb pd c\nc\n",
    "triples.csv": "subject,predicate,object\na,knows,b\na,likes,b\nb,knows,c\n",
    "nested.gexf": GEXF,
    "defaults.graphml": GRAPHML,
    "drawn.gml": 'Creator "x"\ngraph [ directed 1\n# note\nnode [ id 5 label "a" graphics [ x 1.5 ] ]\n'
    'node [ id 6 label "b" ]\n'
    'node [ id 7 label "c" ] edge [ source 5 target 6 ] edge [ source 5 target 6 ] edge [ source 6 target 7 ] ]',
    "weights.lgl": "# a\nb 2\n# b\nc 1\n# c\n",
    "plain.adjlist": "# note\na b b\nb c\nc\n",
}


@pytest.mark.parametrize("name", SPECIFIED)
def test_what_the_specifications_allow(tmp_path, name):
    (tmp_path / name).write_text(SPECIFIED[name])
    assert named_counts(bccm.read_graph(tmp_path / name, True)) == {("a", "b"): 2, ("b", "c"): 1}


def test_an_edge_list_may_be_named_like_a_file_of_ucinet(tmp_path):
    (tmp_path / "g.dl").write_text("a b\nb c\n")
    assert named_counts(bccm.read_graph(tmp_path / "g.dl", True)) == {("a", "b"): 1, ("b", "c"): 1}


def test_half_matrices_and_several_matrices_of_ucinet(tmp_path):
    (path := tmp_path / "g.dl").write_text("dl n=3 format=lowerhalf diagonal=absent\ndata:\n2\n0 1\n")
    assert named_counts(graph := bccm.read_graph(path)) == {("1", "2"): 2, ("2", "3"): 1}
    assert not graph.directed
    path.write_text("dl n=2 nm=2\nmatrix labels:\nwork play\ndata:\n0 1\n0 0\n0 0\n5 0\n")
    with pytest.raises(InputError, match="'work', 'play'"):
        bccm.read_graph(path)
    assert named_counts(bccm.read_graph(path, network="play")) == {("2", "1"): 5}


@pytest.mark.slow
@pytest.mark.parametrize("name", SPECIFIED)
@settings(with_files, max_examples=150, deadline=5000)
@given(st.data())
def test_damaged_files_are_read_or_refused_cleanly(tmp_path, name, data):
    text = SPECIFIED[name]
    pieces = st.sampled_from([*'"*:[]<>/=%#!,\t\n 0-.', "99999", "1e999", "nan", "²", *text.split()])
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        stop = start + data.draw(st.sampled_from([0, 1, 2, 8, 1000]))
        text = text[:start] + "".join(data.draw(st.lists(pieces, max_size=3))) + text[stop:]
    (tmp_path / name).write_text(text)
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            graph = bccm.read_graph(tmp_path / name, data.draw(st.sampled_from([None, True, False])))
    except InputError as error:
        assert f"{name}: " in str(error)
    else:
        assert len(set(graph.vertex_names)) == graph.n_vertices
