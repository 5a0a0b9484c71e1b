"""`pienza.fetch`."""

import codecs
import re
from collections.abc import Buffer, Iterable, Mapping
from json import dumps, loads
from typing import Any, Literal, cast

from ._transfer import Reply, transfer

CHARSET = re.compile(r";\s*charset=\"?([\w.:-]+)", re.IGNORECASE)

type Pairs = Mapping[str, str | int] | Iterable[tuple[str, str | int]]


class Headers(dict[str, str]):
    """Names are in any case. The values of a repeated header are joined by commas."""

    def __init__(self, pairs: list[list[str]]) -> None:
        self._values: dict[str, list[str]] = {}
        for name, value in pairs:
            self._values.setdefault(name.lower(), []).append(value)
        super().__init__((name, ", ".join(values)) for name, values in self._values.items())

    def __getitem__(self, name: str) -> str:
        return super().__getitem__(name.lower())

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and super().__contains__(name.lower())

    def get(self, name: str, default: Any = None, /) -> Any:
        return super().get(name.lower(), default)

    def get_all(self, name: str) -> list[str]:
        return list(self._values.get(name.lower(), ()))


class Response:
    def __init__(self, reply: Reply) -> None:
        self.url = reply.url
        self.redirected = reply.redirected
        self.status = reply.status
        self.status_text = reply.status_text
        self.ok = 200 <= reply.status < 300
        self.headers = Headers(reply.headers)
        self.body = reply.body or b""

    def __repr__(self) -> str:
        return f"<Response {self.status} from {self.url}>"

    def text(self) -> str:
        """In the charset that Content-Type names, or else in UTF-8."""
        named = CHARSET.search(self.headers.get("content-type", ""))
        try:
            return self.body.decode(named[1] if named else "utf-8", "replace").removeprefix("\ufeff")
        except LookupError:
            return self.body.removeprefix(codecs.BOM_UTF8).decode("utf-8", "replace")

    def json(self) -> Any:
        return loads(self.body)


def fetch(
    url: str,
    *,
    method: str = "GET",
    headers: Pairs | None = None,
    body: str | Buffer | None = None,
    json: object = ...,
    timeout: float | None = None,
    redirect: Literal["follow", "manual", "error"] = "follow",
) -> Response:
    """Makes an HTTP request, if the host has granted it. Raises OSError if no whole response comes."""
    if redirect not in ("follow", "manual", "error"):
        raise ValueError(f'redirect must be "follow", "manual" or "error", not {redirect!r}')
    pairs = _pairs(headers or ())
    content, kind = _content(body, json)
    if kind is not None and all(name.lower() != "content-type" for name, _ in pairs):
        pairs.append(("content-type", kind))
    method, url = _text(method, "method"), _text(url, "url")
    return Response(transfer(method, url, pairs, content, redirect=redirect, timeout=timeout))


def _text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{what} must be a str, not {type(value).__name__}")
    return value


def _pairs(headers: Pairs) -> list[tuple[str, str]]:
    def value_of(name: str, value: object) -> str:
        return str(value) if type(value) is int else _text(value, f"the header {name}").strip(" \t\r\n")

    given = cast("Iterable[tuple[str, object]]", headers.items() if isinstance(headers, Mapping) else headers)
    return [(_text(name, "a header's name"), value_of(name, value)) for name, value in given]


def _content(body: object, json: object) -> tuple[bytes | None, str | None]:
    """The bytes to send, and their type if it is known."""
    if json is not ...:
        if body is not None:
            raise TypeError("fetch() takes body or json, not both")
        return dumps(json, separators=(",", ":"), allow_nan=False).encode(), "application/json"
    if body is None:
        return None, None
    if isinstance(body, str):
        return body.encode(), "text/plain;charset=UTF-8"
    if not isinstance(body, Buffer):
        raise TypeError(f"body must be a str or bytes, not {type(body).__name__}. To send JSON, use json=.")
    return bytes(body), None
