"""One HTTP request, which the host makes. The rules and the messages are in runtime/core/fetch."""

import errno
import itertools
from collections.abc import Iterable
from marshal import dumps
from typing import Any, NamedTuple

from ._calls import call
from ._errors import ComponentError

TARGET = dumps("fetch")

_ids = itertools.count(1)


class Reply(NamedTuple):
    url: str
    redirected: bool
    status: int
    status_text: str
    headers: list[list[str]]
    # Decompressed. None if the status or the method allows no body.
    body: bytes | None


def transfer(
    method: str,
    url: str,
    headers: Iterable[tuple[str, str]],
    body: bytes | None,
    *,
    redirect: str,
    timeout: float | None = None,
    idle_timeout: float | None = None,
) -> Reply:
    """Reads the whole body at once, so that a response that is kept holds nothing of the host's."""
    number = next(_ids)
    request = {
        "url": url,
        "method": method,
        "headers": list(headers),
        "body": body,
        "redirect": redirect,
        "timeout": _milliseconds(timeout),
        "idleTimeout": _milliseconds(idle_timeout),
    }
    head = _step("fetch failed", "open", number, request)
    content = _read(number) if head["hasBody"] else None
    return Reply(
        head["url"], head["redirected"], head["status"], head["statusText"], head["headers"], content
    )


def was_sent(error: OSError) -> bool:
    """Whether the failure came while the answer was awaited, rather than on the way to the server."""
    return isinstance(error, TimeoutError | ConnectionResetError) or str(error).startswith("terminated")


def _milliseconds(seconds: float | None) -> float | None:
    if seconds is not None and not seconds >= 0:
        raise ValueError("timeout must be a number of seconds that is not negative, or None")
    return None if seconds is None else float(seconds) * 1000


def _read(number: int) -> bytes:
    try:
        return b"".join(iter(lambda: _step("terminated", "read", number), None))
    except MemoryError:
        _step("terminated", "cancel", number)
        raise


def _step(words: str, operation: str, *args: object) -> Any:
    try:
        outcome: Any = call(TARGET + dumps(operation), args)
    except ComponentError as error:
        # A loop that tries again must not take the call's deadline for a fault of the network.
        if error.code == "TIMEOUT":
            raise
        raise OSError(f"{words}: {error}") from error
    if outcome is not None and (failure := outcome.get("failure")):
        raise _error(f"{words}: {failure['reason']}", failure.get("code"))
    return outcome and outcome["value"]


def _error(message: str, code: str | None) -> OSError:
    if code is None:
        return OSError(message)
    if code == "ECONNREFUSED":
        error = ConnectionRefusedError(message)
    elif code in ("ECONNRESET", "EPIPE", "UND_ERR_SOCKET"):
        error = ConnectionResetError(message)
    elif code.endswith(("TIMEDOUT", "TIMEOUT")):
        error = TimeoutError(message)
    else:
        error = ConnectionError(message)
    error.errno = getattr(errno, code, None)
    vars(error)["code"] = code
    return error
