"""Errors on their way into and out of the interpreter."""

import builtins
import functools
import sys
import textwrap
import traceback
from marshal import dumps
from typing import Any, NotRequired, TypedDict, cast

from ._library import ROOT
from ._values import CYCLE, MAX_DEPTH, tagged

MAX_CHAIN = 17
MAX_FRAMES = 50
MAX_FIELDS = 1000
MAX_TEXT = 2**15
MAX_MESSAGE = 2**20
GLUE = __file__.removesuffix("_errors.py")
STANDARD_LIBRARY = "/lib/python314.zip/"
RESERVED = frozenset({"name", "message", "stack", "cause", "component", "_token", "_is_aggregate"})
# Raising one of these would mean something to Python itself, or needs arguments that we lack.
NEVER_A_BASE = (StopIteration, StopAsyncIteration, MemoryError, SyntaxError, UnicodeError, BaseExceptionGroup)


class ErrorRecord(TypedDict):
    name: str
    message: str
    stack: str
    token: int
    fields: dict[str, object]
    component: NotRequired[str | None]
    code: NotRequired[str | None]
    cause: ErrorRecord | None
    causeValue: object
    isAggregate: NotRequired[bool | None]


class ComponentError(Exception):
    """An error from a call on a reference. Its own fields are attributes too."""

    name: str = "Error"
    message: str = ""
    stack: str = ""
    component: str | None = None
    code: Any = None
    cause: object = None
    _token: int | None = None

    def __str__(self) -> str:
        return self.message


@functools.lru_cache(maxsize=256)
def _class_named(name: str, is_group: bool) -> type[ComponentError]:
    """A ValueError from another component is a ValueError here."""
    builtin = getattr(builtins, name, None)
    bases: tuple[type, ...] = (ComponentError,)
    if is_group:
        bases += (ExceptionGroup,)
    elif (
        isinstance(builtin, type) and issubclass(builtin, Exception) and not issubclass(builtin, NEVER_A_BASE)
    ):
        bases += (builtin,)
    printable = name if name.isprintable() else ascii(name)
    return type(printable, bases, {"__module__": "pienza", "name": name})


def from_record(record: ErrorRecord) -> ComponentError:
    """Named in the host's pickles."""
    is_aggregate = bool(record.get("isAggregate"))
    errors = record["fields"].get("errors") if is_aggregate else None
    members = cast("list[object]", errors) if isinstance(errors, list) else []
    # Python has no group that is empty, or that holds other values.
    if members and all(isinstance(member, Exception) for member in members):
        error = _class_named(record["name"], True)(record["message"], members)
    else:
        error = _class_named(record["name"], False)(record["message"])
    cause = record["cause"] and from_record(record["cause"])
    error.__cause__ = cause
    vars(error).update(
        record["fields"],
        message=record["message"],
        stack=record["stack"],
        component=record.get("component"),
        cause=cause or record["causeValue"],
        _token=record["token"],
        _is_aggregate=is_aggregate,
    )
    if "__notes__" not in vars(error) and (notes := _texts(vars(error).get("notes"))):
        error.__notes__ = notes
    if (code := record.get("code")) is not None:
        error.code = code
    return error


def failure(code: str, message: str) -> ComponentError:
    """An error that our own code raises, in the form of one of the runtime's."""
    error = _class_named("ServiceRuntimeException", False)(message)
    vars(error).update(message=message, code=code)
    return error


def _texts(value: object) -> list[str]:
    """A copy of a list that has only texts in it, or else an empty one."""
    items = cast("list[Any]", value) if isinstance(value, list) else []
    return list(items) if all(isinstance(item, str) for item in items) else []


def frames_of(error: BaseException) -> list[tuple[str, str, int]]:
    """Function, file and line, innermost first, from the first frame of the user's on."""
    frames: list[tuple[str, str, int]] = []
    for frame, line in traceback.walk_tb(error.__traceback__):
        file = frame.f_code.co_filename
        if not file.startswith((GLUE, "<frozen importlib")) and (
            frames or not file.startswith(STANDARD_LIBRARY)
        ):
            frames.append(
                (frame.f_code.co_qualname, file.removeprefix(STANDARD_LIBRARY).removeprefix(ROOT), line)
            )
    return frames[::-1]


def _frame_lines(error: BaseException) -> list[str]:
    return [f"    at {function} ({file}:{line})" for function, file, line in frames_of(error)[:MAX_FRAMES]]


def _stack(error: BaseException, heading: str, seen: list[BaseException]) -> str:
    """With its notes, and the error that was being handled."""
    seen.append(error)
    notes: object = vars(error).get("__notes__")
    lines = [heading[: MAX_TEXT // 2], *_frame_lines(error)]
    if isinstance(notes, list):
        noted = (f"    Note: {_text(note)}" for note in cast("list[object]", notes)[:MAX_CHAIN])
        # The heading of an error that is passed on is its earlier stack.
        lines += [line for line in noted if f"{line}\n" not in f"{heading}\n"]
    handled = None if error.__suppress_context__ else error.__context__
    if handled is not None and _is_new(handled, seen):
        lines.append(textwrap.indent(f"While handling: {full_stack(handled, seen)}", "    "))
    return "\n".join(lines)


def _members(error: BaseException) -> list[BaseException]:
    is_group = isinstance(error, BaseExceptionGroup)
    return list(cast("BaseExceptionGroup[BaseException]", error).exceptions) if is_group else []


def _is_new(error: BaseException, seen: list[BaseException]) -> bool:
    return len(seen) < MAX_CHAIN and all(error is not each for each in seen)


def full_stack(error: BaseException, seen: list[BaseException] | None = None) -> str:
    """For the log: the stack, then those of the errors in its group or its fields, and of its causes."""
    seen = [] if seen is None else seen
    heading = error.stack if isinstance(error, ComponentError) else ""
    stack = _stack(error, _text(heading or f"{type(error).__name__}: {_text(error)}"), seen)
    for inner in [*(value for key, value in vars(error).items() if key != "cause"), *_members(error)]:
        if isinstance(inner, BaseException) and _is_new(inner, seen):
            stack += "\n" + textwrap.indent(f"Inner error: {full_stack(inner, seen)}", "    ")
    cause = error.__cause__
    return f"{stack}\nCaused by: {full_stack(cause, seen)}" if cause and _is_new(cause, seen) else stack


def report(error: BaseException, space: int, overrides: dict[str, object]) -> list[object]:
    """The error and its causes, as errors.ts reads them. Fields beyond `space` bytes are left out."""
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and len(chain) < MAX_CHAIN and all(link is not seen for seen in chain):
        chain.append(link)
        link = link.__cause__
    allowance = _Allowance(space)
    return [_describe(link, allowance, overrides if link is error else {}, None) for link in chain]


def tag_error(error: BaseException, outer: tuple[BaseException, ...] = ()) -> object:
    """An error as a value, within the errors `outer`. The host holds it to the limits."""
    if any(error is each for each in outer):
        return CYCLE
    if len(outer) > MAX_DEPTH:
        return ("deep",)
    return ("error", _describe(error, _Allowance(sys.maxsize, (*outer, error)), {}, error.__cause__))


class _Allowance:
    def __init__(self, space: int, outer: tuple[BaseException, ...] = ()) -> None:
        self._space = space
        self._outer = outer
        self.longest_message = max(min(space // 16, MAX_MESSAGE), MAX_TEXT)

    def enclose(self, value: object) -> bytes | None:
        try:
            message = dumps(tagged(value, lambda inner: tag_error(inner, self._outer)))
        except BaseException:
            return None
        if len(message) > self._space:
            return None
        self._space -= len(message)
        return message


def _describe(
    error: BaseException, allowance: _Allowance, overrides: dict[str, object], cause: object
) -> list[object]:
    """As `linkOf` in marshal-reader.ts reads it. `cause` goes among the fields."""
    fields: dict[object, object] = {**vars(error), **overrides}
    is_passed_on = isinstance(error, ComponentError) and "_token" in fields
    own_name = getattr(error, "name", None) if is_passed_on else None
    name = _text(overrides.get("name") or own_name or type(error).__name__)
    stated = fields.get("message")
    message = _text(stated if isinstance(stated, str) else error, allowance.longest_message)
    heading = _text(fields.get("stack")) if is_passed_on else f"{name}: {message}"
    token = fields.get("_token")
    public = {
        key: value
        for key, value in list(fields.items())[:MAX_FIELDS]
        if isinstance(key, str) and key not in RESERVED and (is_passed_on or not key.startswith("_"))
    }
    if notes := _texts(fields.get("__notes__")):
        # An attribute of that name keeps it, unless the notes were made from it on the way in.
        stated_notes = _texts(public.get("notes"))
        is_free = "notes" not in public or (
            is_passed_on and stated_notes and notes[: len(stated_notes)] == stated_notes
        )
        public.pop("__notes__", None)
        public["notes" if is_free else "__notes__"] = notes
    if members := _members(error):
        public["errors"] = members
    if error.__cause__ is None:
        cause = fields.get("cause")
    if cause is not None:
        public["cause"] = cause
    is_aggregate = bool(members) or fields.get("_is_aggregate") is True
    parts = [
        name,
        message,
        _text(_stack(error, heading, [])),
        token if type(token) is int else None,
        is_aggregate,
    ]
    return [
        *parts,
        *(part for key, value in public.items() for part in (_text(key), allowance.enclose(value))),
    ]


def _text(value: object, longest: int = MAX_TEXT) -> str:
    try:
        text = str.__str__(str(value))
    except BaseException:
        return "(an error whose text could not be read)"
    if len(text) > longest:
        text = f"{text[:longest]}... (cut)"
    # The host refuses two surrogates side by side, which must not cost the caller the error.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
