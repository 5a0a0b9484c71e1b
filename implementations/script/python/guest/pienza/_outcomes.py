"""Tells the host that a call has failed."""

import dis
from contextlib import suppress

from . import _library, _values
from ._errors import report
from ._pipe import ERROR, report_out_of_memory, send_tagged

RAISE = dis.opmap["RAISE_VARARGS"]
LARGEST_ALLOCATION = 2**31 - 2**16


def fail(
    error: BaseException, place: dict[str, object] | None = None, kind: int = ERROR, header: bytes = b""
) -> None:
    overrides = (place or {}) | _library.advice_on(error)
    if isinstance(error, MemoryError):
        report_out_of_memory()
        if not _was_raised_by_hand(error):
            # Python turns down an absurd size without asking for it, and the host believes only what it sees.
            with suppress(MemoryError):
                bytes(LARGEST_ALLOCATION)
            report_out_of_memory()
    send_tagged(kind, report(error, _values.message_size // 2, overrides), header)


def _was_raised_by_hand(error: BaseException) -> bool:
    entry = error.__traceback__
    while entry is not None and entry.tb_next is not None:
        entry = entry.tb_next
    return entry is None or entry.tb_frame.f_code.co_code[entry.tb_lasti] == RAISE
