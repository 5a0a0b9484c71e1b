"""What the host calls. Each function takes the length of its message, and sends one outcome."""

import dis
import functools
import importlib
import random
import sys
from asyncio import Future
from collections.abc import Awaitable, Callable
from contextlib import suppress
from io import TextIOWrapper
from types import CoroutineType
from typing import Any, cast

from . import _event_loop, _library, _values, _wiring
from ._errors import report
from ._event_loop import running_loop
from ._pipe import ERROR, NO_OPERATION, RESULT, receive, report_out_of_memory, send, send_tagged
from ._references import Reference
from ._script import Script
from ._views import Lens, lens_for

AWAITABLE = (CoroutineType, Future)
RAISE = dis.opmap["RAISE_VARARGS"]
LARGEST_ALLOCATION = 2**31 - 2**16

_script: Script
_error_space = 0
_lenses: dict[str, Lens | None] = {}
# What operations may take as arguments.
_passed: dict[str, object] = {}
# A script may have put anything in the place of a stream.
_streams: Any = sys


def check(length: int) -> None:
    _start(length, runs=False)


def load(length: int) -> None:
    _start(length, runs=True)


def invoke(length: int) -> None:
    try:
        name, service, args = receive(length)
        if (loop := running_loop()) is None:
            _serve(name, service, args)
        else:
            with _event_loop.set_aside(loop):
                _serve(name, service, args)
    except BaseException as error:
        _fail(error, _library.advice_on(error))
    # Looking first spares each ordinary call a tenth of its time.
    try:
        is_unbuffered = _streams.stdout.write_through and _streams.stderr.write_through
    except Exception:
        is_unbuffered = False
    if not is_unbuffered:
        _unbuffer()


def _serve(name: str, service: str | None, args: list[object]) -> None:
    operation = _script.operation(name)
    if operation is None:
        send(NO_OPERATION, _script.operation_names())
        return
    if _passed:
        operation = _wiring.supplied(operation, _passed)
    if _lenses and (lens := _lenses.get(service or "", _lenses.get(""))):
        send(RESULT, lens.serve(name, _finishing(operation), args))
        return
    send(RESULT, _finish(operation(*args)))


def _finish(result: object) -> object:
    if isinstance(result, AWAITABLE):
        return _event_loop.complete(cast("Awaitable[object]", result))
    return result


def _finishing(operation: Callable[..., object]) -> Callable[..., object]:
    @functools.wraps(operation)
    def run(*args: object) -> object:
        return _finish(operation(*args))

    return run


def _start(length: int, *, runs: bool) -> None:
    global _script, _error_space
    source, library, message_size, wiring, views, properties = receive(length)
    _script = Script(source)
    _values.message_size = message_size
    _error_space = message_size // 2
    # Every instance starts from the same snapshot, the generator's state included.
    random.seed()
    _script.globals.update(properties)
    if schema := views.get("schema"):
        importlib.import_module("pienza._sdo_types").sources.append(schema["types"])
    _lenses.update({name: lens_for(view) for name, view in views["services"].items()})
    passes_wiring = source.get("passesWiring")
    reference_type = _wiring.CallableReference if passes_wiring else Reference
    for wired in wiring:
        name = wired["name"]
        lens = lens_for(views["references"].get(name))
        references = [reference_type(name, target["id"], lens) for target in wired["targets"]]
        _script.globals[name] = references if wired["isMany"] else next(iter(references), None)
    if passes_wiring:
        _passed.update({name: _wiring.Property(value) for name, value in properties.items()})
        _passed.update({wired["name"]: _script.globals[wired["name"]] for wired in wiring})
    try:
        _library.install(library)
        if runs:
            _script.run()
        else:
            _script.check()
        send(RESULT, None)
    except BaseException as error:
        _fail(error, _script.place_of(error) | _library.advice_on(error))
    _unbuffer()


def _unbuffer() -> None:
    """Scripts often wrap the streams anew to choose an encoding, and no exit will flush what those hold."""
    for stream in (getattr(sys, "stdout", None), getattr(sys, "stderr", None)):
        if type(stream) is TextIOWrapper and not stream.write_through:
            with suppress(Exception):
                stream.reconfigure(write_through=True, line_buffering=True)


def _fail(error: BaseException, overrides: dict[str, object]) -> None:
    if isinstance(error, MemoryError):
        report_out_of_memory()
        if not _was_raised_by_hand(error):
            # Python turns down an absurd size without asking for it, and the host believes only what it sees.
            with suppress(MemoryError):
                bytes(LARGEST_ALLOCATION)
            report_out_of_memory()
    send_tagged(ERROR, report(error, _error_space, overrides))


def _was_raised_by_hand(error: BaseException) -> bool:
    entry = error.__traceback__
    while entry is not None and entry.tb_next is not None:
        entry = entry.tb_next
    return entry is None or entry.tb_frame.f_code.co_code[entry.tb_lasti] == RAISE
