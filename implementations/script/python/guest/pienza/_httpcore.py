"""Sends the requests of httpcore, and so those of httpx, through the host's fetch."""

from typing import Any

from ._http_hop import NO_PROXY, hop, origin_of
from ._transfer import was_sent


def exchange(
    errors: Any,
    method: str,
    target: tuple[bytes, bytes, int | None, bytes],
    headers: list[tuple[bytes, bytes]],
    body: bytes,
    extensions: dict[str, Any],
) -> dict[str, Any]:
    """Gives the parts of a response. `errors` is the package whose exceptions are to be raised."""
    scheme, host, port, path = target
    if scheme not in (b"http", b"https"):
        raise errors.UnsupportedProtocol("fetch failed: the URL must start with http: or https:.")
    address = origin_of(scheme.decode(), host.decode(), port) + path.decode()
    decoded = [(name.decode("latin-1"), value.decode("latin-1")) for name, value in headers]
    try:
        reply = hop(method, address, decoded, body, extensions.get("timeout", {}).get("read"))
    except TimeoutError as error:
        raise errors.ReadTimeout(str(error)) from error
    except OSError as error:
        raise (errors.ReadError if was_sent(error) else errors.ConnectError)(str(error)) from error
    return {
        "status": reply.status,
        "headers": [(name.encode("latin-1"), value.encode("latin-1")) for name, value in reply.headers],
        "content": reply.body or b"",
        "extensions": {"http_version": b"HTTP/1.1", "reason_phrase": reply.status_text.encode()},
    }


def mend_httpcore(httpcore: Any) -> None:
    def respond(pool: Any, request: Any, body: bytes) -> object:
        url = request.url
        if getattr(pool, "_proxy", None) or hasattr(pool, "_proxy_url") or getattr(pool, "_uds", None):
            raise httpcore.ProxyError(NO_PROXY)
        target = (url.scheme, url.host, url.port, url.target)
        parts = exchange(httpcore, request.method.decode(), target, request.headers, body, request.extensions)
        return httpcore.Response(**parts)

    def handle_request(pool: Any, request: Any) -> object:
        return respond(pool, request, b"".join(request.stream))

    async def handle_async_request(pool: Any, request: Any) -> object:
        return respond(pool, request, b"".join([piece async for piece in request.stream]))

    # A contribution may have a module of its own by this name.
    if hasattr(httpcore, "AsyncConnectionPool"):
        httpcore.ConnectionPool.handle_request = handle_request
        httpcore.AsyncConnectionPool.handle_async_request = handle_async_request
