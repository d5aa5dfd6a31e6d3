from functools import cache

import pytest
from checkouts import SMALL, Checkout, data_folder
from hypothesis import settings
from servers import FlakyServer

import bccm

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if {"small_run", "full_run"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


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
def full_run(tmp_path_factory):
    """The default workflow, on the real networks if they are at hand."""
    checkout = Checkout.fresh(tmp_path_factory.mktemp("full"), mirror=data_folder())
    checkout.run()
    return checkout


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """A small workflow with no data, under a path with spaces."""
    checkout = Checkout.fresh(tmp_path_factory.mktemp("small") / "my papers" / "bccm 1", SMALL)
    checkout.first_output = checkout.run()
    return checkout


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
