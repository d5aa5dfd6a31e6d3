"""Whatever was released keeps working. `released/` has a folder for each release, whose files never change."""

import copy
import json
from pathlib import Path

import interface
import pytest
from checkouts import ROOT

import bccm

FOLDERS = {folder.name: folder for folder in sorted((Path(__file__).parent / "released").iterdir())}
# The only differences that are allowed, and each of them must be there. The search by description length gave
# wrong blocks, so the default is now the evidence; naming "mdl" still gives what it gave.
CORRECTIONS = {
    "16aa27a": [
        "detect: the default of criterion was 'mdl' and is 'evidence'",
        "detect --criterion: default was 'mdl' and is 'evidence'",
    ]
}


def released(release):
    return json.loads((FOLDERS[release] / "interface.json").read_text())


@pytest.mark.parametrize("release", FOLDERS)
def test_released_calls_flags_and_keys_still_work(release):
    assert list(interface.breaks(released(release), interface.current())) == CORRECTIONS.get(release, [])


@pytest.mark.parametrize(
    "damage",
    [
        lambda now: now["signatures"].pop("FittedBCCM.burstiness"),
        lambda now: now["signatures"]["fit"].pop(),
        lambda now: now["signatures"]["fit"].insert(1, ["first", "POSITIONAL_OR_KEYWORD", "None"]),
        lambda now: now["signatures"]["fit"].append(["more", "KEYWORD_ONLY", "required"]),
        lambda now: now["signatures"]["detect"][1].__setitem__(2, "'mdl'"),
        lambda now: now["flags"].pop("report --output"),
        lambda now: now["flags"]["fit --family"]["choices"].pop(),
        lambda now: now["flags"]["detect --criterion"].update(default="mdl"),
        lambda now: now["flags"].update({"fit --more": {"required": True}}),
        lambda now: now["config"].pop("datasets.NAME.family"),
        lambda now: now["config"]["datasets.NAME.family"].pop(),
    ],
)
def test_each_kind_of_break_is_noticed(damage):
    now = copy.deepcopy(then := released("16c71d2"))
    damage(now)
    assert list(interface.breaks(then, now))


def test_documented_attributes():
    model = bccm.fit(bccm.Multigraph.from_edges([0, 1], [1, 2], [3, 2]))
    result = bccm.gof_test(model, 0, n_samples=1)
    for item, names in [
        (model, "graph blocks degrees likelihood convention log_likelihood n_parameters class_edges n_edges"),
        (model, "family dispersion converged"),
        (model.graph, "n_vertices n_edges directed self_loops names attributes origin sides"),
        (result, "statistic null_statistics p_value n_samples"),
    ]:
        assert [name for name in names.split() if not hasattr(item, name)] == []
    assert isinstance(model, bccm.FittedBCCM)
    assert isinstance(model, bccm.BCCM)


@pytest.mark.parametrize("release", FOLDERS)
def test_released_tables_and_figures_keep_their_paths(release):
    paths = (FOLDERS[release] / "outputs.txt").read_text().split()
    assert [path for path in paths if not (ROOT / path).is_file()] == []


def test_released_targets_are_still_targets(small_run):
    targets = {line.split()[0] for line in small_run.run("--list-target-rules").splitlines() if line.strip()}
    for release in ("a06dc24", "31095a6"):
        assert set((FOLDERS[release] / "targets.txt").read_text().split()) - targets == set()


@pytest.mark.parametrize("release", ["16c71d2", "a06dc24", "31095a6"])
def test_the_released_experiment_still_runs(release):
    """The worked example of docs/experiments.md, as that release printed it."""
    experiment = {}
    exec((FOLDERS[release] / "experiment.txt").read_text(), experiment)
    run = type("Run", (), {"result": {"1": 10.0, "2": 8.0}})
    [table] = experiment["tables"](run)
    assert table.as_csv() == "blocks,BIC\n1,10.0\n2,8.0\n"
    assert experiment["figure"](run, "more_blocks").axes[0].get_ylabel() == "BIC"
