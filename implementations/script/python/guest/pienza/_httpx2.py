"""Takes the place of httpx2_jsfetch, through which httpx2 would call a browser's fetch."""

import importlib
from typing import Any

from pienza._http_hop import NO_PROXY
from pienza._httpcore import exchange

# The package is still being imported, so its names are looked up when they are needed.
httpx2: Any = importlib.import_module("httpx2")
base: Any = importlib.import_module("httpx2._transports.base")


class _Transport:
    def __init__(self, *_: object, **options: object) -> None:
        self._is_indirect = bool(options.get("proxy") or options.get("uds"))

    def _respond(self, request: Any, body: bytes) -> object:
        if self._is_indirect:
            raise httpx2.ProxyError(NO_PROXY)
        url = request.url
        target = (url.raw_scheme, url.raw_host, url.port, url.raw_path)
        parts = exchange(httpx2, request.method, target, request.headers.raw, body, request.extensions)
        return httpx2.Response(parts.pop("status"), stream=httpx2.ByteStream(parts.pop("content")), **parts)


class JavascriptFetchTransport(_Transport, base.BaseTransport):
    def handle_request(self, request: Any) -> object:
        return self._respond(request, request.read())


class AsyncJavascriptFetchTransport(_Transport, base.AsyncBaseTransport):
    async def handle_async_request(self, request: Any) -> object:
        return self._respond(request, await request.aread())
