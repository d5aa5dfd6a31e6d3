import csv
import hashlib
import json
import pkgutil
import re
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import yaml
from checkouts import ROOT

import bccm
from bccm.core.comparison import Comparison
from bccm.core.files.r_data import read_igraph
from workflow.reproduction.config.checking import checked_config
from workflow.reproduction.extensions.conventions import swaps
from workflow.reproduction.fit.redraws import shuffled_aics
from workflow.reproduction.generate import rings
from workflow.reproduction.generate.paper_graphs import PAPER_RECIPES, Recipe, generate
from workflow.reproduction.generate.r_random import RStream
from workflow.reproduction.load.paper_networks import PAPER_GRAPHS
from workflow.reproduction.planning.networks import plan_networks
from workflow.reproduction.published.claims import Claim, read_claims
from workflow.reproduction.published.contents import CONTENTS, label_of
from workflow.reproduction.published.reruns import ENOUGH_RERUNS, place_among
from workflow.reproduction.published.verification import _judge_cell
from workflow.reproduction.published.winners import winning_share

REFERENCE = Path(__file__).parent.parent / "reference"
STREAM = json.loads((REFERENCE / "r_stream.json").read_text())
FITS = list(csv.DictReader((REFERENCE / "fits.csv").read_text().splitlines()))


def test_rs_stream():
    assert RStream(123).uniforms(3) == pytest.approx(STREAM["uniform_seed_123"], abs=1e-14)
    stream = RStream(123)
    assert [stream.exponential() for _ in range(5)] == pytest.approx(
        STREAM["exponential_seed_123"], abs=1e-14
    )
    assert RStream(123).shuffled(np.arange(1, 11)).tolist() == STREAM["permutation_of_1_to_10_seed_123"]


@pytest.mark.parametrize("name", PAPER_RECIPES)
def test_the_papers_very_graphs(name):
    synthetic, expected = generate(name, PAPER_RECIPES[name]), STREAM["graphs"][name]
    digest = hashlib.sha256(synthetic.graph.to_numpy().astype("<i8").tobytes()).hexdigest()
    assert digest == expected["sha256_of_dense_int64_little_endian_row_major"]
    assert synthetic.labels[:8].tolist() == expected["first_labels"]
    assert synthetic.graph.attributes["activity"].sum() == expected["activity_sum"]


@pytest.mark.parametrize("row", FITS, ids=lambda row: f"{row['dataset']}-{row['blocks']}")
@pytest.mark.slow
def test_reference_fits(row, request):
    if row["dataset"] == "three_blocks":
        synthetic = generate("three_blocks", PAPER_RECIPES["three_blocks"])
        graph, labels = synthetic.graph, synthetic.labels
    else:
        is_karate = row["dataset"] == "karate"
        graph = nx.karate_club_graph() if is_karate else request.getfixturevalue("network")(row["dataset"])
        labels = bccm.run_algorithm(graph, "fast_greedy")
    for likelihood in ("exact", "multinomial"):
        model = bccm.fit(graph, labels, row["blocks"], likelihood=likelihood)
        assert model.log_likelihood == pytest.approx(float(row[f"{likelihood}_log_likelihood"]), abs=1e-5)
        assert model.n_parameters == int(row["n_parameters"])


@pytest.mark.slow
def test_networkx_has_the_same_karate(network):
    assert network("karate").same_as(bccm.as_graph(nx.karate_club_graph()))
    assert len(set(network("karate").attributes["Faction"])) == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rfid", "karate", "UKfaculty", "USairports", "enron"])
def test_the_core_reads_the_same_graph_as_read_graph(network, real_data, name):
    def details(graph):
        columns = graph.pair_table.columns.by_title if graph.pair_table else {}
        return [{key: list(each) for key, each in part.items()} for part in (graph.attributes, columns)]

    graph, expected = read_igraph(real_data / f"{name}.rda"), network(name)
    assert graph.same_as(expected)
    assert (list(graph.names), details(graph)) == (list(expected.names), details(expected))


def test_ring_examples():
    uniform, repeated, spread = rings.varying_degrees().values()
    assert uniform.urn.pair_scale == 102
    assert repeated.urn.out_stubs.tolist() == [5, 2, 1, 1, 40, 44, 2, 1, 2, 2] * 5
    assert spread.urn.out_stubs.sum() == 500
    for model in (uniform, *rings.varying_blocks().values()):
        source, target, _ = model.sample(0)
        assert set((rings.LABELS[target] - rings.LABELS[source]) % 5) == {0, 1}


def test_a_later_seed_counts_only_if_it_gives_the_whole_cell():
    claims = read_claims()
    aic, bic = (claims[f"empirical.karate.spinglass.{key}"].value for key in ("aic", "bic"))

    def judge(*runs):
        records = [
            dict(zip(("seed", "blocks", "aic", "bic"), (seed, *run), strict=True))
            for seed, run in enumerate(runs)
        ]
        return _judge_cell(
            Comparison("karate", "", runs={"spinglass": records}),
            "spinglass",
            "aic",
            claims,
        )

    assert judge((4, aic, bic), (5, 1.0, 1.0))[:2] == (aic, "match")
    assert judge((5, 1.0, 1.0), (4, aic, bic))[:2] == (aic, "match_in_seeds")
    assert judge((5, 1.0, bic), (4, aic, 1.0))[:2] == (1.0, "differs")
    assert judge((4, aic + 0.002, bic))[1] == "differs"


def test_winning_share_and_swaps():
    runs = {"louvain": [1, 3], "infomap": [2, 3, 4, 0], "fast_greedy": [3]}
    data = Comparison(
        "",
        "",
        runs={name: [{"seed": k, "aic": aic} for k, aic in enumerate(aics)] for name, aics in runs.items()},
    )
    assert winning_share(data, "louvain", shuffles_louvain=True) == (3 + 2) / 8
    assert winning_share(data, "louvain") == 3 / 4
    assert swaps({"a": 1, "b": 2, "c": 3}, {"a": 1, "b": 5, "c": 4}) == ["b and c swap"]


@pytest.mark.parametrize(
    ("published", "n", "verdict", "below"),
    [
        (5, 10, "too few reruns, but inside their range", "0.550"),
        (50, 38, "too few reruns", "1.000"),
        (50, 39, "beyond all reruns", "1.000"),
        (50, 100, "typical", "0.505"),
        (98, 200, "typical", "0.492"),
        (197, 200, "in the tail", "0.988"),
        (1, 200, "in the tail", "0.007"),
    ],
)
def test_a_published_value_among_reruns(published, n, verdict, below):
    place = place_among(Claim(str(published), 0), range(n), "seeds")
    assert (place.reruns_verdict, place.reruns_below) == (verdict, below)


def test_the_quick_aic_of_shuffles_is_a_fits():
    synthetic = generate("two_blocks", Recipe(1, 40, 900))
    graph, labellings = synthetic.graph, np.random.default_rng(0).integers(1, 3, (4, 40))
    aics = [bccm.fit(graph, labels, convention="paper").aic for labels in (None, *labellings)]
    assert shuffled_aics(graph.to_numpy().astype(float), aics[0], labellings) == pytest.approx(
        aics[1:], abs=1e-7
    )


def test_the_contents_name_all_of_the_paper_and_lead_somewhere():
    for kind, last in (("Table", 3), ("Figure", 6), ("Equation", 16)):
        labels = " ".join(item.label for item in CONTENTS if item.label.startswith(kind))
        assert list(map(int, re.findall(r"\d+", labels))) == list(range(1, last + 1))
    assert all(pkgutil.resolve_name(item.function) for item in CONTENTS)
    assert label_of("three_blocks.spinglass.aic") == "Table 2"


def test_the_thorough_config_has_enough_reruns():
    config = checked_config(yaml.safe_load((ROOT / "config.thorough.yaml").read_text()))
    for name in PAPER_GRAPHS:
        assert plan_networks(config)[name].dataset.seeds["spinglass"] >= ENOUGH_RERUNS


def test_the_contents_say_truly_which_functions_give_the_scores():
    called = set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_code))
    try:
        bccm.fit(nx.karate_club_graph(), "club", convention="paper").scores()
    finally:
        sys.setprofile(None)
    is_called = [
        getattr(pkgutil.resolve_name(item.function), "__code__", None) in called for item in CONTENTS
    ]
    assert is_called == [item.is_in_scores for item in CONTENTS]
