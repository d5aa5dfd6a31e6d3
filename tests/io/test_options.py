"""No option is ignored: with each kind of input, it has its effect on the graph or is refused by name."""

import io
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import bccm
from bccm import InputError
from bccm.options import FORMATS, ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::bccm.errors.InputWarning")
R_FILE = Path(__file__).parent.parent / "files" / "options.RData"
NAMES = ["Ada", "Bo", "Cy", "Zoë"]
PLAIN = pd.DataFrame(
    {
        "from": ["Ada", "Bo", "Cy", "Cy"],
        "to": ["Bo", "Ada", "Bo", "Zoë"],
        "weight": [2, 3, 1, 4],
        "calls": [5, 6, 7, 8],
        "relation": ["lends", "visits", "lends", "visits"],
    }
)
SIGNED = PLAIN.assign(weight=[2, -3, 1, -4])
OTHER = PLAIN.iloc[:3]
# Its matrix is triangular, and no vertex both sends and receives.
ONE_WAY = PLAIN.iloc[[0, 3]]


def as_networkx(edges):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(NAMES)
    graph.add_edges_from((row.pop("from"), row.pop("to"), row) for row in edges.to_dict("records"))
    return graph


def as_matrix(edges):
    return nx.to_pandas_adjacency(as_networkx(edges), dtype=int)


def as_rows(edges, template):
    number = {name: place + 1 for place, name in enumerate(NAMES)}
    rows = edges.itertuples(index=False)
    return "".join(template.format(*row, i=number[row[0]], j=number[row[1]]) + "\n" for row in rows)


def written_by(write, data):
    write(out := io.BytesIO(), data)
    return out.getvalue()


def workbook(out, tables):
    with pd.ExcelWriter(out) as book:
        for sheet, table in tables.items():
            table.to_excel(book, sheet_name=sheet, index="from" not in table)


def graphml(edges):
    return "\n".join(nx.generate_graphml(as_networkx(edges), named_key_ids=True)).replace("&#235;", "ë")


def gml(edges):
    return "\n".join(nx.generate_gml(as_networkx(edges))).replace("&#235;", "ë") + "\n"


def pajek(edges):
    vertices = "".join(f'{place + 1} "{name}"\n' for place, name in enumerate(NAMES))
    arcs = [
        f'*Arcs :{place + 1} "{name}"\n' + as_rows(rows, "{i} {j} {2}")
        for place, (name, rows) in enumerate(edges.groupby("relation"))
    ]
    return f"*Network n\n*Vertices 4\n{vertices}{''.join(arcs)}"


def dl(layout, *tables):
    head = f"dl n=4 nm={len(tables)} format={layout}\nlabels:\n{' '.join(NAMES)}\ndata:\n"
    if layout == "edgelist1":
        return head + "!\n".join(as_rows(each, "{i} {j} {2}") for each in tables)
    return head + "".join(as_matrix(each).to_csv(sep=" ", header=False, index=False) for each in tables)


@dataclass
class Kind:
    """A kind of input. `make` turns a table of edges into a file's content or an object.

    `works` lists the options that apply to it, beside those of `EVERYWHERE`. `several` makes a file with two networks.
    """

    make: Callable
    works: str
    suffix: str | None = None
    format: str | None = None
    several: Callable | None = None
    r_object: str | None = None
    has_weights: bool = True


def r_kind(name, works):
    return Kind(lambda edges: R_FILE.read_bytes(), f"format network {works}", ".RData", "rda", r_object=name)


def dl_kind(layout):
    return Kind(
        lambda edges: dl(layout, edges),
        f"{TEXT} network relation sign" + (" unlisted" if layout == "edgelist1" else ""),
        ".dl",
        "dl",
        lambda *two: dl(layout, *two),
    )


EVERYWHERE = "directed self_loops two_mode binary pairs_once unit vertices vertex_column drop_loops"
WINDOW = "time time_format start end"
TEXT, RECORDS, COLUMNS = (
    "format encoding",
    f"sign count relation unlisted {WINDOW}",
    f"sign count relation unlisted {WINDOW} source target",
)
KINDS = {
    "edge list": Kind(
        lambda edges: edges.to_csv(index=False), f"{TEXT} header {COLUMNS}", ".csv", "edgelist"
    ),
    "matrix": Kind(lambda edges: as_matrix(edges).to_csv(), f"{TEXT} header sign unlisted", ".csv", "matrix"),
    "edge list in a workbook": Kind(
        lambda edges: written_by(workbook, {"first": edges}),
        f"format header sheet {COLUMNS}",
        ".xlsx",
        "edgelist",
        lambda a, b: written_by(workbook, {"first": a, "second": b}),
    ),
    "matrix in a workbook": Kind(
        lambda edges: written_by(workbook, {"first": as_matrix(edges)}),
        "format header sheet sign unlisted",
        ".xlsx",
        "matrix",
        lambda a, b: written_by(workbook, {"first": as_matrix(a), "second": as_matrix(b)}),
    ),
    "Matrix Market": Kind(
        lambda edges: written_by(scipy.io.mmwrite, scipy.sparse.coo_array(as_matrix(edges))).decode(),
        f"{TEXT} sign",
        ".mtx",
        "mtx",
    ),
    "GEXF": Kind(
        lambda edges: "\n".join(nx.generate_gexf(as_networkx(edges))).replace("&#235;", "ë"),
        f"{TEXT} {RECORDS}",
        ".gexf",
        "gexf",
    ),
    "GraphML": Kind(
        graphml,
        f"{TEXT} network {RECORDS}",
        ".graphml",
        "graphml",
        lambda a, b: graphml(a).removesuffix("</graphml>") + "<graph " + graphml(b).partition("<graph ")[2],
    ),
    "GML": Kind(gml, f"{TEXT} network {RECORDS}", ".gml", "gml", lambda a, b: gml(a) + gml(b)),
    "Pajek": Kind(
        pajek,
        f"{TEXT} network sign count relation unlisted",
        ".paj",
        "pajek",
        lambda a, b: pajek(a) + pajek(b),
    ),
    "DL matrix": dl_kind("fullmatrix"),
    "DL list": dl_kind("edgelist1"),
    "SIF": Kind(
        lambda edges: as_rows(edges, "{0} {4} {1}"),
        f"{TEXT} count relation",
        ".sif",
        "sif",
        has_weights=False,
    ),
    "LGL": Kind(lambda edges: as_rows(edges, "# {0}\n{1} {2}"), f"{TEXT} count sign unlisted", ".lgl", "lgl"),
    "adjacency list": Kind(
        lambda edges: as_rows(edges, "{0} {1}"),
        f"{TEXT} count unlisted {WINDOW}",
        ".adjlist",
        "adjlist",
        has_weights=False,
    ),
    "multi-line adjacency list": Kind(
        lambda edges: "\n".join(nx.generate_multiline_adjlist(as_networkx(edges))),
        f"{TEXT} {RECORDS}",
        ".adjlist",
        "adjlist",
    ),
    "R's data frame": r_kind("frame", COLUMNS),
    "R's matrix of text": r_kind("text", COLUMNS),
    "R's igraph": r_kind("igraph", RECORDS),
    "R's statnet network": r_kind("statnet", RECORDS),
    "R's dense matrix": r_kind("dense", "sign"),
    "R's sparse matrix": r_kind("sparse", "sign"),
    "R's square data frame": r_kind("square", "sign"),
    "networkx": Kind(as_networkx, RECORDS),
    "igraph": Kind(lambda edges: igraph.Graph.from_networkx(as_networkx(edges)), RECORDS),
    "numpy": Kind(lambda edges: as_matrix(edges).to_numpy(), "sign"),
    "scipy": Kind(lambda edges: scipy.sparse.csr_array(as_matrix(edges)), "sign"),
    "DataFrame of edges": Kind(lambda edges: edges, f"format {COLUMNS}", format="edgelist"),
    "DataFrame as a matrix": Kind(as_matrix, "format sign", format="matrix"),
    "Multigraph": Kind(lambda edges: bccm.as_graph(as_networkx(edges)), ""),
}


@dataclass
class Trial:
    """One kind of input, with a folder for its files."""

    kind: Kind
    folder: Path

    def read(self, edges=PLAIN, content=None, written_in="utf-8", **options):
        kind = self.kind
        data = kind.make(edges) if content is None else content
        if kind.r_object:
            name = "signed" if edges is SIGNED else "one_way" if edges is ONE_WAY else "plain"
            options.setdefault("network", f"{name}${kind.r_object}")
        if kind.suffix:
            path = self.folder / f"graph{kind.suffix}"
            path.write_bytes(data.encode(written_in) if isinstance(data, str) else data)
            data = path
        return bccm.as_graph(data, **{"directed": True} | options)

    def counts(self, edges, column="weight"):
        """What a table of edges should give, by the first letters of the names."""
        values = edges[column] if column and self.kind.has_weights else [1] * len(edges)
        return {
            a[0] + b[0]: abs(value) for a, b, value in zip(edges["from"], edges["to"], values, strict=True)
        }

    def people(self, **columns):
        return pd.DataFrame({**columns, "vertex": list(self.read().vertex_names), "team": list("wxyz")})


def counts_in(graph):
    """The counts by the first letters of the names. Vertices that have numbers stand for `NAMES` in order."""
    names = [str(name).split()[-1] for name in graph.vertex_names]
    letters = ["ABCZ"[vertex % 4] if name.isdecimal() else name[0] for vertex, name in enumerate(names)]
    pairs = (letters[i] + letters[j] for i, j in zip(*graph.edges()[:2], strict=True))
    is_ordered = graph.directed
    return {
        pair if is_ordered else "".join(sorted(pair)): a
        for pair, a in zip(pairs, graph.edges()[2], strict=True)
    }


def check_directed(trial):
    assert trial.read().directed
    graph = trial.read(ONE_WAY, directed=False)
    assert (graph.directed, counts_in(graph)) == (False, trial.counts(ONE_WAY))


def check_self_loops(trial):
    assert (trial.read().self_loops, trial.read(self_loops=True).self_loops) == (False, True)


def check_two_mode(trial):
    graph = trial.read(ONE_WAY, two_mode=True)
    assert (graph.two_mode, counts_in(graph)) == (True, trial.counts(ONE_WAY))
    assert not trial.read(ONE_WAY).two_mode


def check_binary(trial):
    edges = PLAIN if trial.kind.has_weights else PLAIN.iloc[[0, 0, 1, 2, 3]]
    assert counts_in(trial.read(edges, binary=True)) == trial.counts(PLAIN, None)
    if "sign" in trial.kind.works:
        with pytest.raises(InputError, match=r"is negative\. Set sign='positive'"):
            trial.read(SIGNED, binary=True)
        assert counts_in(trial.read(SIGNED, binary=True, sign="positive")) == {"AB": 1, "CB": 1}


def check_pairs_once(trial):
    expected = {"AB": 3, "BC": 1, "CZ": 4} if trial.kind.has_weights else {"AB": 1, "BC": 1, "CZ": 1}
    assert counts_in(trial.read(directed=None, pairs_once=True)) == expected


def check_vertices(trial):
    assert trial.read(vertices=trial.people()).attributes["team"].tolist() == list("wxyz")


def check_vertex_column(trial):
    people = trial.people(friend=list(trial.read().vertex_names)[::-1])
    assert trial.read(vertices=people, vertex_column="friend").attributes["team"].tolist() == list("zyxw")
    with pytest.raises(InputError, match="vertex_column names a column of vertices"):
        trial.read(vertex_column="friend")


def check_ends(trial, role):
    graph = trial.read(**{role: {"source": "to", "target": "from"}[role]}, count="weight")
    assert counts_in(graph) == {pair[::-1]: count for pair, count in trial.counts(PLAIN).items()}


def check_count(trial):
    assert counts_in(trial.read(count="none")) == trial.counts(PLAIN, None)
    if trial.kind.format in ("pajek", "sif", "lgl") or not trial.kind.has_weights:
        with pytest.raises(InputError, match="no edge attribute 'calls'; set count"):
            trial.read(count="calls")
    else:
        assert counts_in(trial.read(count="calls")) == trial.counts(PLAIN, "calls")


def check_header(trial):
    assert counts_in(trial.read(header=True)) == trial.counts(PLAIN)
    if trial.kind.format == "matrix":
        with pytest.raises(InputError, match="the count 'Ada' is not a plain number"):
            trial.read(header=False, two_mode=True)
    else:
        assert trial.read(header=False, source=1, target=2, count="none").n_edges == len(PLAIN) + 1


def check_format(trial):
    assert counts_in(trial.read(format=trial.kind.format)) == trial.counts(PLAIN)
    with pytest.raises(
        InputError, match=r"not a valid Matrix Market|binary data|not valid GML|does not apply|format must"
    ):
        trial.read(format="gml" if trial.kind.format == "mtx" else "mtx")


def check_encoding(trial):
    # No reader would guess this code page, which does not even agree with ASCII.
    graph = trial.read(written_in="cp500", encoding="cp500", format=trial.kind.format)
    assert counts_in(graph) == trial.counts(PLAIN)


def check_sheet(trial):
    content = trial.kind.several(PLAIN, OTHER)
    assert counts_in(trial.read(content=content, sheet="second")) == trial.counts(OTHER)


def check_network(trial):
    if trial.kind.r_object:
        graph = trial.read(network=f"signed${trial.kind.r_object}", sign="positive")
        assert counts_in(graph) == {"AB": 2, "CB": 1}
    else:
        assert counts_in(trial.read(content=trial.kind.several(PLAIN, OTHER), network=2)) == trial.counts(
            OTHER
        )


def check_relation(trial):
    lends = PLAIN[PLAIN.relation == "lends"]
    if trial.kind.format == "dl":
        graph = trial.read(content=trial.kind.several(SIGNED, lends), relation=2)
    else:
        # The negative weights are all in the other relation, and so do not matter.
        graph = trial.read(SIGNED, relation="lends")
    assert (graph.n_vertices, counts_in(graph)) == (4, trial.counts(lends))
    with pytest.raises(InputError, match="'sells' does not name one relation"):
        trial.read(relation="sells")


def check_sign(trial):
    for sign, expected in (("positive", {"AB": 2, "CB": 1}), ("negative", {"BA": 3, "CZ": 4})):
        graph = trial.read(SIGNED, sign=sign)
        assert (graph.n_vertices, counts_in(graph)) == (4, expected)
    assert trial.read(sign="negative").n_edges == 0


def check_unit(trial):
    if not trial.kind.has_weights:
        with pytest.raises(InputError, match=r"unit='auto' does not apply; leave it out"):
            trial.read(unit="auto")
        assert counts_in(trial.read(unit=0.5)) == dict.fromkeys(trial.counts(PLAIN), 2)
        return
    graph = trial.read(unit=2)
    assert (graph.unit, counts_in(graph)) == (2, {"AB": 1, "BA": 2, "CB": 1, "CZ": 2})
    assert counts_in(graph.with_unit(1)) == trial.counts(PLAIN)
    graph = trial.read(unit="auto")
    assert (graph.unit, counts_in(graph)) == (0.25, {"AB": 8, "BA": 12, "CB": 4, "CZ": 16})


def check_unlisted(trial):
    assert trial.read(unlisted="zero").n_unobserved == 0
    if trial.kind.format == "matrix":
        matrix = as_matrix(PLAIN).astype("Int64")
        matrix.loc["Ada", "Cy"] = pd.NA
        content = matrix.to_csv() if trial.kind.suffix == ".csv" else written_by(workbook, {"first": matrix})
        graph, n_unobserved = trial.read(content=content, unlisted="unobserved"), 1
    else:
        graph, n_unobserved = trial.read(unlisted="unobserved"), 4 * 3 - len(PLAIN)
    assert (graph.n_unobserved, counts_in(graph)) == (n_unobserved, trial.counts(PLAIN))


def check_window(trial, rows, **bounds):
    if not trial.kind.has_weights:
        with pytest.raises(InputError, match="no edge attribute 'calls' that could hold the times"):
            trial.read(time="calls", **bounds)
        return
    graph = trial.read(time="calls", **bounds)
    assert (graph.n_vertices, counts_in(graph)) == (4, trial.counts(PLAIN.iloc[rows]))
    with pytest.raises(InputError, match="'calls' runs from 5 to 8"):
        trial.read(time="calls", start=9)


def check_time_format(trial):
    if trial.kind.has_weights:
        graph = trial.read(time="calls", time_format="s", start="1970-01-01T00:00:07")
        assert counts_in(graph) == trial.counts(PLAIN.iloc[[2, 3]])


def check_drop_loops(trial):
    if trial.kind.format == "rda":  # These files are fixed, and have no loop.
        graph = trial.read(drop_loops=True)
    else:
        loop = PLAIN.iloc[[0]].assign(**{PLAIN.columns[1]: PLAIN.iloc[0, 0]})
        edges = pd.concat([PLAIN, loop], ignore_index=True)
        assert trial.read(edges).self_loops
        graph = trial.read(edges, drop_loops=True)
    assert (graph.self_loops, counts_in(graph)) == (False, trial.counts(PLAIN))


# For each option: a value with which it must be refused where it does not apply, and the check of its effect.
ROWS = {
    "directed": (True, check_directed),
    "self_loops": (True, check_self_loops),
    "source": ("Bo", lambda trial: check_ends(trial, "source")),
    "target": ("Bo", lambda trial: check_ends(trial, "target")),
    "count": ("none", check_count),
    "header": (False, check_header),
    "format": ("matrix", check_format),
    "encoding": ("cp1250", check_encoding),
    "sheet": ("first", check_sheet),
    "network": (1, check_network),
    "relation": ("lends", check_relation),
    "two_mode": (True, check_two_mode),
    "sign": ("positive", check_sign),
    "unit": (2, check_unit),
    "unlisted": ("unobserved", check_unlisted),
    "time": ("calls", lambda trial: check_window(trial, [0, 1, 2, 3])),
    "start": (7, lambda trial: check_window(trial, [2, 3], start=7)),
    "end": (7, lambda trial: check_window(trial, [0, 1], end=7)),
    "time_format": ("s", check_time_format),
    "drop_loops": (True, check_drop_loops),
    "binary": (True, check_binary),
    "pairs_once": (True, check_pairs_once),
    "vertices": ("people.csv", check_vertices),
    "vertex_column": (1, check_vertex_column),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", [each.name for each in fields(ReadOptions) if each.name != "path"])
def test_each_option_has_its_effect_or_is_refused_by_name(tmp_path, name, kind):
    (value, check), trial = ROWS[name], Trial(KINDS[kind], tmp_path)
    if name in f"{EVERYWHERE} {trial.kind.works}".split():
        check(trial)
    elif name in ("time_format", "start", "end"):
        with pytest.raises(InputError, match=f"{name} needs time"):
            trial.read(**{name: value})
        with pytest.raises(InputError, match=r"time does not apply.*leave it out"):
            trial.read(**{name: value}, time="calls")
    else:
        with pytest.raises(InputError, match=f"{name} does not apply.*leave it out"):
            trial.read(**{name: value})
        assert counts_in(trial.read()) == trial.counts(PLAIN)


def test_each_format_is_among_the_kinds():
    assert {kind.format for kind in KINDS.values()} - {None} == set(FORMATS)


@pytest.mark.parametrize(
    ("name", "text", "options", "message"),
    [
        (
            "half.dl",
            "dl n=2 format=lowerhalf\ndata:\n0\n1 0\n",
            {"directed": True},
            "leave out directed=True",
        ),
        (
            "two.dl",
            dl("fullmatrix", PLAIN, OTHER),
            {"network": 1, "relation": 2},
            "network and relation both",
        ),
        ("sides.net", "*Vertices 2 1\n*Edges\n1 2\n", {"self_loops": True}, "leave out self_loops=True"),
        ("bare.gml", gml(PLAIN[["from", "to"]]), {"relation": "lends"}, "but is a value of 0"),
        ("bare.gml", gml(PLAIN[["from", "to"]]), {"sign": "positive"}, "sign does not apply"),
        ("signed.gml", gml(SIGNED), {"sign": "positive", "count": "none"}, "sign does not apply"),
        ("bare.csv", "a,b\nb,c\n", {"sign": "positive"}, "sign does not apply"),
        ("signed.gml", gml(SIGNED), {"sign": "both"}, "sign must be one of"),
        (
            "alike.gml",
            gml(PLAIN.assign(layer="lends")),
            {"relation": "lends"},
            "relation='lends' must be a value of",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 40 else "",
)
def test_an_option_that_this_file_has_no_use_for_is_refused(tmp_path, name, text, options, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        bccm.read_graph(tmp_path / name, **options)


def test_the_encoding_may_be_that_of_the_vertex_table(tmp_path):
    (tmp_path / "people.csv").write_text("name,town\nAda,Łódź\n", "cp1250")
    graph = bccm.as_graph(as_networkx(PLAIN), vertices=tmp_path / "people.csv", encoding="cp1250")
    assert graph.attributes["town"][0] == "Łódź"


def test_relations_in_the_keys_of_networkx_and_in_an_attribute_of_any_name():
    keyed = nx.MultiDiGraph([("Ada", "Bo", "lends"), ("Ada", "Bo", "visits"), ("Bo", "Cy", "visits")])
    assert counts_in(bccm.as_graph(keyed, relation="lends")) == {"AB": 1}
    renamed = as_networkx(PLAIN.rename(columns={"relation": "tie"}))
    assert counts_in(bccm.as_graph(renamed, relation="visits")) == {"BA": 3, "CZ": 4}


def test_the_na_of_pandas_is_a_missing_weight():
    graph = bccm.as_graph(nx.Graph([("a", "b", {"weight": pd.NA}), ("b", "c", {"weight": np.int64(2)})]))
    assert (graph.n_edges, graph.n_unobserved) == (2, 1)
