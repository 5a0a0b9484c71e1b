"""With `p:async`, calls overlap: each is a task, and the host drives the loop. See overlap.ts."""

import asyncio
from collections.abc import Awaitable
from marshal import dumps
from typing import Any

from . import _calls
from ._event_loop import main_loop
from ._outcomes import fail
from ._pipe import LATE_ERROR, LATE_RESULT, defer, report_next_step, send

is_on = False

# Without this, a task that waits for nothing but a future of its own could be collected.
_operations: dict[int, asyncio.Task[None]] = {}


def start(awaitable: Awaitable[object]) -> bool:
    """Has it settle the current call later. False if it must be run to its end at once."""
    if not is_on or not main_loop.can_be_driven():
        return False
    number = defer()
    main_loop.watch(number)
    _operations[number] = main_loop.create_task(_settle(number, awaitable))
    return True


async def _settle(number: int, awaitable: Awaitable[object]) -> None:
    header = dumps(number)
    try:
        try:
            result = await awaitable
        finally:
            del _operations[number]
            main_loop.end_step(number)
        send(LATE_RESULT, result, header)
    except BaseException as error:
        fail(error, kind=LATE_ERROR, header=header)


def resume(caller: int, abandoned: list[tuple[int, list[int]]], task: int | None, *reply: Any) -> None:
    """Runs the work of one call, and tells the host whose is next."""
    for number, sends in abandoned:
        _calls.abandon(number, sends)
        if number in _operations:
            _operations[number].cancel()
    if task is not None:
        _calls.deliver(task, *reply)
    report_next_step(*main_loop.step(caller))
