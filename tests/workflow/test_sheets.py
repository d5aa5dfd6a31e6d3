"""Sample sheets, patterns and recipes, apart from the workflow."""

import re

import numpy as np
import openpyxl
import pytest
from checkouts import OFFICE, ROOT
from scipy import stats

import bccm
from workflow.reproduction.config.checking import checked_config
from workflow.reproduction.config.conflicts import unused_seeds
from workflow.reproduction.generate.planted import planted_graph
from workflow.reproduction.planning.studies import plan_studies

ROWS = [
    ["name", "path", "directed", "title"],
    ["Zürich", "a.csv", "TRUE", "one, two"],
    ["karate", "", "", ""],
]
RECIPE = {"block_sizes": [2, 3], "block_weights": [[1, 0.5], [0, 2]], "edges": 50}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b.x.csv.gz", "labels.csv"):
        (tmp_path / name).write_text("")
    return tmp_path


def networks(study, **config):
    planned = plan_studies(checked_config({"studies": {"s": study}, **config}))["s"].networks
    return {each.dataset.name: each for each in planned.values()}


def as_text(delimiter, end="\r\n"):
    return "".join(delimiter.join(f'"{c}"' if "," in c else c for c in row) + end for row in ROWS)


def workbook(folder):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append([True if cell == "TRUE" else cell or None for cell in row])
    book.save(folder / "book.xlsx")
    return (folder / "book.xlsx").read_bytes()


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "content",
    [
        as_text(",", "\n").encode(),
        as_text(",").encode("utf-8-sig"),
        as_text(";").encode("cp1252"),
        as_text("\t").encode("utf-16"),
        ("sep=;\n" + as_text(";", ";;\r") + ";;;;;\r").encode(),
        ("# note, with commas\n" + as_text("\t").replace("name", " Name ")).encode(),
        as_text(";").replace("TRUE", "WAHR").encode(),
        workbook,
    ],
)
def test_a_sheet_however_it_was_saved(folder, content):
    (folder / "sheet").write_bytes(content(folder) if callable(content) else content)
    found = networks({"networks": "sheet"})
    assert (list(found), found["Zürich"].dataset.read_options) == (["Zürich", "karate"], {"directed": True})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,pth\na,a.csv", "row 1, column 2: 'pth' is no column of a sample sheet; did you mean path?"),
        ("name,path,path\na,a.csv,a.csv", "row 1, column 3: 'path' is given twice"),
        ("name,path\na,a.csv,x", "row 2, column 3: 'x' stands under no title"),
        ("name,path\n", "needs a row of titles"),
        ('name,path\na,"a.csv\nb,b.csv', "quotation mark"),
        ("name,path\na,a.csv\n\nb,absent.csv", "row 4, column path: there is no file 'absent.csv'"),
        ("name,path\na,a.csv\nA,a.csv", "row 3, column name: 'A' is also the name of s.csv, row 2"),
        ("name\nkarat", "row 2, column name: without path or url"),
        ("name,title\n,x", "row 2, column name: is empty"),
        ("name,path,directed\na,a.csv,maybe", "row 2, column directed: 'maybe'"),
        ("name,path,unit\na,a.csv,-1", "row 2, column unit: unit must be"),
        ("name,path,start\na,a.csv,3", "row 2, column start: start needs time"),
        ("name,url\na,http://127.0.0.1/a", "row 2, column sha256"),
        (f"name,path,url,sha256\na,a.csv,http://127.0.0.1/a,{'0' * 64}", "row 2, column url: give either"),
        ("name,partition.p\nkarate,absent.csv", "row 2, column partition.p: there is no file"),
        ("name,partition.louvain\nkarate,Faction", "row 2, column partition.louvain: the name is taken"),
    ],
)
def test_a_fault_is_named_by_row_and_column(folder, text, message):
    (folder / "s.csv").write_text(text)
    with pytest.raises(bccm.InputError, match=re.escape(message)):
        networks({"networks": "s.csv"})


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({}, "studies.s: needs either networks or synthetic"),
        ({"networks": "*.gml"}, "studies.s.networks: no file is or matches"),
        ({"networks": "."}, "is a folder"),
        ({"synthetic": RECIPE, "directed": True}, "studies.s.directed: is for files"),
        ({"synthetic": RECIPE | {"block_sizes": [5]}}, "block_weights: needs 1 rows"),
        ({"synthetic": RECIPE | {"block_weights": [[0, 0], [0, 0]]}}, "needs a weight above 0"),
        ({"synthetic": RECIPE | {"exponent": 2}}, "needs activities: power_law"),
    ],
)
def test_a_fault_of_the_study(study, message):
    with pytest.raises(bccm.InputError, match=re.escape(message)):
        networks(study)


def test_a_pattern_names_files_by_their_stems():
    assert list(networks({"networks": "[ab].*"})) == ["a", "b.x"]
    assert list(networks({"networks": "b.x.csv.gz"})) == ["b.x"]


def test_a_decimal_comma_is_read_unless_it_may_part_thousands(folder):
    (folder / "s.csv").write_text("name;unit\nkarate;0,5")
    assert networks({"networks": "s.csv"})["karate"].dataset.read_options == {"unit": "0.5"}
    (folder / "s.csv").write_text("name;unit\nkarate;1,000")
    with pytest.raises(bccm.InputError, match="column unit"):
        networks({"networks": "s.csv"})


def test_cells_come_before_a_data_sets_keys_and_those_before_the_studys(folder):
    (folder / "s.csv").write_text("name,path,binary,partition.p\noffice,,false,team\nother,a.csv,,labels.csv")
    office = {"path": str(ROOT / OFFICE["path"]), "directed": True, "binary": True}
    found = networks({"networks": "s.csv", "directed": False}, datasets={"office": office})
    assert [(each.dataset.read_options, each.dataset.partitions) for each in found.values()] == [
        ({"directed": True, "binary": False}, {"p": {"attribute": "team"}}),
        ({"directed": False}, {"p": {"path": "labels.csv"}}),
    ]


def test_a_mirror_serves_the_corpus_and_no_address_of_the_users(folder):
    jazz = plan_studies(checked_config({}))["corpus"].networks["studies/corpus/jazz"].download
    (folder / "s.csv").write_text(f"name,url,sha256\njazz,http://127.0.0.1:9/jazz.rda,{jazz.sha256}")
    own = networks({"networks": "s.csv"})["jazz"].download
    assert (jazz.is_mirrored, own.is_mirrored, own.is_optional, own.path == jazz.path) == (
        True,
        False,
        False,
        False,
    )


def test_seeds_that_nothing_uses_are_named():
    assert list(unused_seeds(checked_config({}))) == []
    [warning] = unused_seeds(checked_config({"paper": {"seeds": {"leiden": 5}}}))
    assert "leiden have no effect" in warning


@pytest.mark.parametrize("activities", ["exponential", "constant", "power_law"])
def test_edges_fall_on_dyads_as_in_the_papers_table_1(activities):
    graph, labels = planted_graph(**RECIPE | {"edges": 10**5}, activities=activities)
    weights = np.array(RECIPE["block_weights"])[np.ix_(labels - 1, labels - 1)]
    weights *= graph.attributes["activity"].astype(float)[:, None]
    counts, is_possible = graph.to_numpy(), weights > 0
    assert counts[is_possible].sum() == 10**5
    assert stats.chisquare(counts[is_possible], weights[is_possible] / weights.sum() * 10**5).pvalue > 1e-3


def test_the_laws_of_the_activities():
    def drawn(law, **more):
        return planted_graph([20_000], [[1]], 1, law, **more)[0].attributes["activity"].astype(float)

    assert stats.kstest(drawn("exponential"), "expon").pvalue > 1e-3
    assert np.mean(drawn("power_law", exponent=2.5) == 1) == pytest.approx(stats.zipf.pmf(1, 2.5), abs=0.01)
