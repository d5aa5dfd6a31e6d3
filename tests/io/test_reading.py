"""Edge lists and matrices as people save them, and the errors that bad files give."""

import bz2
import gzip
import inspect
import io
import lzma
import warnings
import zipfile
from collections import Counter

import igraph
import networkx as nx
import pandas as pd
import pytest
import scipy.io
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning
from bccm.io.bytes import archives

pytestmark = pytest.mark.filterwarnings("error::bccm.errors.InputWarning")

ROWS = [("Zoë", "NA", 3), ("NA", "007", 1), ("007", "7", 2), ("7", "Zoë", 5), ("NA", "Zoë", 4)]
EXPECTED = {(source, target): count for source, target, count in ROWS}
FRAME = pd.DataFrame(ROWS, columns=["source", "target", "weight"])
CLEAN = FRAME.to_csv(index=False)


def lines(template, head=""):
    return head + "".join(template.format(*row, i=number + 1) + "\n" for number, row in enumerate(ROWS))


@pytest.fixture
def read(tmp_path):
    def read(content, name="edges.csv", directed=True, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return bccm.read_graph(tmp_path / name, directed, **options)

    return read


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


SAME_GRAPH = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed accents": CLEAN.replace("ë", "e\u0308", 1),
    "no last line end": CLEAN.strip(),
    "semicolons and decimal commas": lines("{};{};{},0", "sep=;\nFrom;To;COUNT\n"),
    "quoted decimal commas": lines('{},{},"{},0"'),
    "decimal points": lines("{},{},{}.0"),
    "three decimals": lines("{},{},{}.000"),
    "no header": lines("{},{},{}"),
    "blanks": lines("  {}   {} \t{} "),
    "tabs in some rows": lines("{}\t{}\t{}").replace("\t", " ", 3),
    "blanks and decimal commas": lines("{} {} {},0"),
    "padded cells": lines("{} , {} , {}", " Source , Target , Weight\n"),
    "title and empty rows": lines("{},{},{}\n,,\n", "Messages in May,,\n\nsource,target,weight\n"),
    "title and no header": lines("{},{},{}", "Messages in May\n"),
    "comments": lines("{},{},{}\n# checked, twice", "% by hand\n#comment\n// more\n"),
    "commented header": lines("{2},{0},{1}", "#weight,source,target\n"),
    "trailing delimiter": lines("{},{},{},", "source,target,weight,\n"),
    "columns in another order": lines("{2},{1},{0}", "count,target,source\n"),
    "unknown titles": lines("{},{},{}", "caller,callee,weight\n"),
    "numbered titles": lines("{},{},{}", "node1,node2,n\n"),
    "pandas index": FRAME.to_csv(),
    "pandas index twice": FRAME.reset_index(names="Unnamed: 0").to_csv(),
    "pandas without titles": pd.DataFrame(ROWS).to_csv(),
    "R write.csv": lines('"{i}","{}","{}",{}', '"","from","to","weight"\n'),
    "R write.table": lines('"{i}" "{}" "{}" {}', '"from" "to" "weight"\n'),
    "Gephi": lines("{},{},Directed,{i},,,{}.0", "Source,Target,Type,Id,Label,timeset,Weight\n"),
    "with timestamps": lines("170000000{i},{},{},{}", "timestamp,source,target,count\n"),
    "networkx": lines("{} {} {{'weight': {}}}"),
    "KONECT": lines("{} {} {} 170000000{i}", "% asym positive\n% 5 4 4\n"),
    "two files joined": CLEAN.replace("007,7", "source,target,weight\n007,7"),
    "repeated rows": CLEAN.replace("7,Zoë,5", "7,Zoë,2\n7,Zoë,3\n7,NA,0"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped({"data/edges.csv": CLEAN, "__MACOSX/data/._edges.csv": "x", "README.txt": "x"}),
    "matrix": ",Zoë,NA,007,7\n7,5,0,0,0\nZoë,0,3,0,0\nNA,4,0,1.0,0\n007,0,0,0,2\n",
    "matrix from R": '"Zoë" "NA" "007" "7"\n"Zoë" 0 3 0 0\n"NA" 4 0 1 0\n"007" 0 0 0 2\n"7" 5 0 0 0\n',
    "matrix with a corner": "from/to;Zoë;NA;007;7\nZoë;0;3;0;0\nNA;4;0;1;0\n007;0;0;0;2\n7;5;0;0;0\n",
}


@pytest.mark.parametrize("content", SAME_GRAPH.values(), ids=SAME_GRAPH)
def test_files_as_people_save_them(read, content):
    graph = read(content)
    assert named_counts(graph) == EXPECTED
    assert graph.names.tolist() == ["007", "7", "NA", "Zoë"]


def test_code_pages(read):
    with pytest.warns(InputWarning, match="line 2 is not UTF-8"):
        assert named_counts(read(CLEAN.encode("cp1252"))) == EXPECTED
    assert read("Łódź,Brno".encode("cp1250"), encoding="cp1250").names[1] == "Łódź"


def test_workbooks(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Made in May"]}).to_excel(book, sheet_name="Read me", index=False)
        pd.DataFrame({"id": ["7", "NA"], "group": [1, 2]}).to_excel(book, sheet_name="nodes", index=False)
        FRAME.to_excel(book, sheet_name="edges", startrow=2, startcol=1, index=False)
    assert named_counts(bccm.read_graph(path, True)) == EXPECTED
    assert bccm.read_labels(path) == {"7": "1", "NA": "2"}
    with pytest.raises(InputError, match=r"no table in a sheet 'May'.*'edges'"):
        bccm.read_graph(path, True, sheet="May")


@pytest.mark.parametrize("name", ["g.graphml", "g.gml", "g.net", "g.graphml.gz"])
@pytest.mark.parametrize("directed", [True, False])
def test_files_of_networkx(tmp_path, name, directed):
    source = nx.from_pandas_edgelist(
        FRAME[:4], edge_attr="weight", create_using=nx.DiGraph if directed else None
    )
    source.add_node("alone & apart")
    write = {"graphml": nx.write_graphml, "gml": nx.write_gml, "net": nx.write_pajek}[name.split(".")[1]]
    write(source, tmp_path / name)
    graph = bccm.read_graph(tmp_path / name)
    assert (graph.directed, set(graph.names)) == (directed, set(source))
    assert nx.utils.edges_equal(graph.to_networkx().edges(data="weight"), source.edges(data="weight"))


@pytest.mark.parametrize("name", ["g.graphml", "g.gml", "g.net"])
def test_files_of_igraph(tmp_path, name):
    source = igraph.Graph([(0, 1), (0, 1), (1, 2)], directed=True, vertex_attrs={"name": ["a", "b", "c"]})
    source.vs["id"] = source.vs["name"] if name == "g.net" else [0, 1, 2]
    source.write(str(tmp_path / name))
    assert named_counts(bccm.read_graph(tmp_path / name)) == {("a", "b"): 2, ("b", "c"): 1}


def test_pajek_as_pajek_writes_it(read):
    graph = read('% note\n*Vertices 3\n1 "a b"\n2 "c"\n3 "d"\n*Arcs\n2 1 4\n2 3\n*Edges\n', "g.net", None)
    assert named_counts(graph) == {("c", "a b"): 4, ("c", "d"): 1}


def test_matrix_market(tmp_path, read):
    scipy.io.mmwrite(tmp_path / "g.mtx", scipy.sparse.coo_array([[1, 2, 0], [2, 0, 0], [0, 0, 0]]))
    graph = bccm.read_graph(tmp_path / "g.mtx")
    assert (named_counts(graph), graph.directed, graph.n_vertices) == (
        {("1", "1"): 1, ("1", "2"): 2},
        False,
        3,
    )
    pattern = "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1\n"
    assert named_counts(read(pattern, "g.mtx")) == {("2", "1"): 1}


def test_undirected_matrices_count_each_pair_once(read):
    for text in (",b,a,c\nb,1,2,3\na,2,0,0\nc,3,0,0\n", ",b,a,c\nb,1,2,3\na,0,0,0\nc,0,0,0\n"):
        assert named_counts(read(text, directed=False)) == {("a", "b"): 2, ("b", "b"): 1, ("b", "c"): 3}


def test_numeric_ids_are_names(read):
    assert read("10 2000000000000\n2 10\n").names.tolist() == ["2", "10", "2000000000000"]
    assert read("1,2,3\n2,3,1\n3,1,2\n").n_edges == 6
    # The odd name comes long after the rows that were looked at first.
    for odd in ("007", "+7", "7a", "7" * 25):
        assert set(read("7,8\n" * 3000 + f"8,{odd}\n").names) == {"7", "8", odd}
    with pytest.warns(InputWarning, match="'7.0' and '7'"):
        assert read("7,8\n" * 3000 + "8,7.0\n").n_vertices == 3


def test_direction_from_the_file(read):
    snap = "# Directed graph: x.txt\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n5\t1\n"
    assert read(snap, directed=None).directed
    assert not read(snap, directed=False).directed
    assert not read("Source,Target,Type\na,b,Undirected\n", directed=None).directed
    two_mode = read("% bip unweighted\n1 1\n1 2\n", directed=None)
    assert (two_mode.n_vertices, two_mode.self_loops) == (3, False)


@pytest.mark.parametrize(
    "content",
    [
        "1 2 1082040961\n2 3 1082155839\n",
        "a,b,2019\nb,c,2017\n",
        "".join(f"{i % 3} {i % 5} {20 * i}\n" for i in range(1, 12)),
        "source,target,value\na,b,1700000000\n",
        "source,target,seen\na,b,12\n",
    ],
)
def test_what_may_be_a_time_is_never_taken_for_counts(read, content):
    with pytest.raises(InputError, match="set count to the column"):
        read(content)
    assert read(content, count="none").n_edges == content.count("\n") - content.startswith("source")


def test_columns_by_flag_and_the_report(read):
    graph = read("when,to whom,by,calls\n5,a,b,1000\n", source="by", target=2, count="Calls")
    assert named_counts(graph) == {("b", "a"): 1000}
    assert "2 vertices, 1,000 edges, directed, no self-loops" in graph.origin
    assert "source 'by', target 'to whom', count 'calls'; further columns: 'when'" in graph.origin
    assert read("source,target,time\na,b,1700000000\n").n_edges == 1
    assert read("source,target\nx,y\n", header=False).n_edges == 2


def test_as_graph_takes_every_reading_option(tmp_path):
    (tmp_path / "e.csv").write_text("source,target\nx,y\n")
    assert inspect.signature(bccm.as_graph).parameters.keys() - {"data"} == inspect.signature(
        bccm.read_graph
    ).parameters.keys() - {"path"}
    assert bccm.as_graph(tmp_path / "e.csv", True, header=False).n_edges == 2
    with pytest.raises(InputError, match="header does not apply to a DataFrame"):
        bccm.as_graph(FRAME, True, header=False)


def test_warnings(read):
    with pytest.warns(InputWarning, match="both directions"):
        assert read("a,b\nb,a\nb,c\nc,b\n", directed=False).n_edges == 4
    assert read("a,b\nb,a\nb,c\n", directed=False).n_edges == 3
    with pytest.warns(InputWarning, match="line 1 was read as an edge"):
        read("caller,callee\na,b\nb,c\nc,a\n")
    for text in ("from,to\n#rust,#go\n", "#rust,#go\nc,#go\n"):
        with pytest.warns(InputWarning, match="like a comment"):
            assert ("#rust", "#go") in named_counts(read(text))


GRAPHML = "\n".join(nx.generate_graphml(nx.from_pandas_edgelist(FRAME, edge_attr="weight")))
MARKET = "%%MatrixMarket matrix coordinate integer general\n"
BAD_FILES = {
    "line 4, 'weight': the count 2.5 is fractional": CLEAN.replace("7,2", "7,2.5"),
    "line 4, 'weight': the count -2 is negative": CLEAN.replace("7,2", "7,-2"),
    "line 7, 'weight': the count 'x'": CLEAN.replace("007,7,2", "\n# note\n,,\n007,7,x"),
    r"line 3 \(the last; is the file truncated\?\), 'count': the count is missing": "from,to,count\na,b,1\nb,c,",
    "line 1, column 3: the count is missing": "a b\na c 3\nb c 2\n",
    "line 3002, 'count': the count 'x'": "from,to,count\n" + "1,2,3\n" * 3000 + "1,2,x\n",
    "line 4, 'weight': the count 1,200 is fractional or has a thousands": CLEAN.replace("7,2", '7,"1,200"'),
    "line 4, 'weight': the count 1e99 is past the limit": CLEAN.replace("7,2", "7,1e99"),
    "line 4 has 4 cells where the table has 3": CLEAN.replace("7,2", "7,2,5"),
    "line 2002 has 3 cells": "from,to\n" + "a,b\n" * 2000 + "a,b,c\n",
    r"line 6 \(the last; is the file truncated\?\), 'target': the target is missing": CLEAN[:-8],
    "line 3: a quotation mark opens": 'from,to\na,b\n"c,d\ne,f\n',
    "it is truncated": gzip.compress(CLEAN.encode())[:-12],
    "truncated or damaged": zipped({"e.csv": CLEAN})[:-30],
    "announces 9 edges": "# Nodes: 3 Edges: 9\n0 1\n",
    "2 networks; set network .* 'a.csv', 'b.csv'": zipped({"a.csv": CLEAN, "b.csv": CLEAN}),
    "line 3, 'source': the source is missing": "source,target\na,b\n\xa0\n",
    "is empty": " \n",
    "no rows of data": "source,target\n",
    "binary data": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(128, 255)),
    "JSON": '{"nodes": []}',
    "cannot tell what": "1 2 3 4\n2 3 4 5\n",
    "could each be the counts": "source,target,count,weight\na,b,1,2\n",
    "may or may not be counts": "% asym signed\n1 2 1\n",
    "no row for 'c'; is the file truncated": ",a,b,c\na,0,1,0\nb,1,0,0\n",
    "line 2, column 3: the count 0.5 is fractional": "0,1,0,0,1\n1,0,0.5,0,0\n" + "0,1,0,0,0\n" * 3,
    "line 3, column 'c': the count is missing": ",a,b,c\na,0,1,0\nb,1,0,\nc,0,0,0\n",
    r"GraphML, or truncated: .* line \d+": GRAPHML[:-40],
    r"edge 1 \('Zoë' to 'NA'\), attribute 'weight': the count -4": GRAPHML.replace(">4<", ">-4<").replace(
        '"undi', '"di'
    ),
    "cannot be read as directed": GRAPHML,
    "entities are not read": '<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML,
    "GML, or truncated: line 2": "graph [\n node [ id 1",
    "line 3: there is no vertex 3": "*Vertices 2\n*Arcs\n1 3\n",
    "Pajek file has no": '*Vertices 3\n1 "a"\n',
    "vertices are past the limit": "*Vertices 99999999999\n*Arcs\n1 2\n",
    "Matrix Market file: .*[Tt]runcated": MARKET + "2 2 2\n1 2 1\n",
    "row '1', column '2': the count 2.5 is fractional": MARKET + "2 2 1\n1 2 2.5\n",
    "must be square": MARKET + "2 3 1\n1 2 2\n",
    "R data file, or truncated": b"RDX2\nX\n\0\0",
}


@pytest.mark.parametrize(("message", "content"), BAD_FILES.items(), ids=range(len(BAD_FILES)))
def test_bad_files_name_the_file_the_place_and_the_cause(read, message, content):
    with pytest.raises(InputError, match=rf"edges\.csv: .*{message}"):
        read(content)


def test_the_user_must_say_what_the_file_does_not(read, tmp_path):
    for content in (CLEAN, SAME_GRAPH["matrix"], MARKET + "2 2 1\n1 2 2\n"):
        with pytest.raises(InputError, match="does not say whether it is directed"):
            read(content, directed=None)
    with pytest.raises(InputError, match="mirror image"):
        read(SAME_GRAPH["matrix"], directed=False)
    with pytest.raises(InputError, match="line 2: the edge is a loop"):
        read("a,b\nb,b\n", self_loops=False)
    with pytest.raises(InputError, match=r"absent\.csv: cannot be read"):
        bccm.read_graph(tmp_path / "absent.csv")


@pytest.mark.slow
def test_size_limits(read, monkeypatch):
    bomb = b"1,2\n" * (20 << 20)
    for packed in (gzip.compress(bomb, 1), zipped({"e.csv": bomb})):
        with pytest.raises(InputError, match="larger than the limit"):
            read(packed)
    monkeypatch.setattr(archives, "MAX_BYTES", 20)
    with pytest.raises(InputError, match="larger than the limit"):
        read(CLEAN)


names = st.text("ab7 0,;\"'=@-#%é\\", min_size=1, max_size=4).filter(lambda name: name == name.strip())


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(st.lists(st.tuples(names, names), min_size=1, max_size=8), st.sampled_from(["csv", "tsv.gz"]))
def test_what_is_written_reads_back(tmp_path, pairs, suffix):
    known = sorted({name for pair in pairs for name in pair})
    ends = ([known.index(pair[end]) for pair in pairs] for end in (0, 1))
    bccm.write_graph(bccm.Multigraph.from_edges(*ends, names=known), tmp_path / f"g.{suffix}")
    assert named_counts(bccm.read_graph(tmp_path / f"g.{suffix}")) == Counter(pairs)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=400)
@given(
    st.sampled_from([text for text in [*SAME_GRAPH.values(), GRAPHML] if isinstance(text, str)]), st.data()
)
@pytest.mark.slow
def test_damaged_files_are_read_or_refused_cleanly(read, text, data):
    start = data.draw(st.integers(0, len(text)))
    stop = data.draw(st.integers(start, len(text)))
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            graph = read(text[:start] + data.draw(st.text('",;\t\n #0', max_size=3)) + text[stop:])
    except InputError as error:
        assert "edges.csv: " in str(error)
    else:
        assert len(set(graph.names)) == graph.n_vertices
