"""Quirks of published files, each shown on a small made-up file; and that the advice in each error works."""

import ast
import io
import json
import re
import shlex
import tarfile
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning
from bccm.cli import main
from bccm.errors import advising, option

FILES = Path(__file__).parent.parent / "files"


def size(graph):
    return graph.n_vertices, graph.n_edges


@pytest.mark.filterwarnings("error::bccm.errors.InputWarning")
@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("pajek_comment_drops_edges.net", {}, (4, 6)),
        ("pajek_blank_line_drops_edges.net", {}, (4, 3)),
        ("pajek_empty_arcs_heading.net", {}, (4, 4)),
        ("pajek_mixed_not_directed.net", {"directed": True}, (4, 4)),
        ("pajek_relations.net", {}, (4, 4)),
        ("pajek_relations.net", {"relation": "visits"}, (4, 2)),
        ("pajek_project_several_networks.paj", {"network": "autumn"}, (4, 6)),
        ("pajek_project_several_networks.paj", {"network": 1}, (4, 2)),
        ("graphml_nested_dropped.graphml", {}, (6, 4)),
        ("graphml_key_for_all.graphml", {}, (3, 8)),
        ("graphml_repeated_key.graphml", {}, (3, 5)),
        ("relation_in_middle_column.sif", {}, (4, 4)),
        ("neighbour_list_as_edge_list.lgl", {}, (4, 10)),
        ("networkx_dict_weights_dropped.tsv", {"directed": False}, (3, 9)),
        ("matrix_without_names.csv", {"directed": False}, (5, 8)),
        ("r_matrix.rda", {"directed": False}, (4, 7)),
        ("format_not_named.dl", {}, (4, 3)),
        ("published_archive.csv.zip", {"directed": False}, (3, 3)),
        ("hidden_sheet.xlsx", {"directed": False}, (3, 2)),
    ],
)
def test_the_right_graph(name, options, right):
    assert size(bccm.read_graph(FILES / name, **options)) == right


def test_direction_attributes_and_missing_values():
    assert all(
        bccm.read_graph(FILES / name).directed
        for name in ("relation_in_middle_column.sif", "format_not_named.dl")
    )
    assert "name" in bccm.read_graph(FILES / "published_archive.csv.zip", False).attributes
    with pytest.raises(InputError, match="has no label"):
        bccm.fit(bccm.read_graph(FILES / "r_missing_attribute.rda"), "grp")
    with pytest.warns(InputWarning, match="'Marlo' and 'marlo'"):
        bccm.read_graph(FILES / "names_differ_only_in_case.csv", False)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("pajek_project_several_networks.paj", r"set network to one of .*'spring', 'autumn'"),
        ("graphml_hyperedge.graphml", "line 2: a hyperedge"),
        ("error_cells.xlsx", "cell B2.*#N/A"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        bccm.read_graph(FILES / name, False)


@pytest.fixture
def fit(tmp_path, capsys):
    """`bccm fit` on one of the files, or on a file of this name and text: its status, record and messages."""

    def fit(name, flags, text=None):
        path = FILES / name if text is None else tmp_path / name
        if text is not None:
            path.write_text(text)
        status = main(["fit", str(path), "--json", *shlex.split(flags)])
        out, err = capsys.readouterr()
        return status, json.loads(out) if status == 0 else None, err

    return fit


TRIPLES = "".join(f"{a}\t{r}\t{b}\n" for a, r, b in ["axb", "byc", "cxd", "dya"])
ADVICE = [
    ("contacts_time_first.dat", None, "--undirected", "--source 2 --target 3", (4, 12)),
    (
        "count_flag_lifts_column_guard.tsv",
        None,
        "--undirected --count none",
        "--source 2 --target 3",
        (4, 4),
    ),
    ("pajek_mixed_not_directed.net", None, "", "--directed", (4, 4)),
    ("pajek_mixed_not_directed.net", None, "", "--undirected", (4, 3)),
    ("weight_error_no_way_out.gml", None, "", "--count none", (3, 2)),
    ("weight_error_no_way_out.gml", None, "", "--binary", (3, 2)),
    ("both_directions_no_flag.dat", None, "--undirected", "--pairs-once", (4, 4)),
    ("triples.tsv", TRIPLES, "--directed", "--source 1 --target 3", (4, 4)),
    ("small.csv", "0,1,2\n1,0,3\n2,3,0\n", "--undirected", "--format matrix", (3, 6)),
    ("small.csv", "0,1,2\n1,0,3\n2,3,0\n", "--directed", "--format edgelist", (4, 5)),
    ("lopsided.csv", ",a,b,c\na,0,1,2\nb,3,0,0\nc,2,0,0\n", "--undirected", "--pairs-once", (3, 5)),
    ("visits.csv", ",w,x,y,z\na,0,1,2,0\nb,3,0,0,1\n", "", "--two-mode", (6, 7)),
    ("neighbours.txt", "# a\nb 2\nc 1\n# b\nc 4\n", "--undirected", "--format lgl", (3, 7)),
    ("edges.sif", "a b\nb c\n", "--directed", "--format edgelist", (3, 2)),
    ("edges.lgl", "a b\nb c\n", "--directed", "--format edgelist", (3, 2)),
    ("loop.csv", "a,b\nb,b\n", "--directed --no-self-loops", "--self-loops", (2, 2)),
    ("lists.txt", "a;b;c;d\nb;c\nc;d\n", "--undirected", "--format adjlist", (4, 5)),
    ("lists.txt", "1 2 3\n2 3\n3 4 1\n", "--directed", "--format adjlist", (4, 5)),
    ("lists.txt", "a b c\nb c d\nc d\n", "--directed", "--format adjlist", (4, 5)),
    ("visits.csv", "person,event\nann,e1\nbob,e1\nbob,e2\n", "--two-mode", "--header", (4, 3)),
    ("visits.csv", "plant,bee,fly\na,1,0\nb,2,3\nc,0,1\n", "--two-mode", "--format matrix", (5, 7)),
    ("visits.csv", "0,1,2,3,4\n1,0,0,2,1\n", "--two-mode", "--no-header", (7, 14)),
    ("inside.net", "*Vertices 3 1\n*Edges\n1 2\n2 3\n", "--two-mode", "--no-two-mode", (3, 2)),
]


@pytest.mark.parametrize(
    ("name", "text", "flags", "advice", "right"), ADVICE, ids=[f"{a[0]} {a[3]}" for a in ADVICE]
)
def test_the_advice_leads_to_the_right_graph(fit, name, text, flags, advice, right):
    _, _, message = fit(name, flags, text)
    assert all(word in message for word in advice.split())
    status, record, message = fit(name, f"{flags} {advice}", text)
    assert status == 0, message
    assert ((record["vertices"], record["edges"]), "warning" in message) == (right, False)


def advice_in(call):
    """What a call of `option` or `by_interface` tells a user of the command; empty for any other call."""
    function = getattr(call.func, "id", None)
    keywords = {each.arg: each.value for each in call.keywords}
    if function == "by_interface":
        return ast.unparse(keywords["command"])
    if function != "option" or not isinstance(call.args[0], ast.Constant):
        return ""
    # Only a constant value can change the flag, as False does in --no-header.
    arguments = [each.value for each in call.args if isinstance(each, ast.Constant)]
    with advising("command"):
        return option(*arguments, **{key: each.value for key, each in keywords.items()})


def test_each_flag_that_a_message_names_exists(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    known = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    package = Path(bccm.__file__).parent
    trees = [
        ast.parse(path.read_text()) for folder in ("io", "graph") for path in (package / folder).rglob("*.py")
    ]
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    named = {flag for call in calls for flag in re.findall(r"--[a-z-]+", advice_in(call))}
    assert len(named) > 20
    assert named <= known


def test_label_files(tmp_path):
    def blocks(graph, path, **options):
        return bccm.fit(graph, bccm.read_labels(path, graph, **options)).labels.tolist()

    guilds = bccm.read_graph(FILES / "labels_commented_header.csv", False)
    assert (
        blocks(guilds, FILES / "labels_commented_header.labels.csv", column="guild")
        == ["smith"] * 2 + ["dyer"] * 2
    )
    trees = bccm.read_graph(FILES / "labels_one_per_line.net")
    assert blocks(trees, FILES / "labels_one_per_line.labels.clu") == list("1122")
    for text in ("Alder Birch\nCedar Hazel\n", "1\n1\n2\n2\n", "Birch,Alder\nHazel,Cedar\n"):
        (tmp_path / "labels.txt").write_text(text)
        assert blocks(trees, tmp_path / "labels.txt") == list("1122")
    (tmp_path / "labels.txt").write_text("Alder,x\nBirch,X\nCedar,y\nHazel,y\n")
    with pytest.warns(InputWarning, match="'X' and 'x'"):
        blocks(trees, tmp_path / "labels.txt")
    numbered = bccm.read_graph(FILES / "labels_overlapping_membership.dat", False)
    with pytest.raises(InputError, match="vertex '3' has two labels"):
        blocks(numbered, FILES / "labels_overlapping_membership.labels.dat")
    assert "1 2" in blocks(numbered, FILES / "labels_overlapping_membership.labels.dat", format="table")


def test_labels_by_position_follow_the_file_and_not_the_sorted_names(tmp_path):
    (tmp_path / "g.csv").write_text(",z,a,m\nz,0,1,1\na,1,0,2\nm,1,2,0\n")
    (tmp_path / "g.clu").write_text("*Vertices 3\n1\n2\n2\n")
    graph = bccm.read_graph(tmp_path / "g.csv", False)
    assert bccm.read_labels(tmp_path / "g.clu", graph) == {"z": "1", "a": "2", "m": "2"}
    (tmp_path / "g.csv").write_text("z,a\na,m\n")
    with pytest.raises(InputError, match="does not number its vertices"):
        bccm.read_labels(tmp_path / "g.clu", bccm.read_graph(tmp_path / "g.csv", False))


FRIENDS = {("Ada", "Bo"): 2, ("Ada", "Cy"): 1, ("Bo", "Cy"): 3, ("Cy", "Zoë"): 1}


@pytest.mark.parametrize(
    ("name", "network"),
    [
        *(
            ("several.RData", each)
            for each in (None, "dense", "sparse", "general", "edges", "factors", "square")
        ),
        *(("classes.rds", each) for each in ("dsy", "dge", "dsp", "dtr", "dtp", "dgR")),
        *((f"{each}.rds", None) for each in ("matrix", "frame", "layout")),
    ],
)
def test_files_of_r(name, network):
    assert named_counts(bccm.read_graph(FILES / f"from_r.{name}", False, network=network)) == FRIENDS


def test_a_rectangular_matrix_of_r():
    with pytest.raises(InputError, match="set two_mode=True"):
        bccm.read_graph(FILES / "from_r.several.RData", network="visits")
    graph = bccm.read_graph(FILES / "from_r.several.RData", network="visits", two_mode=True)
    assert named_counts(graph) == {
        ("bee", "rose"): 2,
        ("bee", "ivy"): 1,
        ("fly", "ivy"): 3,
        ("fly", "yew"): 1,
    }


def test_nullable_columns():
    frame = pd.DataFrame([[0, 2], [1, 0]], dtype="Int64")
    assert bccm.as_graph(frame).n_edges == 3
    edges = pd.DataFrame({"source": [0, 1, 2], "target": [1, 2, 0], "count": [1, 2, 4]}, dtype="Int64")
    assert bccm.as_graph(edges, True).n_edges == 7
    edges.loc[1, "count"] = pd.NA
    with pytest.raises(InputError, match=r"row 1.*missing"):
        bccm.as_graph(edges, True)


def tarred(path, members):
    with tarfile.open(path, f"w:{path.suffix[1:]}") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return path


def test_the_archives_of_konect_and_netzschleuder(tmp_path):
    members = {
        "g/README.g": b"x",
        "g/meta.g": b"name: g\n",
        "g/out.g": b"% asym positive\n% 2 3 3\n1 2 4\n2 3 1\n",
    }
    graph = bccm.read_graph(tarred(tmp_path / "download.tsv.g.tar.bz2", members))
    assert (named_counts(graph), graph.directed) == ({("1", "2"): 4, ("2", "3"): 1}, True)
    assert "not read: g/meta.g" in graph.origin

    with zipfile.ZipFile(tmp_path / "g.csv.zip", "w") as archive:
        archive.writestr("edges.csv", "# source, target, weight\n0,1,2\n1,2,3\n")
        archive.writestr("nodes.csv", '# index, club, _pos\n0,a,"array([1., 2.])"\n1,a,x\n2,b,x\n3,b,x\n')
        archive.writestr("gprops.csv", "# prop_name, value\nname,g\n")
    graph = bccm.read_graph(tmp_path / "g.csv.zip", False)
    assert (size(graph), graph.attributes["club"].tolist()) == ((4, 5), list("aabb"))


@pytest.mark.slow
def test_the_size_limit_holds_for_a_tar_and_for_many_members(tmp_path):
    rows = b"1,2\n" * (5 << 20)
    with pytest.raises(InputError, match="larger than the limit"):
        bccm.read_graph(tarred(tmp_path / "g.tar.gz", {"out.g": rows * 4}), True)
    with zipfile.ZipFile(tmp_path / "g.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for k in range(4):
            archive.writestr(f"{k}.csv", rows)
    with pytest.raises(InputError, match="larger than the limit"):
        bccm.read_graph(tmp_path / "g.zip", True, network=1)
