"""What the host calls. Each function takes the length of its message, and sends one outcome, or defers it."""

import importlib
import random
import sys
from asyncio import Future
from collections.abc import Callable
from contextlib import suppress
from io import TextIOWrapper
from types import CoroutineType
from typing import Any, cast

from . import _event_loop, _library, _overlap, _passing, _values, _wiring
from ._by_reference import Export
from ._calls import Pending
from ._event_loop import running_loop
from ._handles import set_limit
from ._outcomes import fail
from ._pipe import NO_OPERATION, RESULT, receive, send
from ._producers import producer_of
from ._references import Reference
from ._script import Script
from ._views import Crossing, Lens, lens_for

AWAITABLE = frozenset({CoroutineType, Pending})

_script: Script
_lenses: dict[str, Lens | None] = {}
# What operations may take as arguments.
_passed: dict[str, object] = {}
# A script may have put anything in the place of a stream.
_streams: Any = sys


def check(length: int) -> None:
    _start(length, runs=False)


def load(length: int) -> None:
    _start(length, runs=True)


def _entry_point(action: Callable[..., None]) -> Callable[[int], None]:
    def enter(length: int) -> None:
        try:
            if (loop := running_loop()) is None:
                action(*receive(length))
            else:
                with _event_loop.set_aside(loop):
                    action(*receive(length))
        except BaseException as error:
            fail(error)
        # Looking first spares each ordinary call a tenth of its time.
        try:
            is_unbuffered = _streams.stdout.write_through and _streams.stderr.write_through
        except Exception:
            is_unbuffered = False
        if not is_unbuffered:
            _unbuffer()

    return enter


def _serve(name: str, service: str | None, args: list[object]) -> None:
    operation = _script.operation(name)
    if operation is None:
        send(NO_OPERATION, _script.operation_names())
        return
    if _passed:
        operation = _wiring.supplied(operation, _passed)
    if _lenses and (lens := _lenses.get(service or "", _lenses.get(""))):
        _conclude(_through(lens.serve(name, operation, args), operation))
    elif type(result := operation(*args)) in _values.PLAIN:
        send(RESULT, result)
    else:
        _conclude(result)


def _serve_handle(number: int, name: str, args: list[object]) -> None:
    export = cast("Export", _passing.exports[number])
    if (operation := export.operation(name)) is None:
        send(NO_OPERATION, export.operation_names())
    else:
        _conclude(operation(*args))


def _produce(number: int) -> None:
    _conclude(producer_of(number).produce())


def _close(number: int) -> None:
    _conclude(producer_of(number).close())


invoke = _entry_point(_serve)
invoke_handle = _entry_point(_serve_handle)
produce = _entry_point(_produce)
close = _entry_point(_close)
forget = _entry_point(_passing.forget)
resume = _entry_point(_overlap.resume)


def _is_awaitable(result: object) -> bool:
    return type(result) in AWAITABLE or isinstance(result, Future)


def _conclude(result: Any) -> None:
    if not _is_awaitable(result):
        send(RESULT, result)
    elif not _overlap.start(result):
        send(RESULT, _event_loop.complete(result))


def _through(crossing: Crossing, operation: Callable[..., object]) -> object:
    result: Any = crossing.attempt(operation)
    return crossing.run_async(lambda *_: result) if _is_awaitable(result) else crossing.result(result)


def _start(length: int, *, runs: bool) -> None:
    global _script
    source, library, message_size, most_handles, overlaps, wiring, views, properties = receive(length)
    _script = Script(source)
    _values.message_size = message_size
    set_limit(most_handles)
    _overlap.is_on = overlaps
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
        is_async = bool(wired["isAsync"])
        references = [reference_type(name, target["id"], lens, is_async) for target in wired["targets"]]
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
        fail(error, _script.place_of(error))
    _unbuffer()


def _unbuffer() -> None:
    """Scripts often wrap the streams anew to choose an encoding, and no exit will flush what those hold."""
    for stream in (getattr(sys, "stdout", None), getattr(sys, "stderr", None)):
        if type(stream) is TextIOWrapper and not stream.write_through:
            with suppress(Exception):
                stream.reconfigure(write_through=True, line_buffering=True)
