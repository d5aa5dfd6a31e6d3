"""A download server on loopback that fails on request."""

import gzip
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class FlakyServer(ThreadingHTTPServer):
    """Serves `files` by name. Each request first uses up one of `faults`: a word, a status, or one with headers."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files, self.faults, self.requests = {}, [], []
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.closing = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        body = self.server.files.get(self.path.lstrip("/"))
        fault = 404 if body is None else self.server.faults.pop(0) if self.server.faults else None
        if isinstance(fault, int):
            fault = (fault, {})
        status, headers = fault if isinstance(fault, tuple) else (200, {})
        if fault in ("gzip", "deflate"):
            body, headers = (gzip if fault == "gzip" else zlib).compress(body), {"Content-Encoding": fault}
        fault = None if headers or status != 200 else fault
        body = body if status == 200 else b""
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({None: body, "wrong": body[::-1]}.get(fault, body[: len(body) // 2]))
        if fault == "stall":
            self.server.closing.wait(20)

    def log_message(self, *_):
        pass
