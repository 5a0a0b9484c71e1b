"""The only way to the host: reads and writes on descriptors that no file can have.

The descriptor gives a message's kind, as in pipe.ts. Messages go out marshalled and come in pickled.
"""

import operator
import struct
from marshal import dumps
from os import read, write
from pickle import loads
from typing import Any, SupportsIndex

from ._errors import tag_error
from ._passing import Passage, forget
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
CALL_IN_PLACE = RECEIVE + 18
SEND = RECEIVE + 20
ROOM = RECEIVE + 22
DEFER = RECEIVE + 24
LATE_RESULT = RECEIVE + 26
LATE_ERROR = RECEIVE + 28
NEXT_STEP = RECEIVE + 30
EMIT = RECEIVE + 32
RELEASE = RECEIVE + 34
OFFERS = RECEIVE + 36
TAGGED = 1
NO_REPLY = 0
SEND_IT_TAGGED = 1


def receive(length: int) -> Any:
    return loads(read(RECEIVE, length))


def send(kind: int, value: Any, header: bytes = b"", kept: list[object] | None = None) -> int:
    """Returns the length of the reply. The handles that it passes on are added to `kept`."""
    try:
        message = None if type(value) is bytes else header + dumps(value)
    except ValueError, MemoryError:
        # Tagging also finds out whether a value that there is no room to copy is too large to send.
        message = None
    if message is not None and (length := write(kind, message)) != SEND_IT_TAGGED:
        return length
    del message
    passage = Passage()
    length = send_tagged(kind, tagged(value, tag_error, passage), header)
    if kept is not None:
        kept += passage.passed_on
    if passage.offered:
        was_refused, freed = receive(write(OFFERS, b""))
        forget(freed + passage.offered if was_refused else freed)
    return length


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


def crowded_call() -> int:
    """The current call's number, if it has no room for another call in flight. Otherwise 0."""
    return write(ROOM, b"")


def defer() -> int:
    """Says that the call will be settled later, by the number that this gives."""
    return write(DEFER, b"")


def report_next_step(caller: int, delay: float) -> None:
    write(NEXT_STEP, struct.pack("<id", caller, delay))


def let_go(handle: int) -> None:
    write(RELEASE, struct.pack("<i", handle))


def sleep(seconds: float | SupportsIndex, /) -> None:
    """Replaces time.sleep, which would spin."""
    duration = seconds if isinstance(seconds, float) else operator.index(seconds)
    if not duration >= 0:
        raise ValueError("sleep length must be non-negative")
    write(SLEEP, struct.pack("<d", duration))
