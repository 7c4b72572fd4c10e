"""Serves the report, from memory, to browsers on this machine alone. It opens no user's file."""

import json
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qs, urlsplit

from spi.errors import InputError, Problem
from spi.workbench.live import Live

MOST_BYTES = 64_000  # of a request; an edit that names a thousand trains has about half
_LOOPBACK = "127.0.0.1"
_LONGEST_WAIT = 20.0  # seconds for which a request for news stays open


@cache
def _assets() -> dict[str, str]:
    folder = files("spi.workbench") / "assets"
    return {each.name: each.read_text("utf-8") for each in folder.iterdir() if each.is_file()}


@contextmanager
def serving(*, takes_changes: bool = False) -> Iterator[Live]:
    try:
        server = _Server((_LOOPBACK, 0), _Handler)
    except OSError as error:
        message = f"the report cannot be served: {error.strerror or error}"
        raise InputError(Problem(message, mend="Use `spi compile`, without --watch.")) from None
    style = _assets()["live.css"] + takes_changes * _assets()["workbench.css"]
    server.live = Live(secrets.token_urlsafe() if takes_changes else None, style)
    server.live.url = f"http://{_LOOPBACK}:{server.server_address[1]}/"
    threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
    try:
        yield server.live
    finally:
        server.shutdown()
        server.server_close()


class _Server(ThreadingHTTPServer):
    """Holds the state that its handlers serve."""

    live: Live
    block_on_close = False  # an open page always waits for news

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # HTTPServer would also look its own name up, which can hang

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that hangs up is nothing to tell the planner."""


class _Handler(BaseHTTPRequestHandler):
    """Answers with the page, its scripts or its news, and hands its changes on."""

    server: _Server
    timeout = 10

    def do_GET(self) -> None:
        live, address = self.server.live, urlsplit(self.path)
        script = address.path.removeprefix("/assets/")
        if not self._is_addressed_to_us():
            self.send_error(HTTPStatus.FORBIDDEN)
        elif address.path in ("/", "/index.html"):
            self._send("text/html", live.page)
        elif address.path == "/news":
            known = parse_qs(address.query).get("after", [""])[0]
            self._send(
                "application/json", json.dumps(live.news_after(known, _LONGEST_WAIT)).encode()
            )
        elif script in _assets() and script.endswith(".js"):
            self._send("text/javascript", _assets()[script].encode())
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if self.path != "/change" or not self.server.live.token:
            self.send_error(HTTPStatus.NOT_FOUND)
        elif not self._may_write():
            self.send_error(HTTPStatus.FORBIDDEN)
        elif not (length.isascii() and length.isdigit()):
            self.send_error(HTTPStatus.LENGTH_REQUIRED)
        elif float(length) > MOST_BYTES:
            self.send_error(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        elif (asked := _mapping(self.rfile.read(int(length)))) is None:
            self.send_error(HTTPStatus.BAD_REQUEST)
        else:
            live = self.server.live
            answer = {"refusal": live.ask(asked), "serial": live.news["serial"]}
            self._send("application/json", json.dumps(answer).encode())

    def _is_addressed_to_us(self) -> bool:
        """Another site can point a name of its own at this address; its requests bear that name."""
        port = self.server.server_address[1]
        return self.headers.get("Host", "").lower() in (f"{_LOOPBACK}:{port}", f"localhost:{port}")

    def _may_write(self) -> bool:
        is_own_page = self.headers.get("Origin") == f"http://{self.headers.get('Host')}"
        given = self.headers.get("Authorization", "").encode(errors="replace")
        has_token = secrets.compare_digest(given, f"Bearer {self.server.live.token}".encode())
        return self._is_addressed_to_us() and is_own_page and has_token

    def _send(self, kind: str, body: bytes) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.send_header("Referrer-Policy", "same-origin")
        self.send_header("X-Frame-Options", "DENY")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        pass


def _mapping(body: bytes) -> dict[str, Any] | None:
    try:
        asked = json.loads(body)
    except (ValueError, RecursionError):
        return None
    return asked if isinstance(asked, dict) else None
