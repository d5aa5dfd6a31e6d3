"""Archives lose none of their files, and the advice of a refusal leads to the right one."""

import gzip
import io
import re
import tarfile
import warnings
import zipfile
from pathlib import Path

import pytest

import bccm
from bccm import InputError
from bccm.cli import main

FILES = Path(__file__).parents[1] / "files"


def edges(n):
    """A path of n edges."""
    return ("source,target\n" + "".join(f"v{k},v{k + 1}\n" for k in range(n))).encode()


def nodes(camp):
    return ("name,camp\n" + "".join(f"v{k},{camp}\n" for k in range(3))).encode()


def zipped(*members):
    out = io.BytesIO()
    # zipfile warns of a repeated name.
    with zipfile.ZipFile(out, "w") as archive, warnings.catch_warnings(action="ignore"):
        for name, data in members:
            archive.writestr(name, data)
    return out.getvalue()


def tarred(*members):
    """A member whose content is text is a hard link to the file of that name."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for name, data in members:
            entry = tarfile.TarInfo(name)
            if isinstance(data, str):
                entry.type, entry.linkname, data = tarfile.LNKTYPE, data, b""
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return out.getvalue()


@pytest.fixture
def save(tmp_path):
    def saved(data, name="archive"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return saved


def command(capsys, path, *flags):
    """What a command says of the file that it reads."""
    main(["fit", str(path), "--undirected", *flags])
    return capsys.readouterr().err


def offered(message):
    return re.findall(r"'([^']+)'", str(message).partition("to one of")[2])


def test_yearly_archives_of_the_same_names():
    path = FILES / "archives_of_same_names.zip"
    with pytest.raises(InputError, match="2 networks; set network") as caught:
        bccm.read_graph(path, False)
    assert offered(caught.value) == ["2019.csv.zip/edges.csv", "2020.csv.zip/edges.csv"]
    for choices in (offered(caught.value), [1, 2]):
        graphs = [bccm.read_graph(path, False, network=each) for each in choices]
        assert [(graph.n_vertices, graph.n_edges) for graph in graphs] == [(3, 2), (5, 3)]
    with pytest.raises(InputError, match="does not name one network"):
        bccm.read_graph(path, False, network="edges.csv")


COLLISIONS = {
    "inner archives": [("a.zip", zipped(("e.csv", edges(2)))), ("b.tar", tarred(("e.csv", edges(3))))],
    "inner and outer": [("a.zip", zipped(("e.csv", edges(2)))), ("e.csv", edges(3))],
    "compressed": [("e.csv.gz", gzip.compress(edges(2))), ("e.csv", edges(3))],
    "repeated": [("e.csv", edges(2)), ("e.csv", edges(3))],
    "numbered already": [("e", edges(2)), ("e", edges(3)), ("e#2", edges(4))],
    "repeated archives": [("a.zip", zipped(("e.csv", edges(n)))) for n in (2, 3)],
    "case": [("e.csv", edges(2)), ("E.csv", edges(3))],
    "named like a licence": [("licenses.csv", edges(2)), ("licensees.txt", edges(3)), ("e.csv", edges(4))],
}


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize("members", COLLISIONS.values(), ids=COLLISIONS)
def test_each_name_that_a_refusal_offers_reads_its_file(save, capsys, pack, members):
    path = save(pack(*members))
    with pytest.raises(InputError, match=f"{len(members)} networks") as caught:
        bccm.read_graph(path, False)
    names = offered(caught.value)
    assert len(names) == len(members)
    assert offered(command(capsys, path)) == names
    for n, name in enumerate(names, start=2):
        assert bccm.read_graph(path, False, network=name).n_edges == n
        assert f"{n + 1} vertices, {n} edges" in command(capsys, path, "--network", name)


def test_the_end_of_a_path_chooses_a_file(save):
    inner = zipped(("x/e.csv.gz", gzip.compress(edges(2))), ("y/e.csv", edges(3)))
    path = save(zipped(("all.zip", inner)))
    for name in ("x/e.csv", "e.csv.gz", "all.zip/x/e.csv.gz"):
        assert bccm.read_graph(path, False, network=name).n_edges == 2


def test_copies_are_one_file(save):
    path = save(tarred(("e.csv", edges(2)), ("e.csv.gz", gzip.compress(edges(2))), ("e.csv", "e.csv")))
    assert bccm.read_graph(path, False).n_edges == 2


def test_a_vertex_table_serves_the_graph_beside_it(save):
    path = save(
        tarred(
            ("a.zip", zipped(("edges.csv", edges(2)), ("nodes.csv", nodes("a")))),
            ("b.zip", zipped(("edges.csv", edges(2)), ("other.csv", nodes("b")))),
            ("c/edges.csv.zip", zipped(("edges.csv", edges(2)))),
            ("c/nodes.csv.zip", zipped(("nodes.csv", nodes("c")))),
            ("d/edges.csv", edges(2)),
            ("d/nodes.csv.zip", "c/nodes.csv.zip"),
        )
    )
    names = ["a.zip/edges.csv", "b.zip/edges.csv", "c/edges.csv", "d/edges.csv"]
    camps = [set(bccm.read_graph(path, False, network=name).attributes.get("camp", [])) for name in names]
    assert camps == [{"a"}, set(), {"c"}, {"c"}]


def test_two_vertex_tables_of_one_name(save, capsys):
    path = save(zipped(("edges.csv", edges(2)), ("nodes.csv", nodes("a")), ("nodes.csv", nodes("b"))))
    with pytest.raises(InputError, match=r"'nodes.csv', 'nodes.csv#2'.*set vertices"):
        bccm.read_graph(path, False)
    with pytest.raises(InputError, match="holds 2"):
        bccm.read_labels(path)
    table = save(nodes("b"), "nodes.csv")
    assert set(bccm.read_graph(path, False, vertices=table).attributes["camp"]) == {"b"}
    assert "set --vertices" in command(capsys, path)
    assert "3 vertices, 2 edges" in command(capsys, path, "--vertices", str(table))


def test_data_are_not_lost_for_their_name(save):
    graph = bccm.read_graph(FILES / "licensees.csv.zip", False)
    assert (graph.n_vertices, graph.n_edges) == (3, 2)
    for name in ("license.txt", "readme_links.csv", "../data/e.csv"):
        assert bccm.read_graph(save(zipped((name, edges(2)), (".DS_Store", b"x"))), False).n_edges == 2
    path = save(zipped(("LICENSE-MIT", b"x"), ("license_holders.txt", edges(3)), ("e.csv", edges(2))))
    assert "from e.csv; not read: LICENSE-MIT, license_holders.txt" in bccm.read_graph(path, False).origin
    assert bccm.read_graph(path, False, network="license_holders.txt").n_edges == 3
    with pytest.raises(InputError, match="only hidden files"):
        bccm.read_graph(save(zipped((".e.csv", edges(2)))), False)


def test_network_reaches_into_the_only_file_of_data(save):
    matrices = b"dl n=2 nm=2\nmatrix labels:\nwork play\ndata:\n0 1\n0 0\n0 0\n5 0\n"
    assert bccm.read_graph(save(zipped(("README", b"x"), ("g.dl", matrices))), network="play").n_edges == 5


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda data: zipped(("e", data)), lambda data: tarred(("e", data))]
)
def test_archives_nested_too_deep(save, capsys, pack):
    deepest = pack(pack(pack(pack(edges(2)))))
    with pytest.raises(InputError, match="nested too deep, past the limit of 4 layers; unpack the outer"):
        bccm.read_graph(save(pack(deepest)), False)
    assert bccm.read_graph(save(deepest), False).n_edges == 2
    assert "3 vertices, 2 edges" in command(capsys, save(deepest))


@pytest.mark.parametrize(
    ("offset", "value", "cause"), [(8, 1, "needs a password"), (10, 9, "kind of zip file")]
)
def test_a_sound_zip_that_cannot_be_opened_is_not_called_damaged(save, offset, value, cause):
    data = bytearray(zipped(("e.csv", edges(2))))
    # The flag for encryption, and the method Deflate64, in the central directory.
    data[data.index(b"PK\x01\x02") + offset] = value
    with pytest.raises(InputError, match=cause):
        bccm.read_graph(save(data), False)
