"""The only way to the host: reads and writes on descriptors that no file can have.

The descriptor gives a message's kind, as in instance.ts. Messages go out marshalled and come in pickled.
"""

import operator
import struct
from marshal import dumps
from os import read, write
from pickle import loads
from typing import Any, SupportsIndex

from ._errors import tag_error
from ._values import tagged

RECEIVE = 10_000
RESULT = RECEIVE + 2
ERROR = RECEIVE + 4
CALL = RECEIVE + 6
SLEEP = RECEIVE + 8
NO_OPERATION = RECEIVE + 10
OUT_OF_MEMORY = RECEIVE + 12
CALL_NUMBER = RECEIVE + 14
QUESTION = RECEIVE + 16
TAGGED = 1
SEND_IT_TAGGED = 1


def receive(length: int) -> Any:
    return loads(read(RECEIVE, length))


def send(kind: int, value: Any, header: bytes = b"") -> int:
    """Returns the length of the reply."""
    try:
        message = None if type(value) is bytes else header + dumps(value)
    except ValueError, MemoryError:
        # Tagging also finds out whether a value that there is no room to copy is too large to send.
        message = None
    if message is not None and (length := write(kind, message)) != SEND_IT_TAGGED:
        return length
    del message
    return send_tagged(kind, tagged(value, tag_error), header)


def send_tagged(kind: int, value: Any, header: bytes = b"") -> int:
    return write(kind + TAGGED, header + dumps(value))


def ask(topic: str, *args: object) -> Any:
    """See questions.ts."""
    (reply,) = receive(send_tagged(QUESTION, [topic, *args]))
    return reply


def report_out_of_memory() -> None:
    """Returns only if the host saw no allocation refused."""
    write(OUT_OF_MEMORY, b"")


def call_number() -> int:
    """Tells the call that is being served from all others."""
    return write(CALL_NUMBER, b"")


def claim_next_call(number: int) -> None:
    """Says for which call the next call on a reference is made."""
    write(CALL_NUMBER, struct.pack("<i", number))


def sleep(seconds: float | SupportsIndex, /) -> None:
    """Replaces time.sleep, which would spin."""
    duration = seconds if isinstance(seconds, float) else operator.index(seconds)
    if not duration >= 0:
        raise ValueError("sleep length must be non-negative")
    write(SLEEP, struct.pack("<d", duration))
