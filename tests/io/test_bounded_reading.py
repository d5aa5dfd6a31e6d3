"""Reading takes the work that a file's values need, stops at a limit, and never takes a lack of memory for damage."""

import errno
import zlib
from pathlib import Path
from xml.parsers import expat

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font

import bccm
from bccm import InputError
from bccm.cli import main
from bccm.io.tables import records
from bccm.io.tables.workbooks import sheet_as_csv

FILES = Path(__file__).parents[1] / "files"


def size(graph):
    return graph.n_vertices, graph.n_edges


def workbook(path, styled=(), values=()):
    book = openpyxl.Workbook()
    for row in [("source", "target"), *((f"a{k}", "b") for k in range(100))]:
        book.active.append(row)
    for cell in styled:
        book.active[cell].font = Font(bold=True)
    for cell in values:
        book.active[cell] = "stray"
    book.save(path)
    return path


def test_a_styled_empty_cell_beside_the_table():
    assert size(bccm.read_graph(FILES / "styled_empty_cell.xlsx", False)) == (507, 1000)


def test_empty_cells_add_no_work(tmp_path):
    path = workbook(tmp_path / "g.xlsx", styled=["XFD1048576", *(f"XFD{k}" for k in range(1, 100))])
    text = "source,target\n" + "".join(f"a{k},b\n" for k in range(100))
    assert sheet_as_csv(path.read_bytes(), None, bool)[0] == text.encode()
    assert size(bccm.read_graph(path, False)) == (101, 100)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("XFD1048576", "row 1048576 has a value in column 16,384"),
        ("XFD1", "row 1 has a value in column 16,384"),
        ("E300", "row 300 has 5 cells"),
    ],
)
def test_a_stray_value_is_refused_with_its_place(tmp_path, cell, message):
    with pytest.raises(InputError, match=message):
        bccm.read_graph(workbook(tmp_path / "g.xlsx", values=[cell]), False)


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("place", [0, 5, 1100])
@pytest.mark.parametrize("padded", [",,,,", "x,y,,,,", 'x,y,"","",""', "x,y" + "," * 16384], ids=range(4))
def test_empty_cells_at_the_end_of_any_row_of_text(tmp_path, delimiter, place, padded):
    rows = ["a,b"] * 1100 + ['"c,,\nd",b']
    rows.insert(place, padded)
    (path := tmp_path / "g.csv").write_text("\n".join(["source,target", *rows]).replace(",", delimiter))
    graph = bccm.read_graph(path, True)
    assert size(graph) == ((5, 1102) if "x" in padded else (3, 1101))
    assert any(name.startswith(f"c{delimiter * 2}") for name in graph.vertex_names)


@pytest.mark.parametrize("place", [1, 1100])
def test_a_value_after_empty_cells_is_not_dropped(tmp_path, place):
    rows = ["source,target"] + ["a,b,,,"] * 1100
    rows.insert(place, "x,y" + "," * 100 + "z,,")
    (path := tmp_path / "g.csv").write_text("\n".join(rows))
    with pytest.raises(InputError, match=rf"line {place + 1} has 10\d cells"):
        bccm.read_graph(path, True)


def test_sif_ignores_a_repeated_line():
    graph = bccm.read_graph(FILES / "repeated_line.sif")
    assert size(graph) == (3, 3)
    assert "repeated edges left out: 1" in graph.origin
    assert size(bccm.read_graph(FILES / "repeated_line.sif", relation="binds")) == (3, 2)


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_xml_nested_too_deep(tmp_path, kind):
    def nested(depth):
        inner = "<x>" * (depth - 2) + "</x>" * (depth - 2)
        graph = f'<graph><node id="a"/><node id="b"/><edge source="a" target="b"/>\n{inner}</graph>'
        (path := tmp_path / f"g.{kind}").write_text(f"<{kind}>{graph}</{kind}>")
        return path

    assert size(bccm.read_graph(nested(256), False)) == (2, 1)
    for depth in (257, 200_000):
        with pytest.raises(InputError, match=r"line 2: .* nested too deep, past the limit of 256"):
            bccm.read_graph(nested(depth), False)


def test_a_saved_model_nested_too_deep(tmp_path):
    (path := tmp_path / "model.json").write_text("[" * 200_000)
    with pytest.raises(InputError, match="nested too deep"):
        bccm.load_model(path)


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


class ParserWithoutMemory:
    Parse = failing(expat.ExpatError("out of memory: line 1, column 0"))


TOKENIZER_ERROR = pd.errors.ParserError("Error tokenizing data. C error: out of memory")


@pytest.mark.parametrize(
    ("name", "target", "replacement"),
    [
        ("hidden_sheet.xlsx", "openpyxl.load_workbook", failing(MemoryError())),
        ("hidden_sheet.xlsx", "openpyxl.load_workbook", failing(OSError(errno.ENOMEM, "no memory"))),
        ("licensees.csv.zip", "zipfile.ZipExtFile.read", failing(zlib.error("Error -4 while decompressing"))),
        ("licensees.csv.zip", "pandas.read_csv", failing(TOKENIZER_ERROR)),
        ("graphml_key_for_all.graphml", "xml.parsers.expat.ParserCreate", ParserWithoutMemory),
    ],
)
def test_a_lack_of_memory_is_not_damage(monkeypatch, capsys, name, target, replacement):
    monkeypatch.setattr(target, replacement)
    with pytest.raises(MemoryError):
        bccm.read_graph(FILES / name, False)
    assert main(["fit", str(FILES / name), "--undirected"]) == 1
    assert "too little memory" in capsys.readouterr().err


def test_the_work_on_titles_grows_with_their_number(tmp_path, monkeypatch):
    simplified, title_key = [], records.title_key
    monkeypatch.setattr(records, "title_key", lambda title: simplified.append(title) or title_key(title))
    (path := tmp_path / "g.csv").write_text("source,target,weight" + "," * 200 + "note\na,b,2\n")
    assert size(bccm.read_graph(path, True)) == (2, 2)
    assert len(simplified) < 10 * 200
