import fcntl
import os
import pickle
import shutil
from functools import cache
from pathlib import Path

import pytest
from checkouts import SMALL, Checkout, data_folder, offline
from hypothesis import settings
from servers import FlakyServer

import bccm
from bccm.report.analysis.searching import compile_search
from benchmarks.graphs import networks_folder

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--full-run",
        metavar="FOLDER",
        help="a clone in which `make` has just run, to test in place of a new run",
    )


def pytest_collection_modifyitems(items):
    for item in items:
        if {"small_run", "full_run"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    # The longest wait comes first, while the other processes have work to do.
    items.sort(key=lambda item: "full_run" not in item.fixturenames)


@pytest.fixture(scope="session")
def real_data():
    if (folder := data_folder()) is None:
        pytest.skip("the real networks are absent: run make first, or set BCCM_DATA_MIRROR to a folder")
    return folder


@pytest.fixture(scope="session")
def network(real_data):
    """One of the five networks by name, read once."""
    return cache(lambda name: bccm.read_graph(real_data / f"{name}.rda"))


@pytest.fixture(scope="session")
def further_networks():
    if (folder := networks_folder()) is None:
        pytest.skip("the further real networks are absent: set BCCM_NETWORKS to their folder")
    return folder


@pytest.fixture(scope="session")
def shared_run(tmp_path_factory):
    """Run the workflow once for all of pytest's processes: `build` gets a folder, and returns its checkout."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def shared(name, build):
        with open(base / f"{name}.pickle", "a+b") as record:
            fcntl.flock(record, fcntl.LOCK_EX)
            record.seek(0)
            if stored := record.read():
                return pickle.loads(stored)
            shutil.rmtree(base / name, ignore_errors=True)
            compile_search()  # The checkout then gets a copy of numba's cache.
            pickle.dump(checkout := build(base / name), record)
            return checkout

    return shared


@pytest.fixture(scope="session")
def full_run(shared_run, pytestconfig):
    """The default workflow, on the real networks if they are at hand."""
    if folder := pytestconfig.getoption("full_run"):
        return Checkout(Path(folder), {}, offline(data_folder()))

    def build(folder):
        checkout = Checkout.fresh(folder, mirror=data_folder())
        checkout.run()
        return checkout

    return shared_run("full", build)


@pytest.fixture(scope="session")
def small_run(shared_run):
    """A small workflow with no data, under a path with spaces. It is run twice, and both outputs are kept."""

    def build(folder):
        checkout = Checkout.fresh(folder / "my papers" / "bccm 1", SMALL)
        checkout.first_output, checkout.second_output = checkout.run(), checkout.run()
        return checkout

    return shared_run("small", build)


@pytest.fixture
def finished(small_run, tmp_path):
    """A copy of the small run, to disturb."""
    return small_run.copy(tmp_path / "a copy")


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("BCCM_OFFLINE", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with FlakyServer() as running:
        yield running
