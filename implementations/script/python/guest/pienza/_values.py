"""Values that marshal and pickle do not carry by themselves."""

import dataclasses
import sys
from collections.abc import AsyncIterable, Awaitable, Callable, Iterable, Iterator, Sized
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any, cast

from ._passing import GENERATORS, Passable, Passage
from ._plain_forms import plain_form

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)
PLAIN = frozenset({type(None), bool, int, float, str, bytes})
CONTAINERS = frozenset({dict, list, tuple, set, frozenset})
SIZED = (dict, list, str, bytes, bytearray, tuple, set, frozenset)
CYCLE = ("refused", "a cycle", "Refer to the outer value by an id instead.")
PASSABLE = (Passable, *GENERATORS)
# Above any limit that the host can set, and within what marshal writes.
MAX_DEPTH = 1002
# A shorter text is not worth counting.
LONG_TEXT = 1024
SMALL_INT_SIZE = 5
# Takes the place of an optional argument that is skipped, and goes as `undefined`.
ABSENT = object()

message_size = sys.maxsize


def instant(milliseconds: int, microseconds: int) -> datetime:
    """Named in the host's pickles."""
    return EPOCH + timedelta(milliseconds=milliseconds, microseconds=microseconds)


def tagged(
    value: object, tag_error: Callable[[BaseException], object], passage: Passage | None = None
) -> Any:
    """A copy that marshal writes faithfully, in which every tuple is a tag for the host.

    Sharing and cycles are kept, and what cannot cross is marked, so the host can name its path.
    Handles and streams cross only with a `passage`.
    """
    if type(value) in PLAIN and not _is_long(value):
        return value
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 3 * MAX_DEPTH)
    try:
        return _Tagger(tag_error, passage).copy(value, 0)
    except _TooLargeError:
        return ("large",)
    finally:
        sys.setrecursionlimit(limit)


class _TooLargeError(Exception):
    pass


def _is_long(value: object) -> bool:
    return isinstance(value, str | bytes | bytearray) and len(value) > LONG_TEXT


class _Tagger:
    def __init__(self, tag_error: Callable[[BaseException], object], passage: Passage | None) -> None:
        self._tag_error = tag_error
        self._passage = passage
        # The host has the last word on size. This only spares the memory for a copy that it would refuse.
        self._room = message_size
        # Holds each original too, or its id could be given to another object.
        self._copies: dict[int, tuple[object, object]] = {}

    def copy(self, value: object, depth: int) -> object:
        kind = type(value)
        if kind in PLAIN and not ((kind is str or kind is bytes) and len(cast("str", value)) > LONG_TEXT):
            return value
        if kind is Decimal or kind is datetime:
            return _scalar(value)
        if known := self._copies.get(id(value)):
            return known[1]
        if depth > MAX_DEPTH:
            return ("deep",)
        identity, original = id(value), value
        items: list[object] = []
        if kind not in CONTAINERS and (form := plain_form(value)) is not value:
            self._copies[identity] = (original, CYCLE)
            self._copies[identity] = (original, self.copy(form, depth))
            return self._copies[identity][1]
        if isinstance(value, SIZED):
            self._spend(len(cast("Sized", value)))
        if isinstance(value, dict):
            entries = list(cast("dict[object, object]", value).items())
            if not (is_record := all(type(key) is str for key, _ in entries)):
                entries = [(_key(key), item) for key, item in entries]
            if is_record or all(isinstance(key, str) for key, _ in entries):
                return self._record(original, cast("list[tuple[str, object]]", entries), depth)
            copy, members = ("map", items), [member for entry in entries for member in entry]
        elif isinstance(value, list | tuple):
            copy, members = items, cast("Iterable[object]", value)
        elif isinstance(value, range):
            # A range may be too long for len().
            self._spend(SMALL_INT_SIZE * len(value[: self._room]))
            return self._copies.setdefault(identity, (original, list(value)))[1]
        elif isinstance(value, set | frozenset):
            copy, members = ("set", items), cast("Iterable[object]", value)
        elif isinstance(value, BaseException):
            self._copies[identity] = (original, self._tag_error(value))
            return self._copies[identity][1]
        elif dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
            return self._record(value, fields, depth)
        elif self._passage is not None and isinstance(value, PASSABLE):
            return self._copies.setdefault(identity, (original, self._passage.tag(original)))[1]
        elif _is_long(value):
            return self._copies.setdefault(identity, (original, _scalar(value)))[1]
        else:
            return _scalar(value)
        self._copies[identity] = (original, copy)
        # A tag and its list are two levels to marshal.
        depth += 1 if copy is items else 2
        items += [self.copy(member, depth) for member in members]
        return copy

    def _spend(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise _TooLargeError

    def _record(self, original: object, fields: list[tuple[str, object]], depth: int) -> object:
        record: dict[str, object] = {}
        self._copies[id(original)] = (original, record)
        for key, value in fields:
            record[str.__str__(key)] = self.copy(value, depth + 1)
        if len(record) < len(fields):
            return ("refused", "a dict with two keys of the same text", "Make the keys differ.")
        return record


def _key(key: object) -> object:
    """A dict whose keys all go as text is a record."""
    while type(key) not in PLAIN and (form := plain_form(key)) is not key:
        key = form
    return key


def _scalar(value: object) -> object:
    if value is ABSENT:
        return ("absent",)
    if isinstance(value, datetime):
        # A subclass's own operators may give classes of its own.
        aware = datetime.combine(datetime.date(value), datetime.timetz(value))
        aware = aware.replace(tzinfo=UTC) if aware.utcoffset() is None else aware
        return ("instant", *divmod((aware - EPOCH) // MICROSECOND, 1000))
    if isinstance(value, Decimal):
        return ("decimal", Decimal.__str__(value))
    # A subclass crosses as its base's value.
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, int):
        return int.__int__(value)
    if isinstance(value, float):
        return float.__float__(value)
    if isinstance(value, bytes | bytearray):
        return value if type(value) is bytes else memoryview(value).tobytes()
    return _refusal(value)


def _refusal(value: object) -> object:
    if isinstance(value, PASSABLE):
        return ("refused", "a handle or a stream", "Send it in arguments or a result.")
    if isinstance(value, Awaitable):
        return ("refused", "an awaitable", "Await it first, in an `async def`.")
    if callable(value) and not isinstance(value, type):
        remedy = "Wrap it in by_reference() to let the receiver call it, or send plain data instead."
        return ("refused", "a function", remedy)
    what = f"an instance of {type(value).__name__}"
    if isinstance(value, Iterator):
        return ("refused", what, "Turn it into a list, or stream it as `(item for item in it)`.")
    if isinstance(value, Iterable):
        return ("refused", what, "Turn it into a list or bytes first.")
    if isinstance(value, AsyncIterable):
        return ("refused", what, "Stream it as `(item async for item in it)`.")
    return ("refused", what, "Send plain data, such as a dict or a dataclass, or wrap it in by_reference().")
