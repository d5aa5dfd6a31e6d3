"""A user's data sets in the workflow, and the report that shows them."""

import hashlib
import html
import os
import re
import shutil
import subprocess
from functools import partial

import networkx as nx
import pytest
import yaml
from checkouts import NASTY, OFFICE, ROOT, SMALL

import bccm
from bccm.cli import main
from workflow.reproduction.paths import folder_name

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@pytest.fixture(scope="module")
def user_run(small_run, shared_run):
    return shared_run("user", partial(with_user_datasets, small_run))


def with_user_datasets(small_run, folder):
    checkout = small_run.copy(folder / "a copy")
    graph = nx.disjoint_union(nx.complete_graph(5), nx.complete_graph(5))
    nx.set_node_attributes(graph, {vertex: NASTY if vertex < 5 else "_b" for vertex in graph}, "side")
    nx.write_graphml(nx.relabel_nodes(graph, {0: NASTY}), checkout.folder / "my {graph}.graphml")
    (checkout.folder / "more.csv").write_text(checkout.text("docs/example/teams.csv") + "alone,field\n")
    nx.write_graphml(nx.karate_club_graph(), checkout.folder / "club.graphml")
    nx.write_gexf(nx.davis_southern_women_graph(), checkout.folder / "women.gexf")
    nasty = {
        "path": "my {graph}.graphml",
        "partitions": {NASTY: {"attribute": "side"}},
        "blocks": "homophily",
    }
    checkout.config["datasets"] = {
        "office": OFFICE,
        NASTY: {**nasty, "algorithms": ["spinglass", "leiden"], "seeds": 3},
        "wider": {**OFFICE, "algorithms": ["walktrap"], "partitions": {"teams": "more.csv"}},
        "club": {
            "path": "club.graphml",
            "partitions": {"club": {"attribute": "club"}},
            "algorithms": ["louvain"],
        },
        "women": {"path": "women.gexf", "two_mode": True, "algorithms": ["louvain", "bccm"], "seeds": 1},
        "people": {
            "path": OFFICE["path"],
            "directed": True,
            "vertices": "docs/example/people.csv",
            "missing": "drop",
            "partitions": {"site": {"attribute": "site"}, "teams": "docs/example/teams.csv"},
            "covariates": {NASTY: "same:team", "age": "difference:age"},
            "regression": {"partition": "site"},
            "algorithms": ["louvain"],
        },
        "remote": {"url": "http://127.0.0.1:9/edges.csv", "sha256": "0" * 64, "algorithms": ["louvain"]},
    }
    checkout.first_jobs = checkout.due()
    checkout.run()
    return checkout


def test_only_new_jobs_run_and_the_papers_outputs_stay(user_run, small_run):
    assert {job for job in user_run.first_jobs if not job.startswith(("datasets/", "downloads/remote"))} == {
        "scores",
        "report",
    }
    now = user_run.outputs()
    for path, content in small_run.outputs().items():
        assert now[path].startswith(content) if path.endswith("scores.csv") else now[path] == content


def test_own_partitions_are_ranked_beside_the_algorithms(user_run):
    rows = user_run.rows("results/datasets/office/comparison.csv")
    aics = {row["partition"]: float(row["aic"]) for row in rows}
    assert len(aics) == 10
    assert list(aics.values()) == sorted(aics.values())
    graph = bccm.read_graph(ROOT / OFFICE["path"], True)
    assert aics["teams"] == pytest.approx(bccm.fit(graph, ROOT / OFFICE["partitions"]["teams"]).aic, abs=0.01)
    assert 0.5 < float(user_run.rows("results/datasets/office/labels.csv")[0]["bccm_probability"]) <= 1
    assert (rows[0]["nmi"], float(rows[-1]["nmi"]) < 1) == ("1.000", True)
    assert len(user_run.rows("results/datasets/wider/labels.csv")) == 31


def test_a_two_mode_graph_has_no_block_on_both_sides(user_run):
    rows = user_run.rows("results/datasets/women/labels.csv")
    assert {row["bccm"] for row in rows[:18]}.isdisjoint(row["bccm"] for row in rows[18:])
    assert "18 + 14 vertices" in user_run.text("results/datasets/women/comparison.md")


def test_covariates_and_gaps_in_the_config(user_run):
    graph = bccm.read_graph(ROOT / OFFICE["path"], True, vertices=ROOT / "docs/example/people.csv")
    wanted = bccm.fit(graph, "site", covariates=["same:team", "difference:age"], missing="drop").coefficients
    rows = user_run.rows("results/datasets/people/regression.csv")
    assert [float(row["estimate"]) for row in rows[:2]] == pytest.approx(wanted.estimate.tolist(), rel=1e-3)
    assert [row["family"] for row in rows] == ["wallenius"] * 2 + ["polya"] * 2
    assert "580 edges" in user_run.text("results/datasets/people/comparison.md")
    assert (user_run.folder / "figures/datasets/people/coefficients.png").is_file()


def test_bursty_data_are_led_by_polyas_urn(user_run):
    rows = user_run.rows("results/datasets/club/comparison.csv")
    released = "partition blocks log_likelihood n_parameters aic bic description_length note"
    assert list(rows[0])[:8] == released.split()
    [club] = (row for row in rows if row["partition"] == "club")
    for column, family in (("aic", "wallenius"), ("polya_aic", "polya")):
        expected = bccm.fit(nx.karate_club_graph(), "club", family=family).aic
        assert float(club[column]) == pytest.approx(expected, abs=0.01)
    assert "in order of AIC under Pólya" in user_run.text("results/datasets/club/comparison.md")
    assert "under Pólya" not in user_run.text("results/datasets/office/comparison.md")


def test_what_cannot_be_done_is_na_with_its_reason(user_run):
    last = user_run.rows(f"results/datasets/{folder_name(NASTY)}/comparison.csv")[-1]
    assert (last["partition"], last["aic"], "disconnected" in last["note"]) == ("spinglass", "NA", True)
    assert "remote is missing: BCCM_OFFLINE" in user_run.text("results/datasets/remote/comparison.md")


def test_names_stay_text_and_stay_inside(user_run):
    assert list(user_run.folder.parent.iterdir()) == [user_run.folder]
    assert not list(user_run.folder.rglob("*script>*"))
    folder = f"results/datasets/{folder_name(NASTY)}"
    for report in map(user_run.text, ("results/report.html", f"{folder}/report.html")):
        assert "<script" not in report
        assert html.escape(NASTY) in report
    assert f'href="datasets/{folder_name(NASTY)}/report.html"' in user_run.text("results/report.html")
    assert "<script" not in user_run.text(f"{folder}/comparison.md")
    for path in (
        "results/scores.csv",
        *(f"{folder}/{name}.csv" for name in ("comparison", "labels", "omega")),
    ):
        cells = [cell for row in user_run.rows(path) for pair in row.items() for cell in pair]
        assert f"'{NASTY}" in cells
        assert not any(cell.startswith("=") for cell in cells)


def test_a_changed_file_reruns_even_if_it_looks_old(user_run, tmp_path):
    checkout = user_run.copy(tmp_path / "copy")
    for name, line, reruns, stays in [
        ("teams.csv", "alone,field\n", "datasets/office/fit", "datasets/office/detect-louvain"),
        ("edges.csv", "field-1,field-2,1\n", "datasets/office/detect-louvain", "tables/paper"),
    ]:
        path = checkout.folder / "docs/example" / name
        path.write_text(path.read_text() + line)
        os.utime(path, (0, 0))
        due = checkout.due()
        assert (reruns in due, stays in due) == (True, False)


@pytest.mark.parametrize(
    ("path", "job"),
    [
        ("docs/example/edges.csv", "office/load"),
        ("docs/example/teams.csv", "office/partitions"),
        ("docs/example/people.csv", "people/load"),
        ("my {graph}.graphml", f"{folder_name(NASTY)}/load"),
    ],
)
def test_a_changed_file_reruns_by_dates_alone(user_run, tmp_path, path, job):
    checkout, arguments = user_run.copy(tmp_path / "copy"), ("datasets", "--rerun-triggers", "mtime")
    assert checkout.due(*arguments) == set()
    checkout.append(path, "\n")
    assert f"datasets/{job}" in checkout.due(*arguments)


def test_a_file_dated_in_the_future(finished):
    os.utime(finished.folder / OFFICE["path"], (2**32, 2**32))
    finished.config["datasets"] = {"office": OFFICE}
    finished.run("results/work/datasets/office/graph.npz")
    assert finished.due("results/work/datasets/office/graph.npz") == set()


def test_the_keys_of_prediction_rerun_only_the_page(user_run, tmp_path):
    checkout = user_run.copy(tmp_path / "copy")
    checkout.config["datasets"] = checkout.config["datasets"] | {
        "office": OFFICE | {"top": 4, "pairs": OFFICE["path"]}
    }
    assert checkout.due("datasets") == {"datasets/office/check_covariates", "datasets/office/page"}


def test_a_data_set_from_a_url_and_a_bad_file(finished, server):
    server.files["e.csv"] = body = b"from,to,count\na,b,2\nb,c,1\n"
    entry = {
        "url": f"{server.url}/e.csv",
        "sha256": hashlib.sha256(body).hexdigest(),
        "algorithms": ["louvain"],
    }
    finished.environment["BCCM_OFFLINE"] = ""
    finished.config["datasets"] = {"remote": entry}
    output = finished.run("datasets", fails=True)
    assert re.search("data set remote: .*does not say whether it is directed", output)
    assert "Traceback" not in output
    entry["directed"] = False
    finished.run("datasets")
    assert "3 vertices, 3 edges" in finished.text("results/datasets/remote/comparison.md")
    assert "3 vertices, 3 edges" in finished.text("results/datasets/remote/report.html")
    assert server.requests == ["/e.csv"]


def test_a_stalled_algorithm_is_na(finished):
    entry = {"path": str(ROOT / "tests/files/label_prop_stalls.csv.gz"), "directed": True, "time_limit": 1}
    finished.config["datasets"] = {"stalls": {**entry, "algorithms": ["label_prop"], "seeds": 2}}
    finished.run("datasets")
    [row] = finished.rows("results/datasets/stalls/comparison.csv")
    assert (row["aic"], "had not ended after 1 s" in row["note"]) == ("NA", True)


def test_a_mistake_in_the_config_stops_before_any_job(finished):
    finished.config = {**SMALL, "datasets": {"office": {**OFFICE, "directd": True}}}
    output = finished.run(fails=True)
    assert "datasets.office.directd: unknown key; did you mean directed?" in output
    assert not re.search("Traceback|rule ", output)


def test_each_data_set_has_a_page_and_the_command_writes_the_same(user_run, tmp_path, monkeypatch):
    def answers(page):
        return re.findall(r"<dd>(.*?)</dd>", html.unescape(page))

    assert "remote is missing" in user_run.text("results/datasets/remote/report.html")
    assert "“age”" in answers(user_run.text("results/datasets/people/report.html"))[3]
    monkeypatch.chdir(user_run.folder)
    flags = f"--directed --labels {' '.join(OFFICE['partitions'].values())} -o {tmp_path / 'page.html'}"
    assert main(["report", OFFICE["path"], *flags.split()]) == 0
    ours = answers(user_run.text("results/datasets/office/report.html"))
    assert (len(ours), ours) == (8, answers((tmp_path / "page.html").read_text("utf-8")))


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
@pytest.mark.parametrize("width", [1280, 360])
@pytest.mark.parametrize(
    ("page", "images"),
    [
        ("report.html", 13),
        ("datasets/people/report.html", 7),
        (f"datasets/{folder_name(NASTY)}/report.html", 5),
    ],
    ids=["paper", "people", "nasty"],
)
def test_the_reports_in_a_browser(user_run, tmp_path, page, images, width):
    # A frame gives the exact width, which a window cannot for a phone, and lets a script measure the page.
    probe = """<iframe style="width: %dpx" src="report.html" onload="
        const page = this.contentDocument, images = [...page.images];
        const inner = [...page.links].map(link => link.getAttribute('href')).filter(href => href[0] == '#');
        document.body.textContent = JSON.stringify({
            overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
            scrolled: [...page.querySelectorAll('.scroll')].filter(box => box.scrollWidth > box.clientWidth).length,
            images: images.length, broken: images.filter(image => !image.naturalWidth).length,
            deadLinks: inner.filter(href => !page.querySelector(href)).length,
            answersEnd: page.querySelector('.answers, #results').getBoundingClientRect().bottom})"></iframe>"""
    shutil.copy(user_run.folder / "results" / page, tmp_path)
    (tmp_path / "probe.html").write_text(probe % width)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --allow-file-access-from-files --dump-dom"
    flags += " --no-sandbox" * (os.geteuid() == 0)
    command = [
        CHROMIUM,
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "probe.html").as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    found = yaml.safe_load(re.search("<body>(.*)</body>", shown)[1])
    # A data set's answers fit on the first screen, and the article's results start within the second.
    assert found.pop("answersEnd") < (720 if width > 400 else 1400) * (2 if page == "report.html" else 1)
    assert found == {
        "overflow": 0,
        "scrolled": 0,
        "images": images,
        "broken": 0,
        "deadLinks": 0,
    }


@pytest.mark.parametrize("dataset", ["office", "club", "women", "people", folder_name(NASTY)])
def test_the_page_and_the_table_name_the_same_urn(user_run, dataset):
    page = html.unescape(user_run.text(f"results/datasets/{dataset}/report.html"))
    table = user_run.text(f"results/datasets/{dataset}/comparison.md")
    assert (
        re.search("This page uses (.*?) urn", page)[1]
        == re.search("lowest AIC and BIC of (.*?) urn", table)[1]
    )
    assert ("<dd>No:" not in page) == ("The counts vary" in table)
