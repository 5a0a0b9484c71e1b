"""The reading end of another component's stream."""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator, Callable, Generator
from contextlib import suppress
from typing import Any, NoReturn, Self, cast

from ._calls import call, call_async, call_unheeded
from ._errors import ComponentError, failure
from ._handles import Hold, Releasable, hold_of
from ._passing import Passage

PULL = "_pull"
END = "_end"
# A producer that has gone, or a reader that was cancelled, has no clean-up to wait for.
NOTHING_TO_END = ("CLOSED", "CANCELLED")
LEFT = "was released, or a loop has left it. To read it in parts, keep what iter() or aiter() gives."


class _Source:
    def __init__(self, hold: Hold) -> None:
        self.hold = hold
        self.items: deque[object] = deque()
        self.convert: Callable[[object], object] | None = None
        self.is_started = False
        # No more will come from the producer.
        self.is_over = False
        # Why it can no longer be read.
        self.closure: str | None = None
        self.pull: asyncio.Task[object] | None = None

    def refusal(self) -> ComponentError:
        return failure("CLOSED", f"This stream from {self.hold.name} {self.closure}")

    def fill(self) -> bool:
        """Gives whether there is an item."""
        while self._needs_pull():
            self._accept(self._pull_now)
        return bool(self.items)

    async def fill_async(self) -> bool:
        while self._needs_pull():
            # A read that is cancelled, as by a timeout, leaves its batch to the next.
            pull = self.pull = self.pull or asyncio.create_task(_pull_later(self.hold))
            await asyncio.wait([pull])
            if self.pull is pull:
                self.pull = None
                self._accept(pull.result)
        return bool(self.items)

    def take(self) -> object:
        item = self.items.popleft()
        return item if self.convert is None else self.convert(item)

    def read(self) -> Generator[object]:
        """Python closes this as soon as a loop is left."""
        try:
            while self.items or self.fill():
                yield self.items.popleft() if self.convert is None else self.take()
        finally:
            self.leave()

    async def read_async(self) -> AsyncGenerator[object]:
        try:
            while self.items or await self.fill_async():
                yield self.take()
        finally:
            await self.leave_async()

    def leave(self) -> None:
        if not self._close():
            return
        try:
            (call_unheeded if self.hold.is_async else call)(self.hold.header(END), ())
        except ComponentError as error:
            if error.code not in NOTHING_TO_END:
                raise
        finally:
            self.hold.release()

    async def leave_async(self) -> None:
        if not self._close():
            return
        try:
            await call_async(self.hold.header(END), ())
        except ComponentError as error:
            if error.code not in NOTHING_TO_END:
                raise
        finally:
            self.hold.release()

    def hand_over(self) -> _Source:
        """What is left of it, for another reader."""
        rest = _Source(self.hold)
        rest.items, rest.is_over, rest.pull = self.items, self.is_over, self.pull
        self.items, self.is_over, self.pull = deque(), True, None
        self.closure = "has been passed on."
        return rest

    def _needs_pull(self) -> bool:
        if self.closure is not None:
            raise self.refusal()
        self.is_started = True
        return not self.items and not self.is_over

    def _pull_now(self) -> object:
        return call(self.hold.header(PULL), ())

    def _accept(self, batch: Callable[[], object]) -> None:
        try:
            is_last, *items = cast("list[object]", batch())
        except BaseException:
            self._finish()
            raise
        self.items += items
        if is_last:
            self._finish()

    def _finish(self) -> None:
        self.is_over = True
        self.hold.release()

    def _close(self) -> bool:
        """Gives whether the producer has yet to be told."""
        was_open = not self.is_over
        if was_open or self.items:
            self.closure = LEFT
        self.is_over = True
        self.items.clear()
        if self.pull is not None:
            self.pull.add_done_callback(_ignore_outcome)
            self.pull = None
        return was_open


async def _pull_later(hold: Hold) -> object:
    return await call_async(hold.header(PULL), ())


def _ignore_outcome(pull: asyncio.Task[object]) -> None:
    with suppress(asyncio.CancelledError):
        pull.exception()


class Reader(Releasable):
    def __init__(self, source: _Source) -> None:
        self._source = source

    def __repr__(self) -> str:
        return f"<stream from {self._source.hold.name}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("A stream has one reader, and cannot be copied. Read it into a list first.")

    def _cross(self, passage: Passage) -> object:
        source = self._source
        if source.closure is not None:
            return ("refused", "a stream that has been left or passed on", "Pass it on once, while open.")
        # Once it has been read from, it has items that its handle no longer leads to.
        is_started, hold = source.is_started, source.hold
        if not is_started:
            return passage.pass_on(hold.number, hold)
        rest = source.hand_over()
        return passage.offer("stream", rest.read_async() if hold.is_async else rest.read())

    def _release(self) -> None:
        self._source.leave()


class Stream(Reader):
    def __iter__(self) -> Generator[Any]:
        return self._source.read()

    def __next__(self) -> Any:
        if self._source.items or self._source.fill():
            return self._source.take()
        raise StopIteration

    def close(self) -> None:
        """Returns once the producer has cleaned up."""
        self._source.leave()


class AsyncStream(Reader):
    def __aiter__(self) -> AsyncStream:
        return _Loop(self._source)

    async def __anext__(self) -> Any:
        if self._source.items or await self._source.fill_async():
            return self._source.take()
        raise StopAsyncIteration

    async def aclose(self) -> None:
        """Returns once the producer has cleaned up."""
        await self._source.leave_async()

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()


class _Loop(AsyncStream):
    """Python does not tell an iterator that `async for` has been left, but it drops it."""

    def __aiter__(self) -> Self:
        return self

    def __del__(self) -> None:
        if self._source.is_started:
            self._source.leave()


def converting(stream: Reader, convert: Callable[[object], object]) -> Reader:
    """For a databinding."""
    stream._source.convert = convert  # pyright: ignore[reportPrivateUsage]
    return stream


def received(number: int, kind: str, name: str, is_async: bool) -> Reader:
    """Named in the host's pickles."""
    return (AsyncStream if is_async else Stream)(_Source(hold_of(number, name, is_async)))
