"""Quirks of published files, each shown on a small made-up file."""

import io
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import named_counts

import bccm
from bccm import InputError, InputWarning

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
    graph = bccm.as_graph(edges, True)
    assert (graph.n_edges, graph.n_unobserved, np.isnan(graph.to_numpy()[1, 2])) == (5, 1, True)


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
