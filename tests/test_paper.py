import csv
import hashlib
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import bccm
from bccm.paper import rings
from bccm.paper.claims import read_claims
from bccm.paper.experiments.conventions import swaps
from bccm.paper.r_random import RStream
from bccm.paper.synthetic import PAPER_RECIPES, generate
from bccm.paper.verification import _judge_cell
from bccm.paper.winners import winning_share
from bccm.pipeline.scored import Scored

REFERENCE = Path(__file__).parent / "reference"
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
    assert synthetic.activities.sum() == expected["activity_sum"]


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


def test_ring_examples():
    uniform, repeated, spread = rings.varying_degrees().values()
    assert uniform.urn.pair_scale == 102
    assert repeated.urn.out_stubs.tolist() == [5, 2, 1, 1, 40, 44, 2, 1, 2, 2] * 5
    assert spread.urn.out_stubs.sum() == 500
    for model in (uniform, *rings.varying_blocks().values()):
        source, target, _ = model.sample(0).edges()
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
            Scored("karate", "", "symmetric", runs={"spinglass": records}), "spinglass", "aic", claims
        )

    assert judge((4, aic, bic), (5, 1.0, 1.0))[:2] == (aic, "match")
    assert judge((5, 1.0, 1.0), (4, aic, bic))[:2] == (aic, "match_in_seeds")
    assert judge((5, 1.0, bic), (4, aic, 1.0))[:2] == (1.0, "differs")
    assert judge((4, aic + 0.002, bic))[1] == "differs"


def test_winning_share_and_swaps():
    runs = {"louvain": [1, 3], "infomap": [2, 3, 4, 0], "fast_greedy": [3]}
    data = Scored("", "", "", runs={name: [{"aic": aic} for aic in aics] for name, aics in runs.items()})
    assert winning_share(data, "louvain") == (3 + 2) / 8
    assert swaps({"a": 1, "b": 2, "c": 3}, {"a": 1, "b": 5, "c": 4}) == ["b and c swap"]
