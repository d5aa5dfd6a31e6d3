import hashlib

import pytest

from bccm import InputError
from bccm.io.download import Unavailable, fetch

BODY = b"a,b\n" * 500 + b"b,c\n"
CHECKSUM = hashlib.sha256(BODY).hexdigest()


@pytest.fixture
def get(server, tmp_path):
    server.files["edges.csv"] = BODY
    return lambda: fetch(f"{server.url}/edges.csv", CHECKSUM, tmp_path / "edges.csv", timeout=0.3, attempts=2)


@pytest.mark.parametrize("fault", ["truncate", "stall", "wrong", 500, 429])
def test_a_passing_fault_is_retried(server, get, fault):
    server.faults = [fault]
    assert get().read_bytes() == BODY
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("faults", "error", "message"),
    [
        (["truncate"] * 2, Unavailable, "cut short"),
        (["stall"] * 2, Unavailable, "timed out"),
        ([500] * 2, Unavailable, "answered 500"),
        ([404], Unavailable, "answered 404"),
        (["wrong"] * 2, InputError, "wrong checksum"),
        (["wrong", 500], InputError, "wrong checksum"),
    ],
)
def test_a_lasting_fault_leaves_nothing_and_the_next_try_is_clean(
    server, get, tmp_path, faults, error, message
):
    server.faults = list(faults)
    with pytest.raises(error, match=message):
        get()
    assert list(tmp_path.iterdir()) == []
    assert get().read_bytes() == BODY


def test_a_good_copy_is_kept_and_a_damaged_one_replaced(server, get, caplog):
    path = get()
    get()
    assert len(server.requests) == 1
    path.write_bytes(BODY[:-1])
    assert get().read_bytes() == BODY
    assert "damaged" in caplog.text


def test_offline_opens_no_connection(server, get, tmp_path, monkeypatch):
    monkeypatch.setenv("BCCM_OFFLINE", "1")
    with pytest.raises(Unavailable, match="BCCM_OFFLINE"):
        get()
    (tmp_path / "edges.csv").write_bytes(b"damaged")
    with pytest.raises(InputError, match="wrong checksum"):
        get()
    assert server.requests == []


def test_a_folder_as_the_source(tmp_path):
    source, target = tmp_path / "mirror.csv", tmp_path / "copies/edges.csv"
    with pytest.raises(Unavailable, match="mirror"):
        fetch(str(source), CHECKSUM, target)
    source.write_bytes(BODY[1:])
    with pytest.raises(InputError, match="wrong checksum"):
        fetch(str(source), CHECKSUM, target)
    source.write_bytes(BODY)
    assert fetch(str(source), CHECKSUM.upper(), target).read_bytes() == BODY
