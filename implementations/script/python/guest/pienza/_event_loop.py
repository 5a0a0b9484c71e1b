"""asyncio without sockets or threads: the loop runs tasks and timers, and sleeps in between.

The main loop can instead be driven by the host, a step at a time, and then never sleeps.
"""

# asyncio has no public way to make a loop from its base class, or to set a running one aside.
# pyright: reportPrivateUsage=false

import asyncio
import heapq
import math
import sys
import threading
from collections import deque
from collections.abc import Awaitable, Callable, Generator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any
from weakref import WeakSet

from ._errors import full_stack
from ._pipe import call_number, sleep

# Within one step, after which the host may give others a turn.
MOST_CALLBACKS = 256
NOBODY = -1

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
        self._tasks_of(owner.get()).add(task)
        return task

    def _tasks_of(self, caller: int) -> WeakSet[asyncio.Task[Any]]:
        return self._tasks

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
            self._report_failures(self._tasks)

    def default_exception_handler(self, context: dict[str, Any]) -> None:
        """asyncio's own would show its frames and ours, and objects that say nothing to the user."""
        error = context.get("exception")
        stack = f": {full_stack(error)}" if isinstance(error, BaseException) else ""
        print(f"{context.get('message', 'Unhandled error')}{stack}", file=sys.stderr)

    def _report_failures(self, tasks: WeakSet[asyncio.Task[Any]]) -> None:
        """asyncio waits until a task is collected, which is never for one that the script keeps."""
        for task in [task for task in tasks if task.done()]:
            tasks.discard(task)
            if task._log_traceback:
                message = "Task exception was never retrieved"
                self.call_exception_handler(
                    {"message": message, "exception": task.exception(), "future": task}
                )

    def _process_events(self, event_list: object) -> None:
        """There is no I/O to wait for."""

    def _write_to_self(self) -> None:
        """There is no other thread to be woken by."""


class MainLoop(EventLoop):
    """One loop serves call after call, so that queues, locks and tasks can live in globals."""

    _ready: deque[asyncio.Handle]
    _scheduled: list[asyncio.TimerHandle]
    _timer_cancelled_count: int

    def __init__(self) -> None:
        super().__init__()
        self.is_blocking = False
        self._is_step_over = False
        self._watched: dict[int, WeakSet[asyncio.Task[Any]]] = {}

    def run_forever(self) -> None:
        was_blocking, self.is_blocking = self.is_blocking, True
        try:
            super().run_forever()
        finally:
            self.is_blocking = was_blocking

    def can_be_driven(self) -> bool:
        return not self.is_blocking and not self.is_closed()

    def watch(self, caller: int) -> None:
        """Keeps this call's tasks apart, since another's failure may be about to be retrieved."""
        self._watched[caller] = WeakSet()

    def end_step(self, caller: int) -> None:
        """The call is over, and the host settles it when the step has returned."""
        self._is_step_over = True
        self._report_failures(self._watched.pop(caller))

    def step(self, caller: int) -> tuple[int, float]:
        """Runs callbacks while they are this call's. Gives whose is next, or how long to wait."""
        if not self.can_be_driven():
            return NOBODY, math.inf
        self._ready_timers()
        if self._ready and self._next_owner() == caller:
            with self._running():
                self._run_callbacks(caller)
        if self._ready:
            return self._next_owner(), 0
        self._drop_cancelled_timers()
        return NOBODY, self._scheduled[0].when() - self.time() if self._scheduled else math.inf

    def _tasks_of(self, caller: int) -> WeakSet[asyncio.Task[Any]]:
        return self._watched.get(caller, self._tasks)

    def _next_owner(self) -> int:
        return self._ready[0].get_context().get(owner, 0)

    def _run_callbacks(self, caller: int) -> None:
        self._is_step_over = False
        for _ in range(MOST_CALLBACKS):
            if self._is_step_over or not self._ready or self._next_owner() != caller:
                return
            handle = self._ready.popleft()
            # A task has these as its outcome too.
            with suppress(SystemExit, KeyboardInterrupt):
                if not handle.cancelled():
                    handle._run()

    @contextmanager
    def _running(self) -> Generator[None]:
        """As in run_forever, but a call that comes back in may take a step within another."""
        loop: Any = self
        hooks, thread = sys.get_asyncgen_hooks(), loop._thread_id
        sys.set_asyncgen_hooks(loop._asyncgen_firstiter_hook, loop._asyncgen_finalizer_hook)
        loop._thread_id = threading.get_ident()
        asyncio._set_running_loop(self)
        try:
            yield
        finally:
            asyncio._set_running_loop(None)
            loop._thread_id = thread
            sys.set_asyncgen_hooks(*hooks)

    def _ready_timers(self) -> None:
        now = self.time() if self._scheduled else 0
        while self._scheduled and self._scheduled[0].when() <= now:
            timer = self._pop_timer()
            if not timer.cancelled():
                self._ready.append(timer)

    def _drop_cancelled_timers(self) -> None:
        if self._timer_cancelled_count > len(self._scheduled) // 2:
            self._scheduled = sorted(timer for timer in self._scheduled if not timer.cancelled())
            self._timer_cancelled_count = 0
        while self._scheduled and self._scheduled[0].cancelled():
            self._pop_timer()

    def _pop_timer(self) -> asyncio.TimerHandle:
        timer: Any = heapq.heappop(self._scheduled)
        timer._scheduled = False
        self._timer_cancelled_count -= timer.cancelled()
        return timer


main_loop = MainLoop()


def is_driven() -> bool:
    """Whether the code that runs now can wait by returning to the host."""
    return running_loop() is main_loop and not main_loop.is_blocking


def complete(awaitable: Awaitable[object]) -> object:
    if not main_loop.is_running() and not main_loop.is_closed():
        return main_loop.run_until_complete(awaitable)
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
    asyncio.set_event_loop(main_loop)
