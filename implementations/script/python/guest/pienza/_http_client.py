"""Gives `http.client` a socket that leads to the host's fetch. urllib and urllib3 are built on it."""

import socket
import sys
from collections.abc import Buffer
from io import BytesIO
from types import ModuleType
from typing import Any
from urllib.parse import urlsplit

from ._http_hop import NO_PROXY, hop, origin_of
from ._transfer import was_sent

CREDENTIALS = ("authorization", "cookie")


class _Request:
    """Reads a request as http.client writes it."""

    def __init__(self, head: bytes) -> None:
        first, *lines = head.decode("latin-1").replace("\r\n\t", " ").replace("\r\n ", " ").split("\r\n")
        self.method, self.target, _ = first.split(" ")
        self.headers = [(name, value.strip(" \t")) for name, _, value in (s.partition(":") for s in lines)]
        by_name = {name.lower(): value for name, value in self.headers}
        self._is_chunked = by_name.get("transfer-encoding", "").lower() == "chunked"
        self._length = int(by_name.get("content-length", 0))
        self.body = bytearray()

    def take(self, unread: bytearray) -> bool:
        """Moves what it can into the body, and tells whether that is whole."""
        if not self._is_chunked:
            self.body += unread
            unread.clear()
            return len(self.body) >= self._length
        while (start := unread.find(b"\r\n") + 2) > 1:
            size = int(unread[:start].partition(b";")[0], 16)
            if len(unread) < start + size + 2:
                break
            self.body += unread[start : start + size]
            del unread[: start + size + 2]
            if size == 0:
                return True
        return False


class _Socket:
    """Carries one request. Its response says that the connection closes, so the next gets another."""

    def __init__(self, origin: str, timeout: float | None, *, waits_for_reader: bool) -> None:
        self._origin = origin
        self._timeout = timeout
        self._waits_for_reader = waits_for_reader
        self._unread = bytearray()
        self._request: _Request | None = None
        self._is_whole = False
        self._outcome: bytes | OSError | None = None

    def settimeout(self, timeout: float | None) -> None:
        self._timeout = timeout

    def gettimeout(self) -> float | None:
        return self._timeout

    def setsockopt(self, *option: object) -> None:
        """The connection is the host's."""

    def close(self) -> None:
        """Nothing is left open."""

    def sendall(self, data: Buffer) -> None:
        self._unread += data
        if self._is_whole:
            if self._unread:
                raise OSError("fetch failed: the body is longer than the header Content-Length says.")
            return
        if self._request is None:
            head, blank_line, rest = self._unread.partition(b"\r\n\r\n")
            if not blank_line:
                return
            self._request, self._unread = _Request(bytes(head)), rest
        self._is_whole = self._request.take(self._unread)
        if self._is_whole and not self._waits_for_reader:
            self._outcome = self._send(self._request)
            # As with a real socket. urllib makes a URLError only of what is raised here.
            if isinstance(self._outcome, OSError) and not was_sent(self._outcome):
                raise self._outcome

    def makefile(self, mode: str) -> BytesIO:
        if self._request is None or not self._is_whole:
            raise OSError("fetch failed: the request is unfinished. Send all of its body first.")
        outcome = self._outcome or self._send(self._request)
        if isinstance(outcome, OSError):
            raise outcome
        return BytesIO(outcome)

    def _send(self, request: _Request) -> bytes | OSError:
        if not request.target.startswith("/"):
            return OSError(NO_PROXY)
        url = self._origin + request.target
        try:
            reply = hop(request.method, url, request.headers, bytes(request.body), self._timeout)
        except OSError as error:
            return error
        lines = [
            f"{name}: {value}" for name, value in reply.headers if name not in ("connection", "keep-alive")
        ]
        head = "\r\n".join(
            [f"HTTP/1.1 {reply.status} {reply.status_text}", *lines, "connection: close\r\n\r\n"]
        )
        return head.encode("latin-1", "replace") + (reply.body or b"")


def _give_socket(connection_class: Any, scheme: str, *, waits_for_reader: bool = False) -> None:
    def connect(self: Any) -> None:
        if self._tunnel_host:
            raise OSError(NO_PROXY)
        timeout = self.timeout if isinstance(self.timeout, int | float | None) else socket.getdefaulttimeout()
        self.sock = _Socket(
            origin_of(scheme, self.host, self.port), timeout, waits_for_reader=waits_for_reader
        )

    connection_class.connect = connect


def mend_http_client(client: Any) -> None:
    _give_socket(client.HTTPConnection, "http")
    _give_socket(client.HTTPSConnection, "https")


def mend_urllib(request: Any) -> None:
    """urllib would take credentials along to another origin, which fetch never does."""
    redirect = request.HTTPRedirectHandler.redirect_request

    def origin(url: str) -> tuple[object, ...]:
        parts = urlsplit(url)
        return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)

    def redirect_request(self: Any, req: Any, fp: Any, code: int, msg: str, headers: Any, newurl: str) -> Any:
        new = redirect(self, req, fp, code, msg, headers, newurl)
        if origin(new.full_url) != origin(req.full_url):
            new.headers = {
                name: value for name, value in new.headers.items() if name.lower() not in CREDENTIALS
            }
        return new

    request.HTTPRedirectHandler.redirect_request = redirect_request


def mend_urllib3(connection: Any) -> None:
    # It sets the timeout for reading only after it has sent the request.
    _give_socket(connection.HTTPConnection, "http", waits_for_reader=True)
    _give_socket(connection.HTTPSConnection, "https", waits_for_reader=True)
    # The host verifies every certificate.
    connection.HTTPSConnection.is_verified = True
    # On Emscripten it would replace its connections with ones that call JavaScript.
    browser = sys.modules["urllib3.contrib.emscripten"] = ModuleType("urllib3.contrib.emscripten")
    vars(browser)["inject_into_urllib3"] = lambda: None
