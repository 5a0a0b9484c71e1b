"""asyncio without sockets or threads: the loop runs tasks and timers, and sleeps in between."""

# asyncio has no public way to make a loop from its base class, or to set a running one aside.
# pyright: reportPrivateUsage=false

import asyncio
import math
from collections.abc import Awaitable, Generator
from contextlib import contextmanager

from ._pipe import sleep


class _Selector:
    def select(self, timeout: float | None) -> list[object]:
        if timeout != 0:
            sleep(math.inf if timeout is None else timeout)
        return []


class EventLoop(asyncio.BaseEventLoop):
    _selector = _Selector()

    def _process_events(self, event_list: object) -> None:
        """There is no I/O to wait for."""

    def _write_to_self(self) -> None:
        """There is no other thread to be woken by."""


# One loop serves call after call, so that queues, locks and tasks can live in globals.
_main_loop = EventLoop()


def complete(awaitable: Awaitable[object]) -> object:
    if not _main_loop.is_running() and not _main_loop.is_closed():
        return _main_loop.run_until_complete(awaitable)
    loop = EventLoop()
    try:
        return loop.run_until_complete(awaitable)
    finally:
        loop.close()


def running_loop() -> asyncio.AbstractEventLoop | None:
    return asyncio._get_running_loop()


@contextmanager
def set_aside(loop: asyncio.AbstractEventLoop) -> Generator[None]:
    """Lets a call that comes back in run a loop of its own, while a task of `loop` waits for it."""
    task = asyncio.current_task(loop)
    if task is not None:
        asyncio._leave_task(loop, task)
    asyncio._set_running_loop(None)
    try:
        yield
    finally:
        asyncio._set_running_loop(loop)
        if task is not None:
            asyncio._enter_task(loop, task)


def install() -> None:
    """Makes asyncio.run and asyncio.get_event_loop use our loop."""
    vars(asyncio.events)["_get_event_loop_policy"]()._loop_factory = EventLoop
    asyncio.set_event_loop(_main_loop)
