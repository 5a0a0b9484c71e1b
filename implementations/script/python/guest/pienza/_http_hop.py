"""A request of a library that speaks HTTP itself, and so follows redirects and decompresses by itself."""

from collections.abc import Iterable

from ._transfer import Reply, transfer

# Those that runtime/core/fetch/decompression.ts undoes.
CODINGS = frozenset({"gzip", "x-gzip", "deflate", "br"})
NO_PROXY = (
    'fetch failed: a sandbox cannot use a proxy. The host can, in a function given as the option "fetch".'
)


def origin_of(scheme: str, host: str, port: int | None) -> str:
    name = f"[{host}]" if ":" in host and not host.startswith("[") else host
    return f"{scheme}://{name}" if port is None else f"{scheme}://{name}:{port}"


def hop(
    method: str, url: str, headers: Iterable[tuple[str, str]], body: bytes, timeout: float | None
) -> Reply:
    """Each body goes whole, so the headers on both sides are made to say that."""
    sent = [
        (name, value)
        for name, value in headers
        if (name.lower(), value.lower()) != ("transfer-encoding", "chunked")
    ]
    reply = transfer(method, url, sent, body or None, redirect="manual", idle_timeout=timeout)
    if reply.body is None:
        return reply
    codings = (
        ",".join(value for name, value in reply.headers if name == "content-encoding").lower().split(",")
    )
    is_decoded = CODINGS.issuperset(coding.strip() for coding in codings)
    stale = {"transfer-encoding", "content-length", "content-encoding" if is_decoded else ""}
    kept = [pair for pair in reply.headers if pair[0] not in stale]
    return reply._replace(headers=[*kept, ["content-length", str(len(reply.body))]])
