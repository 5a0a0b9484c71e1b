"""Values that marshal and pickle do not carry by themselves."""

import dataclasses
import sys
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any, cast

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)
PLAIN = frozenset({type(None), bool, int, float, str, bytes})
# Above any limit that the host can set, and within what marshal writes.
MAX_DEPTH = 1002


def instant(milliseconds: int, microseconds: int) -> datetime:
    """Named in the host's pickles."""
    return EPOCH + timedelta(milliseconds=milliseconds, microseconds=microseconds)


def tagged(value: object, tag_error: Callable[[BaseException], object]) -> Any:
    """A copy that marshal writes faithfully, in which every tuple is a tag for the host.

    Sharing and cycles are kept, and what cannot cross is marked, so the host can name its path.
    """
    if type(value) in PLAIN:
        return value
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 3 * MAX_DEPTH)
    try:
        return _Tagger(tag_error).copy(value, 0)
    finally:
        sys.setrecursionlimit(limit)


class _Tagger:
    def __init__(self, tag_error: Callable[[BaseException], object]) -> None:
        self._tag_error = tag_error
        # Holds each original too, or its id could be given to another object.
        self._copies: dict[int, tuple[object, object]] = {}

    def copy(self, value: object, depth: int) -> object:
        if type(value) in PLAIN:
            return value
        if known := self._copies.get(id(value)):
            return known[1]
        if depth > MAX_DEPTH:
            return ("deep",)
        identity, original = id(value), value
        items: list[object] = []
        if isinstance(value, dict):
            entries = list(cast("dict[object, object]", value).items())
            if all(isinstance(key, str) for key, _ in entries):
                return self._record(original, cast("list[tuple[str, object]]", entries), depth)
            copy, members = ("map", items), [member for entry in entries for member in entry]
        elif isinstance(value, list | tuple):
            copy, members = items, cast("Iterable[object]", value)
        elif isinstance(value, set | frozenset):
            copy, members = ("set", items), cast("Iterable[object]", value)
        elif isinstance(value, BaseException):
            self._copies[identity] = (original, self._tag_error(value))
            return self._copies[identity][1]
        elif dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
            return self._record(value, fields, depth)
        else:
            return _scalar(value)
        self._copies[identity] = (original, copy)
        # A tag and its list are two levels to marshal.
        depth += 1 if copy is items else 2
        items += [self.copy(member, depth) for member in members]
        return copy

    def _record(self, original: object, fields: list[tuple[str, object]], depth: int) -> object:
        record: dict[str, object] = {}
        self._copies[id(original)] = (original, record)
        for key, value in fields:
            record[str.__str__(key)] = self.copy(value, depth + 1)
        if len(record) < len(fields):
            return ("refused", "a dict with two keys of the same text", "Make the keys differ.")
        return record


def _scalar(value: object) -> object:
    if isinstance(value, datetime):
        aware = value.replace(tzinfo=UTC) if value.utcoffset() is None else value
        return ("instant", *divmod((aware - EPOCH) // MICROSECOND, 1000))
    if isinstance(value, Decimal):
        return ("decimal", Decimal.__str__(value))
    # A subclass, such as an IntEnum, crosses as its base's value.
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, int):
        return int.__int__(value)
    if isinstance(value, float):
        return float.__float__(value)
    if isinstance(value, bytes | bytearray):
        return memoryview(value).tobytes()
    return _refusal(value)


def _refusal(value: object) -> object:
    if callable(value) and not isinstance(value, type):
        return ("refused", "a function", "Send plain data instead.")
    what = f"an instance of {type(value).__name__}"
    if isinstance(value, date | time):
        return ("refused", what, "Send a datetime, or its isoformat().")
    if isinstance(value, Enum):
        return ("refused", what, "Send its name or value.")
    if isinstance(value, Iterable):
        return ("refused", what, "Turn it into a list or bytes first.")
    return ("refused", what, "Send plain data, such as a dict or a dataclass.")
