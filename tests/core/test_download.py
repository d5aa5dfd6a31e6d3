"""Downloads from a local server that fails in chosen ways."""

import gzip
import hashlib
import shutil
import ssl
import subprocess
import time
from email.utils import formatdate
from functools import partial

import pytest
from servers import FlakyServer

from bccm import InputError
from bccm.core.files.download import Unavailable, fetch

BODY = b"a,b\n" * 500 + b"b,c\n"
CHECKSUM = hashlib.sha256(BODY).hexdigest()


@pytest.fixture
def get(server, tmp_path):
    server.files["edges.csv"] = BODY
    return lambda: fetch(f"{server.url}/edges.csv", CHECKSUM, tmp_path / "edges.csv", timeout=0.3, attempts=2)


@pytest.mark.parametrize("fault", ["truncate", "stall", "wrong", 500, 429])
def test_a_temporary_fault_is_retried(server, get, fault):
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
@pytest.mark.slow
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


@pytest.mark.parametrize("fault", [(200, {"Content-Encoding": "gzip"}), "gzip", "deflate"])
@pytest.mark.parametrize("name", ["edges.csv.gz", "edges.csv"])
def test_whatever_the_server_means_by_gzip(server, tmp_path, fault, name):
    server.files[name] = body = gzip.compress(BODY) if name.endswith(".gz") else BODY
    server.faults = [fault]
    copy = fetch(f"{server.url}/{name}", hashlib.sha256(body).hexdigest(), tmp_path / name, attempts=1)
    assert copy.read_bytes() == body


def test_retry_after_is_obeyed(server, get, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    for value in ("7", formatdate(time.time() + 60, usegmt=True), "soon"):
        server.faults = [(503, {"Retry-After": value})]
        get().unlink()
    assert waits == [7, pytest.approx(55, abs=5), 0.5]
    server.faults = [(429, {"Retry-After": "86400"})]
    with pytest.raises(Unavailable, match="asks to wait more than"):
        get()


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_a_bad_certificate_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv("BCCM_OFFLINE", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    command = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out own.pem -subj /CN=own"
    subprocess.run([*command.split(), "-addext", "subjectAltName=IP:127.0.0.1"], cwd=tmp_path, check=True)
    context, secure = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), FlakyServer()
    context.load_cert_chain(tmp_path / "own.pem", tmp_path / "key.pem")
    secure.socket, secure.files = context.wrap_socket(secure.socket, server_side=True), {"e": BODY}
    get = partial(fetch, secure.url.replace("http", "https") + "/e", CHECKSUM, tmp_path / "e")
    with secure:
        with pytest.raises(Unavailable, match=r"certificate is not trusted: self.signed"):
            get()
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "own.pem"))
        assert get().read_bytes() == BODY
