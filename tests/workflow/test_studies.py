"""Studies, run for real."""

import csv
import os

import networkx as nx
import pytest
from checkouts import NASTY, OFFICE, ROOT, Checkout, offline

import bccm
from bccm.core.comparison import Comparison
from workflow.reproduction.fit.study_results import StudyResults
from workflow.reproduction.load.paper_networks import PAPER_NETWORKS

pytestmark = pytest.mark.slow
NO_SHIPPED = {"corpus": None, "three_blocks_repeated": None}
RECIPE = {"block_sizes": [12, 8], "block_weights": [[1, 0.02], [0.02, 1]], "edges": 900, "graphs": 2}
SHEET = [
    ["name", "path", "directed", "partition.teams", "credit"],
    ["office", OFFICE["path"], "true", OFFICE["partitions"]["teams"], "Made up"],
    [NASTY, "two.gml", "", "side", NASTY],
    ["karate", "", "", "Faction", ""],
]


def write_sheet(checkout, rows):
    with open(checkout.folder / "sheet.csv", "w", newline="") as stream:
        csv.writer(stream).writerows(rows)


@pytest.fixture(scope="module")
def study_run(shared_run):
    def build(folder):
        studies = {
            "mine": {"networks": "sheet.csv", "seeds": {"louvain": 2}},
            "drawn": {"synthetic": RECIPE, "algorithms": ["leiden", "bccm"], "convention": "standard"},
        }
        checkout = Checkout.fresh(folder, {"studies": NO_SHIPPED | studies})
        graphs = {"apart": nx.caveman_graph(2, 5), "joined": nx.barbell_graph(5, 0)}
        for name, graph in graphs.items():
            nx.set_node_attributes(graph, {vertex: vertex // 5 for vertex in graph}, "side")
            graph.name = name
        (folder / "two.gml").write_text(
            "\n".join(line for each in graphs.values() for line in nx.generate_gml(each))
        )
        write_sheet(checkout, SHEET)
        checkout.run("studies")
        return checkout

    return shared_run("studies", build)


@pytest.fixture
def studied(study_run, tmp_path):
    return study_run.copy(tmp_path / "copy")


def test_a_sheet_of_the_papers_five_names_gives_table_3(tmp_path, real_data):
    checkout = Checkout.fresh(
        tmp_path, {"studies": NO_SHIPPED | {"five": {"networks": "sheet.csv"}}}, real_data
    )
    write_sheet(checkout, [[name] for name in ("name", *PAPER_NETWORKS)])
    checkout.run("studies")
    for name in ("data_specifications", "clusters", "aic", "bic"):
        assert (
            checkout.text(f"results/studies/five/{name}.csv")
            == (ROOT / f"results/tables/{name}.csv").read_text()
        )


def test_it_writes_nothing_of_the_papers_and_no_page(study_run):
    made = {path.name for top in ("results", "figures") for path in (study_run.folder / top).iterdir()}
    assert made == {"studies", "work", "logs"}
    assert study_run.due("studies") == set()


def test_each_score_is_that_of_its_labels(study_run):
    graph = bccm.read_graph(ROOT / OFFICE["path"], True)
    labels = study_run.rows("results/studies/mine/labels/office.csv")
    runs = [row for row in study_run.rows("results/studies/mine/scores.csv") if row["network"] == "office"]
    assert [(row["partition"], row["seed"]) for row in runs[-3:]] == [
        ("louvain", "0"),
        ("louvain", "1"),
        ("teams", ""),
    ]
    for row in (row for row in runs if row["seed"] != "1"):
        model = bccm.fit(
            graph, {each["vertex"]: each[row["partition"]] for each in labels}, convention="paper"
        )
        assert float(row["aic"]) == pytest.approx(model.aic, abs=1e-4)


def test_a_file_of_two_networks_gives_two_rows_and_names_stay_text(study_run):
    _, apart, joined, karate = study_run.rows("results/studies/mine/aic.csv")
    assert (apart["dataset"], joined["dataset"]) == (f"'{NASTY}.apart", f"'{NASTY}.joined")
    assert (apart["spinglass"], joined["teams"], karate["fast_greedy"]) == (
        "NA",
        joined["louvain"],
        "1736.007",
    )
    [skipped] = (row for row in study_run.rows("results/studies/mine/scores.csv") if row["note"])
    assert (skipped["aic"], "disconnected" in skipped["note"]) == ("", True)
    assert len(list(study_run.folder.glob("results/studies/mine/labels/*.csv"))) == 4
    assert "<script" not in study_run.text("results/studies/mine/data_specifications.md")
    assert "Read with directed: true (office)." in study_run.text(
        "results/studies/mine/data_specifications.md"
    )
    assert "office: Made up." in study_run.text("results/studies/mine/data_specifications.md")


def test_synthetic_runs_are_compared_with_the_planted_blocks(study_run):
    rows = study_run.rows("results/studies/drawn/scores.csv")
    assert [(row["network"], row["partition"]) for row in rows] == [
        (graph, name) for graph in "12" for name in ("leiden", "bccm", "planted")
    ]
    planted = {row["network"]: row["aic"] for row in rows if row["partition"] == "planted"}
    assert [row["nmi"] == "1.00000" for row in rows] == [
        row["aic"] == planted[row["network"]] for row in rows
    ]
    assert len(set(planted.values())) == 2


def test_wins_count_ties_apart_and_given_partitions_do_not_compete():
    aics = [{"a": 1, "b": 2, "own": 0}, {"a": 1, "b": 1, "own": 1}, {"b": 3, "own": 4}, {"own": 1}]
    networks = [
        Comparison("", "", given=["own"], fits={name: {"aic": aic} for name, aic in each.items()})
        for each in aics
    ]
    study = StudyResults("", ["a", "b"], ["own"], "paper", networks, [])
    assert [study.wins(name, "aic") for name in study.partitions] == [(2, 1, 1), (3, 1, 1), (3, 1, 1)]


@pytest.mark.parametrize("flags", [(), ("--rerun-triggers", "mtime")])
def test_only_a_new_or_changed_row_is_computed(studied, flags):
    def due():
        return {job.split("/")[2] for job in studied.due("studies", *flags)} - {"tables", "figure"}

    write_sheet(studied, [SHEET[0], ["new", OFFICE["path"], "false", "", ""], *SHEET[1:]])
    assert due() == {"new"}
    write_sheet(studied, [SHEET[0], [*SHEET[1][:2], "false", *SHEET[1][3:]], *SHEET[2:]])
    assert due() == {"office"}


def test_more_graphs_leave_the_first(studied):
    studies = studied.config["studies"]
    studied.config["studies"] = studies | {"drawn": studies["drawn"] | {"synthetic": RECIPE | {"graphs": 3}}}
    assert {job.split("/")[2] for job in studied.due("studies")} == {"3", "tables", "figure"}


def test_an_unreadable_network_names_its_row_and_the_others_are_kept(studied):
    (studied.folder / "bad.gml").write_text("graph [ node [")
    write_sheet(studied, [*SHEET, ["bad", "bad.gml"], ["good", OFFICE["path"], "true"]])
    output = studied.run("studies", "--keep-going", fails=True)
    assert ("sheet.csv, row 5: data set bad" in output, "Traceback" in output) == (True, False)
    write_sheet(studied, [*SHEET, ["good", OFFICE["path"], "true"]])
    assert studied.due("studies") == {"studies/mine/tables", "studies/mine/figure"}


def test_a_run_that_runs_out_of_time_is_na(studied):
    study = {"networks": str(ROOT / "tests/files/label_prop_stalls.*"), "directed": True, "time_limit": 1}
    studied.config["studies"] = NO_SHIPPED | {"slow": study | {"algorithms": ["label_prop"]}}
    studied.run("studies")
    assert "had not ended after 1 s" in studied.rows("results/studies/slow/scores.csv")[0]["note"]
    assert studied.rows("results/studies/slow/wins.csv")[0]["ran"] == "0"


def test_without_the_corpus_the_run_goes_on_and_says_so(studied):
    sheet = "workflow/studies/corpus.csv"
    (studied.folder / sheet).write_text("".join(studied.text(sheet).splitlines(True)[:3]), "utf-8")
    os.mkdir(mirror := studied.folder / "mirror")
    checkout = Checkout(
        studied.folder, {"studies": {"three_blocks_repeated": None}, "require_data": True}, offline(mirror)
    )
    assert "MISSING DATA SET: 2 networks of the corpus" in checkout.run("studies")
    assert "adjnoun,missing" in checkout.text("results/studies/corpus/aic.csv")
    assert checkout.due("studies") == set()
