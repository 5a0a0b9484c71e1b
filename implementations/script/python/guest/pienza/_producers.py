"""The producing end of the script's own streams."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from contextvars import copy_context
from marshal import dumps
from types import AsyncGeneratorType
from typing import Any

from ._event_loop import owner
from ._passing import Converted, exports
from ._pipe import EMIT, NO_REPLY, send


class Producer:
    def __init__(self, number: int, source: Any) -> None:
        is_converted = isinstance(source, Converted)
        self._generator: Any = source.generator if is_converted else source
        self._convert: Callable[[object], object] | None = source.convert if is_converted else None
        self._header = dumps(number)
        self._is_async = isinstance(self._generator, AsyncGeneratorType)
        # Each pull has a task of its own, but the generator keeps its context variables.
        self._context = copy_context()
        self._task: asyncio.Task[bool] | None = None
        self._is_closed = False
        # The handles in a batch must outlive it, and the host has sent it by the next pull.
        self._passed_on: list[object] = []

    def produce(self) -> bool | Awaitable[bool]:
        """Gives items until the host has enough, and then whether the generator is over."""
        self._passed_on.clear()
        if self._is_async:
            return self._in_context(self._produce_async)
        header, convert, kept = self._header, self._convert, self._passed_on
        for item in self._generator:
            if send(EMIT, item if convert is None else convert(item), header, kept) != NO_REPLY:
                if self._is_closed:
                    self._generator.close()
                return False
        return True

    def close(self) -> Awaitable[bool] | None:
        self._is_closed = True
        if self._is_async:
            return self._close_async()
        # One that waits in a call further down the stack is closed at its next item.
        if not self._generator.gi_running:
            self._generator.close()
        return None

    async def _produce_async(self) -> bool:
        header, convert, kept = self._header, self._convert, self._passed_on
        async for item in self._generator:
            if send(EMIT, item if convert is None else convert(item), header, kept) != NO_REPLY:
                return await self._finish() if self._is_closed else False
        return True

    async def _close_async(self) -> bool:
        task = self._task
        if task is None or task.done():
            return await self._in_context(self._finish)
        task.cancel()
        if not self._adopt():
            return True
        await asyncio.wait([task])
        return await self._in_context(self._finish) if task.cancelled() else task.result()

    async def _finish(self) -> bool:
        await self._generator.aclose()
        return True

    async def _in_context(self, step: Callable[[], Any]) -> bool:
        self._adopt()
        self._task = asyncio.create_task(step(), context=self._context)
        return await self._task

    def _adopt(self) -> bool:
        """Makes the generator's work part of the current call. False if it waits further down the stack."""
        with suppress(RuntimeError):
            self._context.run(owner.set, owner.get())
            return True
        return False


def producer_of(number: int) -> Producer:
    found = exports[number]
    if not isinstance(found, Producer):
        found = exports[number] = Producer(number, found)
    return found
