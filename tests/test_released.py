"""Whatever was released keeps working. The files in `released/` only ever gain entries."""

import json
from pathlib import Path

import interface
import pytest

import bccm

RELEASED = json.loads((Path(__file__).parent / "released/interface.json").read_text())
# The search by description length gave wrong blocks, so the default is another; naming it gives what it gave.
RELEASED["signatures"]["detect"][1][2] = "'evidence'"
RELEASED["flags"]["detect --criterion"]["default"] = "evidence"


@pytest.mark.parametrize(("name", "released"), RELEASED["signatures"].items(), ids=RELEASED["signatures"])
def test_released_calls_still_bind(name, released):
    now = interface.signatures([name])[name]
    positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert [each for each in released if each not in now] == []
    assert [each for each in now if each not in released and each[2] == "required"] == []


def test_documented_attributes():
    model = bccm.fit(bccm.Multigraph.from_edges([0, 1], [1, 2], [3, 2]))
    result = bccm.gof_test(model, 0, n_samples=1)
    for item, names in [
        (model, "graph blocks degrees likelihood convention log_likelihood n_parameters class_edges n_edges"),
        (model.graph, "n_vertices n_edges directed self_loops names attributes origin"),
        (result, "statistic null_statistics p_value n_samples"),
    ]:
        assert [name for name in names.split() if not hasattr(item, name)] == []
    assert isinstance(model, bccm.FittedBCCM)
    assert isinstance(model, bccm.BCCM)


def test_released_flags():
    now = interface.flags()
    for flag, released in RELEASED["flags"].items():
        assert set(released["choices"]) <= set(now[flag]["choices"]), flag
        assert {**now[flag], "choices": []} == {**released, "choices": []}, flag
    assert [flag for flag, each in now.items() if each["required"] and _is_new_in_old_command(flag)] == []


def _is_new_in_old_command(flag):
    return flag not in RELEASED["flags"] and f"{flag.split()[0]} graph" in RELEASED["flags"]


def test_released_config_keys():
    now = interface.config_keys()
    for key, kinds in RELEASED["config"].items():
        assert set(kinds) <= set(now[key]), key
