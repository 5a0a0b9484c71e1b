"""The functions and objects of other components that a script holds."""

# pyright: reportPrivateUsage=false

import gc
import sys
from collections.abc import Callable, Sequence
from marshal import dumps
from typing import Any, Self
from weakref import WeakValueDictionary

from ._calls import Pending, call, call_async
from ._passing import Passable, Passage
from ._pipe import let_go

# The one operation of a function's handle.
CALL = "call"

_most_handles = sys.maxsize


class Hold:
    """The host keeps a handle for as long as this lives."""

    __slots__ = ("__weakref__", "is_async", "is_released", "name", "number")

    def __init__(self, number: int, name: str, is_async: bool) -> None:
        self.number = number
        self.name = name
        self.is_async = is_async
        self.is_released = False

    def header(self, operation: str) -> bytes:
        return dumps(self.number) + dumps(operation)

    def release(self) -> None:
        if not self.is_released:
            self.is_released = True
            let_go(self.number)

    __del__ = release

    def call(self, operation: str, args: Sequence[object], keywords: dict[str, object]) -> object:
        given = (*args, keywords) if keywords else args
        if self.is_async:
            return Pending(self._call_async(operation, given), f"{self.name}.{operation}")
        return call(self.header(operation), given)

    async def _call_async(self, operation: str, args: Sequence[object]) -> object:
        """Keeps the handle until the call has been made."""
        return await call_async(self.header(operation), args)


_holds: WeakValueDictionary[int, Hold] = WeakValueDictionary()
_held_at_collection = 0


def set_limit(most: int) -> None:
    global _most_handles
    _most_handles = most


def hold_of(number: int, name: str, is_async: bool) -> Hold:
    global _held_at_collection
    # One message may name a handle twice.
    if (hold := _holds.get(number)) is None:
        hold = _holds[number] = Hold(number, name, is_async)
    _held_at_collection = min(_held_at_collection, len(_holds))
    # Python would not look for cycles before the handles that they have dropped reach the limit.
    if len(_holds) > _held_at_collection + _most_handles // 4:
        gc.collect()
        _held_at_collection = len(_holds)
    return hold


class Releasable(Passable):
    __slots__ = ()

    def _release(self) -> None:
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._release()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        self._release()


def release(handle: object) -> None:
    """Ends a handle or a stream that has been received. A handle that was passed on from it goes on."""
    if not isinstance(handle, Releasable):
        raise TypeError("release() takes a handle or a stream that a call has given.")
    handle._release()


class Handle(Releasable):
    def __init__(self, hold: Hold) -> None:
        self._hold = hold

    def __repr__(self) -> str:
        return f"<handle from {self._hold.name}>"

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        """A copy of its hold would release it."""
        return self

    def _cross(self, passage: Passage) -> object:
        return passage.pass_on(self._hold.number, self._hold)

    def _release(self) -> None:
        self._hold.release()


class FunctionHandle(Handle):
    def __call__(self, /, *args: object, **keywords: object) -> Any:
        return self._hold.call(CALL, args, keywords)


class ObjectHandle(Handle):
    """Every public attribute is an operation."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(f"An operation's name cannot start with an underscore: {name}")
        hold = self._hold

        def operation(*args: object, **keywords: object) -> object:
            return hold.call(name, args, keywords)

        return operation


def received(number: int, kind: str, name: str, is_async: bool) -> Handle:
    """Named in the host's pickles."""
    return (FunctionHandle if kind == "function" else ObjectHandle)(hold_of(number, name, is_async))
