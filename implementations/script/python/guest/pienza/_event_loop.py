"""asyncio without sockets or threads: the loop runs tasks and timers, and sleeps in between."""

# asyncio has no public way to make a loop from its base class, or to set a running one aside.
# pyright: reportPrivateUsage=false

import asyncio
import math
import sys
from collections.abc import Awaitable, Callable, Generator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any
from weakref import WeakSet

from ._errors import full_stack
from ._pipe import call_number, sleep

# The number of the call that started a task or a callback, which may run during a later call.
owner: ContextVar[int] = ContextVar("pienza call", default=0)

running_loop: Callable[[], asyncio.AbstractEventLoop | None] = asyncio._get_running_loop


def _claim_new_work() -> None:
    """Within a loop, work inherits its owner. Outside one, it belongs to the call that is being served."""
    if running_loop() is None:
        owner.set(call_number())


class _Selector:
    def select(self, timeout: float | None) -> list[object]:
        if timeout != 0:
            sleep(math.inf if timeout is None else timeout)
        return []


class EventLoop(asyncio.BaseEventLoop):
    _selector = _Selector()

    def __init__(self) -> None:
        super().__init__()
        self._tasks: WeakSet[asyncio.Task[Any]] = WeakSet()

    def create_task(self, coro: Any, **options: Any) -> asyncio.Task[Any]:
        _claim_new_work()
        if (context := options.get("context")) is not None:
            # A context that is entered already is the creator's, and has its owner.
            with suppress(RuntimeError):
                context.run(owner.set, owner.get())
        task: asyncio.Task[Any] = super().create_task(coro, **options)
        self._tasks.add(task)
        return task

    def call_soon(self, *args: Any, **options: Any) -> asyncio.Handle:
        _claim_new_work()
        return super().call_soon(*args, **options)

    def call_at(self, *args: Any, **options: Any) -> asyncio.TimerHandle:
        _claim_new_work()
        return super().call_at(*args, **options)

    def run_until_complete(self, future: Any) -> Any:
        try:
            return super().run_until_complete(future)
        finally:
            self._report_failures()

    def default_exception_handler(self, context: dict[str, Any]) -> None:
        """asyncio's own would show its frames and ours, and objects that say nothing to the user."""
        error = context.get("exception")
        stack = f": {full_stack(error)}" if isinstance(error, BaseException) else ""
        print(f"{context.get('message', 'Unhandled error')}{stack}", file=sys.stderr)

    def _report_failures(self) -> None:
        """asyncio waits until a task is collected, which is never for one that the script keeps."""
        for task in [task for task in self._tasks if task.done()]:
            self._tasks.discard(task)
            if task._log_traceback:
                message = "Task exception was never retrieved"
                self.call_exception_handler(
                    {"message": message, "exception": task.exception(), "future": task}
                )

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


@contextmanager
def set_aside(loop: asyncio.AbstractEventLoop) -> Generator[None]:
    """Lets a call that comes back in run a loop of its own, while a task of `loop` waits for it."""
    task = asyncio.current_task(loop)
    if task is not None:
        asyncio._leave_task(loop, task)
    asyncio._set_running_loop(None)
    waiting = owner.get()
    try:
        yield
    finally:
        owner.set(waiting)
        asyncio._set_running_loop(loop)
        if task is not None:
            asyncio._enter_task(loop, task)


def install() -> None:
    """Makes asyncio.run and asyncio.get_event_loop use our loop."""
    vars(asyncio.events)["_get_event_loop_policy"]()._loop_factory = EventLoop
    asyncio.set_event_loop(_main_loop)
