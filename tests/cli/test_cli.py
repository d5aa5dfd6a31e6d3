import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import termios
from functools import partial
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bccm
from bccm.cli import main
from bccm.cli.arguments import _COMMANDS

FIT = "edges.csv --directed --labels teams.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copytree(Path(__file__).parent.parent.parent / "docs/example", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        code, (out, err) = main(command.split()), capsys.readouterr()
        assert code == status, err
        return json.loads(out) if "--json" in command and not status else out + err

    return run


@pytest.mark.slow
def test_every_example_in_the_help_runs(run):
    for name, (_, examples) in _COMMANDS.items():
        for example in examples:
            assert run(f"{name} {example} --samples 9" if name == "test" else f"{name} {example}")
    assert Path("network.png").read_bytes().startswith(b"\x89PNG")
    assert bccm.read_graph("sample.graphml").n_edges == 600


def test_fit_agrees_with_python_and_says_what_it_read(run):
    graph = bccm.read_graph("edges.csv", True)
    model = bccm.fit(graph, Path("teams.csv"), "in_block", convention="paper")
    record = run(f"fit {FIT} --blocks in_block --convention paper --json")
    assert record.items() >= {"vertices": 30, "edges": 600, **model.scores()}.items()
    assert (
        "30 vertices, 600 edges, directed, no self-loops (source 'from', target 'to', count 'count')"
        in run(f"fit {FIT}")
    )


def test_save_sample_and_score(run):
    fitted = run(f"fit {FIT} --save model.gz --json")
    assert run("score model.gz edges.csv --json")["log_probability"] == pytest.approx(
        fitted["log_likelihood"]
    )
    assert (
        run("sample model.gz --seed 3").split("bccm:")[0] == run(f"sample {FIT} --seed 3").split("bccm:")[0]
    )
    run("sample model.gz --seed 3 --edges 50 -o small.csv")
    assert run("score model.gz small.csv --json").items() >= {"edges": 50, "possible": True}.items()
    Path("loop.csv").write_text("design-1,design-1\n")
    assert run("score model.gz loop.csv --json") == {"edges": 1, "log_probability": None, "possible": False}


@pytest.mark.slow
def test_detect_writes_labels_that_fit_reads(run):
    found = run("detect edges.csv --directed --seed 0 -o found.csv --json")
    assert run("fit edges.csv --directed --labels found.csv --json")["bic"] == pytest.approx(found["bic"])
    assert Path("found.csv").read_text().startswith("vertex,block,probability\n")
    ranked = run("compare edges.csv --directed --labels departments.csv found.csv --json")
    assert [row["partition"] for row in ranked] == ["found", "departments"]


def test_overdispersed_counts_on_the_command_line(run):
    nx.write_graphml(nx.karate_club_graph(), "club.graphml")
    club = "club.graphml --attribute club"
    assert "--family polya" in run(f"fit {club}")
    assert run(f"fit {club} --family polya --save m.json --json")["dispersion"] > 2
    tested = run(f"test {club} --seed 0 --samples 19")
    assert all(
        text in tested
        for text in ("Permutation test", "Trust the permutation test", "warning: The counts vary")
    )
    assert run("test m.json --kind permutation --seed 0 --samples 19 --json")["p_value"] == 0.05
    rows = run("check m.json --seed 0 --samples 39 -o check.csv --json")["rows"]
    assert rows[0].items() >= {"statistic": "occupied dyads", "observed": 78, "verdict": "fits"}.items()
    assert Path("check.csv").read_text().startswith("statistic,observed")


def test_tests_as_json(run):
    assert run(f"test {FIT} --seed 1 --samples 19 --json")["p_value"] == 0.05
    assert "regular degrees against" in run("test edges.csv --directed --seed 1 --samples 9")
    links = run(f"test {FIT} --kind links --dyad field-4 design-2 --json")
    assert "hypergeometric" in links["method"]
    assert [row["observed"] for row in links["rows"]] == [2]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit edges.csv", "edges.csv: the file does not say whether it is directed"),
        ("fit absent.csv --directed", "absent.csv: cannot be read"),
        ("fit edges.csv --directed --undirected", "contradict"),
        ("fit edges.csv --directed --count size", "no column 'size'"),
        (f"fit {FIT} --save edges.csv", "would overwrite"),
        (f"fit {FIT} --save teams.csv/model.json", "cannot be written"),
        (f"plot {FIT} -o figure.doc", "a figure is written as"),
        (f"sample {FIT} -o sample.doc", "a graph is written as"),
        (
            "test edges.csv --directed --labels departments.csv --null-labels teams.csv",
            "simpler model goes first",
        ),
        ("compare edges.csv --directed", "nothing to compare"),
        ("score edges.csv edges.csv", "not a saved model"),
    ],
)
def test_mistakes_get_a_message_and_a_status(run, command, message):
    before = Path("edges.csv").read_bytes()
    assert message in run(command, status=1)
    assert Path("edges.csv").read_bytes() == before


@pytest.mark.slow
def test_a_terminal_shows_progress(run):
    terminal, attached = pty.openpty()
    termios.tcsetwinsize(attached, (24, 80))
    command = [sys.executable, "-m", "bccm", "test", *FIT.split(), "--samples", "100000", "--cores", "1"]
    # Started in the background, the tests would hand down an ignored Ctrl-C.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=attached, preexec_fn=listen) as process:
        os.close(attached)
        seen = b""
        while b"/100000" not in seen:
            seen += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
    assert b"bootstrap" in seen
    assert process.returncode == 130


@pytest.mark.slow
def test_people_see_blocks_from_one_and_files_keep_them_from_zero(run):
    text = run("detect edges.csv --directed --seed 0 -o found.csv --save found.json")
    assert re.search(r"\n +1 +2 +3 +4\n", text)
    assert set(bccm.read_labels("found.csv").values()) == set("0123")
    run("report edges.csv --directed --write-labels shown.csv")
    in_files, shown = bccm.read_labels("found.csv"), bccm.read_labels("shown.csv")
    key = re.search(r"call them (.*)\.", text)[1].split(", ")
    assert {name: key[int(block) - 1] for name, block in shown.items()} == in_files
    assert re.search(r"\n +4 +4 ", run("test found.json --kind intervals --samples 9 --seed 0 -o omega.csv"))
    assert Path("omega.csv").read_text().splitlines()[1].startswith("0,0,")
    assert re.search(r"\n +0 +1 +2 +3\n", run("fit edges.csv --directed --labels found.csv"))


def test_messages_name_flags_and_no_python_arguments(run):
    nx.write_graphml(nx.karate_club_graph(), "club.graphml")
    texts = [
        run("fit club.graphml"),
        run("test club.graphml --attribute club --samples 9"),
        run("fit club.graphml --blocks directed", 1),
        run("fit edges.csv --directed --vertices people.csv --attribute site", 1),
        run("detect club.graphml --n-blocks 13 --seed 0 --restarts 1"),
    ]
    assert all(re.search(r"--[a-z]+", text) for text in texts)
    assert [found for text in texts for found in re.findall(r"\w+=\S+|\w\(\)", text)] == []


def test_cross_validation_agrees_with_python(run):
    rows = run(f"compare {FIT} departments.csv --algorithm leiden --cross-validate --folds 3 --seed 2 --json")
    labels = {name: Path(f"{name}.csv") for name in ("teams", "departments")}
    table = bccm.cross_validate(bccm.read_graph("edges.csv", True), labels, ["leiden"], 3, 2)
    assert {row["partition"]: row["gain"] for row in rows} == pytest.approx(table.gain.to_dict())
    assert [row["partition"] for row in rows] == table.index.tolist()
    assert {"aic", "std_error", "auc"} <= set(rows[0])
    assert "--folds needs --cross-validate" in run(f"compare {FIT} --folds 3", 1)
    assert "takes no --covariate" in run(f"compare {FIT} --cross-validate --covariate reciprocity", 1)
    assert "set --folds " in run(f"compare {FIT} --cross-validate --folds 900", 1)


def test_predict_lists_pairs_that_score_the_same_when_read_back(run):
    assert "The score is the probability" in run("predict edges.csv --directed --top 12 --seed 0 -o top.csv")
    expected = bccm.predict_links(bccm.read_graph("edges.csv", True), top=12, seed=0).to_dict("records")
    again = run("predict edges.csv --directed --pairs top.csv --seed 0 --json")["pairs"]
    assert again == [row | {"score": pytest.approx(row["score"])} for row in expected]
    Path("bad.csv").write_text("source,target\nfield-4,field-2\nfield-4,Zed\n")
    message = run("predict edges.csv --directed --pairs bad.csv", 1)
    assert "bad.csv: line 3, 'target': the graph has no vertex 'Zed'" in message
    assert "would overwrite" in run("predict edges.csv --directed --pairs top.csv -o top.csv", 1)
    assert "--top does not apply" in run("predict edges.csv --directed --pairs top.csv --top 3", 1)


def test_score_predicts_a_graph_with_new_vertices(run):
    run(f"fit {FIT} --save model.json")
    Path("next.csv").write_text(
        "\n".join([*Path("edges.csv").read_text().splitlines()[::2], "Zed,field-4,2"])
    )
    record = run("score model.json next.csv --json")
    assert (record["possible"], record["log_probability"]) == (False, None)
    assert (record["prediction"]["new_vertices"], record["prediction"]["gain"] > 20) == (["Zed"], True)
    assert "New vertices, which are not scored: 1 (Zed)" in run("score model.json next.csv")
    assert (
        "predict this graph better than"
        in run("score model.json next.csv").partition("bccm: ")[0].splitlines()[-1]
    )
    Path("strangers.csv").write_text("from,to\na,b\n")
    assert "strangers.csv: " in run("score model.json strangers.csv", 1)


def test_agree_is_igraphs_comparison_on_the_shared_names(run):
    teams, departments = (bccm.read_labels(f"{name}.csv") for name in ("teams", "departments"))
    codes = [pd.factorize(pd.Series(each)[list(teams)])[0].tolist() for each in (teams, departments)]
    record = run("agree teams.csv departments.csv --json")
    for method in ("nmi", "adjusted_rand"):
        assert record[method] == pytest.approx(igraph.compare_communities(*codes, method=method))
    assert (record["blocks"], record["share_in_commonest"][0]) == ([4, 2], 1)

    run(f"fit {FIT} --save model.json")
    rows = [f"{name},{departments[name]},x{team}" for name, team in reversed(list(teams.items())[1:])]
    Path("people.csv").write_text("\n".join(["name,department,team", *rows, "Zed,none,none"]))
    record = run("agree model.json people.csv --label-column team --json")
    assert (record["adjusted_rand"], record["vertices"]) == (1, 29)
    assert (record["only_in_first"], record["only_in_second"]) == ([next(iter(teams))], ["Zed"])
    assert "in 5 and 3 blocks" in run(
        "agree people.csv people.csv --label-column team --label-column department"
    )
    Path("others.csv").write_text("name,block\na,1\nb,2\n")
    assert "share fewer than two vertices" in run("agree teams.csv others.csv", 1)


def test_two_mode_models_do_not_agree_just_by_their_sides(run):
    graph = bccm.as_graph(nx.davis_southern_women_graph(), two_mode=True)
    bccm.fit(graph, graph.sides).save("sides.json")
    bccm.fit(graph, graph.sides * 2 + np.arange(32) % 2).save("halves.json")
    assert run("agree sides.json halves.json --json")["adjusted_rand"] == pytest.approx(0)
