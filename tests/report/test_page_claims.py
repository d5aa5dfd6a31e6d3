"""A page claims no more than its data show, and speaks in the data's own terms."""

import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import planted

import bccm
from bccm.cli import main
from bccm.prediction.forecast import Gain
from bccm.report.analysis.block_checks import BlockChecks

FILES = Path(__file__).parents[1] / "files"
EXAMPLE = Path(__file__).parents[2] / "docs/example"
CONFOUNDED = f"--undirected --count count --vertices {FILES / 'confounded.people.csv'}"
pytestmark = pytest.mark.slow


def test_a_complete_table_of_noise(page_of):
    answers, page = page_of(
        FILES / "complete.csv", "--directed --count count --time year --start 2020 --covariate reciprocity"
    )
    table = pd.read_csv(FILES / "complete.csv").query("year >= 2020")
    assert answers["found"].startswith("None:")
    assert f"{table.groupby(['source', 'target'])['count'].sum().median():,.0f}" in page
    assert "returned" not in answers["misfit"]
    assert "ties start" not in answers["covariates"]
    assert "may be missing?" not in page


def test_a_covariate_is_judged_given_the_attributes(page_of):
    answers, page = page_of(
        FILES / "confounded.csv", f"{CONFOUNDED} --attribute party --covariate column:similarity"
    )
    assert answers["covariates"] == (
        "There is no sign of an effect of “similarity”. Held fixed: each vertex's activity and “party”."
    )
    assert "further columns: " in page
    assert "not used" not in page


def test_an_effect_is_given_over_a_step_that_occurs(page_of):
    answers, _ = page_of(FILES / "confounded.csv", f"{CONFOUNDED} --covariate column:coded")
    assert re.match(
        r"More flow goes with “coded” × 6\.1\d \(\S+ to \S+\) from 0.1 to 1\.", answers["covariates"]
    )


def test_given_labels_do_not_pay_for_having_many_values(tmp_path):
    rng = np.random.default_rng(0)
    fine, coarse = np.arange(240) % 24, rng.integers(2, size=240)
    rates = 0.04 * np.where(fine[:, None] == fine, 6, 1) * np.where(coarse[:, None] == coarse, 1.6, 1)
    counts = np.triu(rng.poisson(rates), 1)
    partitions = {"coarse": coarse, "fine": fine}
    graph = bccm.as_graph(counts + counts.T, directed=False)
    assert bccm.fit(graph, fine).log_evidence < bccm.fit(graph, coarse).log_evidence
    answers = bccm.write_report(graph, tmp_path / "page.html", partitions=partitions, cores=1)
    assert "the strongest first: “fine” and “coarse”." in answers["given"]


@pytest.mark.parametrize(
    ("held_out", "rewired", "sentence"),
    [
        (Gain(1.0, 4.0), 0.0, "None that can be relied on"),
        (Gain(90.0, 4.0), 1e4, "also finds blocks in a rewired copy"),
    ],
)
def test_blocks_that_fail_a_check_are_not_called_clear(tmp_path, monkeypatch, held_out, rewired, sentence):
    monkeypatch.setattr(
        "bccm.report.analysis.dataset_analysis.BlockChecks",
        lambda evidence, *_: BlockChecks(evidence, held_out, rewired),
    )
    answers = bccm.write_report(nx.ring_of_cliques(3, 8), tmp_path / "page.html", cores=1)
    assert sentence in answers["found"]
    assert not re.search("clear evidence|are placed", answers["found"])
    assert "The model is Wallenius' urn with no blocks" in (tmp_path / "page.html").read_text().replace(
        "&#39;", "'"
    )


@pytest.mark.parametrize(("name", "seed"), [("radoslaw_email", 0), ("dnc_temporalGraph", 5)])
def test_blocks_that_only_hubs_make_are_doubted(further_networks, tmp_path, name, seed):
    from bccm.inference.rewiring import without_blocks

    graph = without_blocks(bccm.read_graph(further_networks / f"{name}.rda"), np.random.default_rng(seed))
    assert bccm.write_report(graph, tmp_path / "page.html", cores=1)["found"].startswith("None")


def test_a_vertex_without_edges_and_only_louvain(tmp_path):
    from bccm.report.analysis.dataset import Dataset
    from bccm.report.writing import write_page

    entry = {"path": str(EXAMPLE / "edges.csv"), "directed": True, "vertices": str(EXAMPLE / "people.csv")}
    for partitions in ({"team": {"attribute": "team"}}, {}):
        more = {"algorithms": ["louvain"], "missing": "block", "partitions": partitions}
        analysis, sections = write_page(
            Dataset.from_entry("office", entry | more, 0), tmp_path / "page.html", 1, False
        )
        assert not analysis.graph.has_edges.all()
        assert not any("not answered" in each.answer for each in sections)
        assert set(analysis.model("louvain").labels) == set(
            analysis.model("louvain").labels[analysis.graph.has_edges]
        )


def test_a_bad_covariate_is_refused_before_the_search(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(
        "bccm.report.analysis.in_process._analyse_graph", lambda *_: pytest.fail("it searched")
    )
    command = (
        f"report {FILES / 'confounded.csv'} {CONFOUNDED} --covariate same:absent -o {tmp_path / 'page.html'}"
    )
    assert main(command.split()) == 1
    assert "absent" in capsys.readouterr().err
    assert not (tmp_path / "page.html").exists()


def test_amounts_keep_their_unit_and_untitled_columns_are_called_columns(page_of, tmp_path):
    source, target, count = planted(30, 900, 2, loops=False)[0].edges()
    table = pd.DataFrame({"source": source, "target": target, "flow": count * 100.5})
    table.loc[7, "flow"] = 38386
    table.to_csv(tmp_path / "flows.csv", index=False)
    (tmp_path / "places.csv").write_text("".join(f"{v},{'ab'[v % 2]}\n" for v in range(30)))
    flags = f"--directed --count flow --unit 100 --vertices {tmp_path / 'places.csv'} --attribute 2"
    answers, _ = page_of(tmp_path / "flows.csv", flags)
    assert "a weight of 38,386" in answers["ties"]
    assert "edges" not in answers["read"]
    assert "“column 2”" in answers["given"]


def test_write_report_gives_the_commands_page(page_of, tmp_path):
    flags = f"--directed --labels {EXAMPLE / 'teams.csv'}"
    answers, page = page_of(EXAMPLE / "edges.csv", flags)
    path = tmp_path / "python.html"
    assert (
        bccm.write_report(EXAMPLE / "edges.csv", path, labels=EXAMPLE / "teams.csv", directed=True, cores=1)
        == answers
    )
    assert path.read_text("utf-8").count("<img") == page.count("<img") > 3
    with pytest.raises(TypeError, match="colour"):
        bccm.write_report(EXAMPLE / "edges.csv", path, colour="red")


def test_the_stages_show_on_a_terminal(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    bccm.write_report(
        FILES / "few_heavy_ties.csv", tmp_path / "page.html", directed=False, count="count", unit=1
    )
    assert re.search(r"What blocks were found\?.* \d+/\d+", capsys.readouterr().err)


def test_a_nearly_complete_graph_and_labels_that_only_just_matter(tmp_path):
    counts = np.random.default_rng(0).poisson(3, (40, 40)) * (1 - np.eye(40, dtype=int))
    null = bccm.fit(counts)
    coins = np.random.default_rng(1).integers(2, size=(200, 40))
    lucky = next(
        each
        for each in coins
        if 0.01 < bccm.permutation_test(null, bccm.fit(counts, each), 999, 0).p_value < 0.04
    )
    answers = bccm.write_report(counts, tmp_path / "page.html", labels=lucky, cores=1)
    assert answers["given"].endswith("so that could still be chance.")
    assert answers["missing"].endswith("the scores give only an order.")


@pytest.mark.parametrize("noise", [0, 0.2])
def test_a_slight_excess_on_a_heavy_tie_does_not_stand_out(noise):
    from bccm.report.analysis.dataset import Dataset
    from bccm.report.analysis.in_process import analyse
    from bccm.report.page.section import Section
    from bccm.report.page.ties import which_ties_surprise

    def stands_out(seed, factor):
        rng = np.random.default_rng([seed, 18])
        rates = 30 * np.outer(*rng.lognormal(size=(2, 18))) * rng.lognormal(0, noise, (18, 18))
        rates[0, 1] *= factor
        counts, section = rng.poisson(rates) * (1 - np.eye(18, dtype=int)), Section("ties", "")
        dataset = Dataset.from_entry("flows", {"path": None, "directed": True, "algorithms": []}, 0)
        which_ties_surprise(analyse(dataset, 1, counts), section)
        return bool(re.match(r"\d+ ties? stands? out", section.answer))

    assert not any(stands_out(seed, 1) for seed in range(6))
    assert sum(stands_out(seed, 10) for seed in range(6)) >= 3
