"""Sends the requests of httpcore, and so those of httpx, through the host's fetch."""

from typing import Any

from ._http_hop import NO_PROXY, hop, origin_of
from ._transfer import was_sent


def mend_httpcore(httpcore: Any) -> None:
    def respond(pool: Any, request: Any, body: bytes) -> object:
        url = request.url
        if getattr(pool, "_proxy", None) or hasattr(pool, "_proxy_url") or getattr(pool, "_uds", None):
            raise httpcore.ProxyError(NO_PROXY)
        if url.scheme not in (b"http", b"https"):
            raise httpcore.UnsupportedProtocol("fetch failed: the URL must start with http: or https:.")
        address = origin_of(url.scheme.decode(), url.host.decode(), url.port) + url.target.decode()
        headers = [(name.decode("latin-1"), value.decode("latin-1")) for name, value in request.headers]
        timeout = request.extensions.get("timeout", {}).get("read")
        try:
            reply = hop(request.method.decode(), address, headers, body, timeout)
        except TimeoutError as error:
            raise httpcore.ReadTimeout(str(error)) from error
        except OSError as error:
            raise (httpcore.ReadError if was_sent(error) else httpcore.ConnectError)(str(error)) from error
        return httpcore.Response(
            reply.status,
            headers=[(name.encode("latin-1"), value.encode("latin-1")) for name, value in reply.headers],
            content=reply.body or b"",
            extensions={"http_version": b"HTTP/1.1", "reason_phrase": reply.status_text.encode()},
        )

    def handle_request(pool: Any, request: Any) -> object:
        return respond(pool, request, b"".join(request.stream))

    async def handle_async_request(pool: Any, request: Any) -> object:
        return respond(pool, request, b"".join([piece async for piece in request.stream]))

    # A contribution may have a module of its own by this name.
    if hasattr(httpcore, "AsyncConnectionPool"):
        httpcore.ConnectionPool.handle_request = handle_request
        httpcore.AsyncConnectionPool.handle_async_request = handle_async_request
