"""Calls on references and handles. A `header` is the target's id and the operation's name, marshalled."""

import asyncio
from collections import deque
from collections.abc import Coroutine, Generator, Sequence
from types import CoroutineType
from typing import Any, NoReturn

from ._errors import failure, from_record
from ._event_loop import is_driven, owner, running_loop
from ._pipe import CALL, CALL_IN_PLACE, SEND, claim_next_call, crowded_call, receive, send

# By the host's number for each call in flight.
_replies: dict[int, asyncio.Future[Any]] = {}
# The calls that wait for room, by the number of the call that makes them.
_turns: dict[int, deque[asyncio.Future[None]]] = {}


def call(header: bytes, args: Sequence[object], kind: int = CALL) -> Any:
    if running_loop() is not None:
        claim_next_call(owner.get())
    has_failed, outcome = receive(send(kind, args, header))
    if has_failed:
        raise from_record(outcome)
    return outcome


async def call_async(header: bytes, args: Sequence[object]) -> Any:
    # No reply can reach a loop that blocks, such as that of asyncio.run.
    if not is_driven():
        return call(header, args, CALL_IN_PLACE)
    loop = asyncio.get_running_loop()
    if crowded := crowded_call():
        await _wait_for_room(loop, crowded)
    number = call(header, args, SEND)
    _replies[number] = loop.create_future()
    try:
        has_failed, outcome = await _replies[number]
    finally:
        del _replies[number]
    if has_failed:
        raise from_record(outcome)
    return outcome


def call_unheeded(header: bytes, args: Sequence[object]) -> None:
    """For where nothing can be awaited."""
    call(header, args, SEND if is_driven() and not crowded_call() else CALL_IN_PLACE)


async def _wait_for_room(loop: asyncio.AbstractEventLoop, crowded: int) -> None:
    join = deque[asyncio.Future[None]].append
    try:
        while True:
            turn: asyncio.Future[None] = loop.create_future()
            join(_turns.setdefault(crowded, deque()), turn)
            await turn
            if not (still_crowded := crowded_call()):
                break
            if still_crowded != crowded:
                _give_turn(crowded)
            crowded, join = still_crowded, deque[asyncio.Future[None]].appendleft
    finally:
        # One reply may have made room for several.
        _give_turn(crowded)


def _give_turn(caller: int) -> None:
    turns = _turns.get(caller)
    while turns:
        if not (turn := turns.popleft()).done():
            turn.set_result(None)
            return
    _turns.pop(caller, None)


def deliver(number: int, caller: int, has_failed: bool, outcome: object) -> None:
    if (reply := _replies.get(number)) is not None and not reply.done():
        reply.set_result((has_failed, outcome))
    _give_turn(caller)


def abandon(caller: int, numbers: list[int]) -> None:
    """The host will not resume these, since the call that made them is past its deadline."""
    waiting = [*(_replies[number] for number in numbers if number in _replies), *_turns.pop(caller, ())]
    for future in waiting:
        if not future.done():
            future.set_exception(failure("TIMEOUT", "The call that made this one has passed its deadline."))


class Pending(Coroutine[Any, Any, Any]):
    """A call that is made once it is awaited. A bare coroutine would pass for true, or for a text."""

    __slots__ = ("_coroutine",)

    def __init__(self, coroutine: CoroutineType[Any, Any, Any], label: str) -> None:
        # Python names it so if it is never awaited.
        coroutine.__qualname__ = label
        self._coroutine = coroutine

    def __await__(self) -> Generator[Any, None, Any]:
        return self._coroutine.__await__()

    def send(self, value: Any, /) -> Any:
        return self._coroutine.send(value)

    def throw(self, *error: Any) -> Any:
        return self._coroutine.throw(*error)

    def close(self) -> None:
        self._coroutine.close()

    def __repr__(self) -> str:
        return f"<call of {self._coroutine.__qualname__}(), to be awaited>"

    def _refuse(self, *_: object) -> NoReturn:
        label = self._coroutine.__qualname__
        raise TypeError(f"{label}() is asynchronous. Await it, in an `async def`, to get its result.")

    __bool__ = __str__ = __format__ = __iter__ = __len__ = __getitem__ = __contains__ = _refuse
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pending | CoroutineType | asyncio.Future):
            self._refuse()
        return self is other
