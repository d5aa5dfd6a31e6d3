import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from oracles import labelled_graphs, named_counts

import bccm

RELEASED = Path(__file__).parent.parent / "saved_models"


def test_files_of_format_version_1_open_whole():
    fitted = bccm.load_model(RELEASED / "v1_fitted.json")
    stored = json.loads((RELEASED / "v1_fitted.json").read_text())
    assert fitted.scores() == pytest.approx(stored["fit"]["scores"])
    assert (fitted.labels.tolist(), fitted.blocks) == (["x", "x", "y", "y"], "directed")
    assert named_counts(fitted.graph)["Zoë", ("a", 1)] == 4
    built = bccm.load_model(RELEASED / "v1_built.json")
    assert built.omega.to_numpy().tolist() == [[1, 0.1], [0.1, 0.5]]
    assert (built.directed, built.self_loops, built.sample(0).n_edges) == (False, False, 5)


def test_files_of_format_version_2_open_whole(tmp_path):
    text = (RELEASED / "v2_polya.json").read_text()
    fitted = bccm.load_model(RELEASED / "v2_polya.json")
    assert (fitted.family, fitted.converged, fitted.dispersion > 1) == ("polya", True, True)
    assert fitted.scores() == pytest.approx(json.loads(text)["fit"]["scores"])
    (tmp_path / "m.json").write_text(text.replace('"concentration": ', '"concentration": 1'))
    with pytest.raises(bccm.InputError, match="not what the stored edges give"):
        bccm.load_model(tmp_path / "m.json")


def test_files_of_format_version_3_open_whole():
    fitted = bccm.load_model(RELEASED / "v3_gaps.json")
    assert (fitted.degrees, fitted.graph.n_unobserved, fitted.graph.unit) == ("fitted", 7, 0.548)
    assert fitted.coefficients.estimate["log km"] == pytest.approx(-1.085292)
    stored = json.loads((RELEASED / "v3_gaps.json").read_text())
    assert fitted.scores() == pytest.approx(stored["fit"]["scores"])
    assert fitted.sample(0).n_unobserved == 7


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    labelled_graphs(),
    st.sampled_from([{}, {"convention": "paper"}, {"family": "polya"}]),
    st.sampled_from(["m.json", "m.json.gz"]),
)
def test_a_loaded_model_scores_and_samples_alike(tmp_path, case, options, name):
    model = bccm.fit(*case, **options)
    for each in (model, model.with_edges(1)):
        each.save(tmp_path / name)
        loaded = bccm.load_model(tmp_path / name)
        assert repr(loaded) == repr(each)
        assert loaded.class_table().equals(each.class_table())
        assert each.urn.shares_diagonal or loaded.sample(1).same_as(each.sample(1))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 99', "format version 99"),
        ("bccm-model", "other", "not a saved bccm model"),
        ("\n}\n", "", "truncated"),
        ('"labels"', '"levels"', "no field 'labels'"),
        ('"labels": [0', '"labels": [7', r"labels\[0\] is 7"),
        ('"count": [1, 4, 1', '"count": [1, 3, 2', "not what the stored edges give"),
        ('"pair_scale": 1', '"pair_scale": []', "damaged"),
    ],
)
def test_damaged_files(tmp_path, old, new, message):
    (tmp_path / "m.json").write_text((RELEASED / "v1_fitted.json").read_text().replace(old, new))
    with pytest.raises(bccm.InputError, match=rf"m\.json: .*{message}"):
        bccm.load_model(tmp_path / "m.json")


def test_a_failed_save_keeps_the_old_file(tmp_path):
    (tmp_path / "m.json").write_text("old")
    with pytest.raises(bccm.InputError, match="cannot be saved"):
        bccm.BCCM([1, 1], None, [0, 0], [[1]], 1, names=[object(), 1]).save(tmp_path / "m.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_derived_model_keeps_its_likelihood(tmp_path):
    graph = bccm.Multigraph.from_edges([0, 1, 2], [1, 2, 0], [3, 2, 2])
    model = bccm.fit(graph, likelihood="multinomial")
    model.with_edges(7).save(tmp_path / "m.json")
    for derived in (model.with_edges(7), model.reestimate(graph), bccm.load_model(tmp_path / "m.json")):
        assert derived.log_probability(graph) == pytest.approx(model.log_likelihood)


def test_writing_through_a_symbolic_link(tmp_path):
    (tmp_path / "stored").write_text("old")
    (tmp_path / "stored").chmod(0o600)
    (tmp_path / "m.json.gz").symlink_to("stored")
    bccm.BCCM([1, 1], None, [0, 0], [[1]], 1).save(tmp_path / "m.json.gz")
    assert (tmp_path / "m.json.gz").is_symlink()
    assert (tmp_path / "stored").read_bytes().startswith(b"\x1f\x8b")
    assert (tmp_path / "stored").stat().st_mode & 0o777 == 0o600
