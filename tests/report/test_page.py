"""`bccm report`: its sentences must be true of graphs whose truth is known."""

import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import bursty, planted

import bccm
from bccm.cli import main

pytestmark = pytest.mark.slow


@pytest.fixture
def report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def report(graph, flags="", status=0, **columns):
        bccm.write_graph(bccm.as_graph(graph), "g.graphml")
        if columns:
            names = bccm.read_graph("g.graphml").names
            pd.DataFrame({"name": names, **columns}).to_csv("people.csv", index=False)
            flags += " --vertices people.csv"
        assert main(["report", "g.graphml", "--json", "--cores", "1", *flags.split()]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out)["answers"]

    return report


def test_planted_blocks_in_bursts(report):
    graph, labels = bursty(120, 1200, 4, inside=15, loops=False)
    rng = np.random.default_rng(1)
    columns = {
        "team": labels,
        "wing": labels // 2,
        "coin": rng.integers(2, size=120),
        "age": rng.integers(20, 60, 120),
    }
    answers = report(graph, "--attribute team wing coin --covariate same:team difference:age", **columns)
    assert answers["bursts"].startswith("Yes")
    assert "first: “team” and “wing”. The first already implies “wing”." in answers["given"]
    assert answers["given"].endswith("no sign of an effect of “coin”.")
    assert answers["covariates"].startswith("More flow goes with “same team” × 14.")
    assert "no sign of an effect of “difference age”." in answers["covariates"]
    assert "“wing” and “coin”; but not “team”" in answers["covariates"]
    doubt, description = answers["found"].split(". There are ")
    assert re.search(r"better than no blocks \(\+\d+ ± \d+ nats\), but .* than “team”", doubt)
    assert description.startswith("4 blocks, with clear evidence")


def test_blocks_that_predict_best_are_described_first(report):
    graph, labels = planted(80, 900, 4, inside=15, loops=False)
    answers = report(graph, "--attribute wing --folds 3 --top 4", wing=labels // 2)
    assert re.match(
        r"4 blocks, .* pairs better than no blocks \(.*\), and better than “wing”", answers["found"]
    )
    source, target = map(int, re.findall(r"“(\d+)”", answers["missing"]))
    assert (labels[source] == labels[target], graph.counts_at(np.array([source]), np.array([target]))) == (
        True,
        0,
    )
    page = Path("report.html").read_text("utf-8")
    assert "dealt into 3 folds" in page
    assert page.split("The likeliest missing ties")[1].split("</table>")[0].count("<tr") == 1 + 4


def test_the_missing_ties_are_chosen_among_given_pairs_that_have_none(report):
    graph = planted(40, 300, 2, loops=False, directed=False)[0]
    tied, empty = next(iter(graph.to_networkx().edges)), next(nx.non_edges(graph.to_networkx()))
    Path("pairs.csv").write_text("source,target\n{},{}\n{},{}\n".format(*tied, *empty))
    answers = report(graph, "--pairs pairs.csv --folds 5000")
    assert "that were asked for is “{}” with “{}”".format(*empty) in answers["missing"]
    assert "was not tested: each of 5,000 folds needs a tied pair" in answers["found"]


def test_noise_has_no_blocks_though_louvain_finds_some(report):
    answers = report(planted(80, 400, 1, directed=False)[0], "--algorithm louvain")
    assert [answers[key].split()[0] for key in ("bursts", "found", "ties")] == ["No:", "None:", "None"]


def test_a_planted_tie_is_the_most_surprising(report):
    source, target, count = planted(60, 600, 1, loops=False)[0].edges()
    graph = bccm.Multigraph.from_edges(
        [*source, 7], [*target, 9], [*count, 25], names=[f"v{k}" for k in range(60)]
    )
    answers = report(graph)
    assert "Most surprising is “v7” to “v9”" in answers["ties"]
    assert answers["misfit"].startswith("The largest count is 26; the model expects at most")


def test_flows_are_not_missed(report):
    graph, labels = planted(60, 1500, 3, omega=1 + 9 * np.roll(np.eye(3), 1, axis=1) + 4.5 * np.eye(3))
    answers = report(graph, "--attribute team", team=labels)
    assert (answers["bursts"][:2], answers["given"], answers["found"].split("There are ")[1][:8]) == (
        "No",
        "“team” matters.",
        "3 blocks",
    )
    assert "set --blocks directed" in report(graph, "--blocks symmetric")["read"]


def test_a_forced_urn_does_not_hide_the_bursts(report):
    assert report(bursty(40, 200, 1)[0], "--family wallenius")["bursts"].startswith("Yes")


def test_loops_small_units_and_labels_that_cannot_be_shuffled(report):
    rng = np.random.default_rng(0)
    pay = rng.integers(20, 90, 50) * 1000
    counts = np.triu(rng.poisson(np.exp(-np.abs(pay[:, None] - pay) / 1e5)), 1)
    answers = report(
        counts + counts.T,
        "--attribute id --covariate difference:pay",
        pay=pay,
        id=[f"p{k}" for k in range(50)],
    )
    assert answers["given"] == "There is nothing to test in “id”."
    numbers = re.search(
        r"\((\S+) to (\S+)\) from (\S+) to (\S+) \(the middle", answers["covariates"]
    ).groups()
    low, high, start, end = (float(each.replace(",", "")) for each in numbers)
    assert low < np.exp(-(end - start) / 1e5) < high
    answers = report(counts + counts.T + 20 * np.eye(50, dtype=int))
    assert answers["bursts"].startswith("Only through the loops")
    assert not re.search(r"(“\d+”) with \1", answers["ties"])


def test_two_modes(report):
    labels = ["early"] * 9 + ["late"] * 9 + ["first"] * 7 + ["second"] * 7
    answers = report(
        nx.davis_southern_women_graph(), "--attribute when side", when=labels, side=[0] * 18 + [1] * 14
    )
    assert answers["read"].startswith("18 + 14 vertices")
    assert answers["given"] == "“when” matters. There is nothing to test in “side”."


def test_a_question_without_an_answer_costs_no_other(report, monkeypatch):
    def refuse(*_):
        raise bccm.InputError("no")

    monkeypatch.setattr("bccm.report.analysis.dataset_analysis.score_links", refuse)
    answers = report(nx.karate_club_graph())
    assert "not answered" in answers["missing"]
    assert "2 blocks, with clear evidence" in answers["found"]


@pytest.mark.parametrize(
    "graph", [nx.path_graph(2), nx.star_graph(4), nx.complete_graph(3), nx.Graph([(0, 0), (1, 1)])]
)
def test_tiny_graphs(report, graph):
    assert not any("not answered" in answer for answer in report(graph).values())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o page.pdf", "written as .html"),
        ("--labels absent.csv", "absent.csv: there is no such file"),
        ("--attribute absent", "no vertex attribute 'absent'"),
    ],
)
def test_refusals(report, flags, message):
    assert message in report(nx.path_graph(3), flags, 1)


def test_blocks_that_subdivide_or_join_the_given_groups(report, tmp_path):
    graph = nx.ring_of_cliques(24, 7)
    graph.add_node(168)
    answers = report(graph, "--attribute wing --write-labels labels.csv", wing=np.arange(169) // 56 % 3)
    assert answers["found"].startswith("24 blocks")
    assert "and subdivide it: 100% of the vertices" in answers["found"]
    page = (tmp_path / "report.html").read_text()
    assert all(text in page for text in ("coarser levels", "sorted by block", "it leaves standing"))
    last = pd.read_csv("labels.csv").iloc[-1]
    assert (last.wing, np.isnan(last.bccm)) == (0, True)
    answers = report(nx.ring_of_cliques(3, 12), "--attribute half", half=np.arange(36) // 6)
    assert "They join its groups: 100% of the vertices" in answers["found"]


def test_a_page_says_if_its_probabilities_rest_on_one_run(report, monkeypatch):
    monkeypatch.setattr("bccm.detection.pooling._RUNS_UP_TO", {})
    assert "That rests on one run" in report(nx.ring_of_cliques(3, 8))["found"]
