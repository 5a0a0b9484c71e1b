"""The `class` databinding: makes the script's own dataclasses, as its annotations declare."""

import dataclasses
import inspect
import sys
from collections import abc
from collections.abc import Callable, Sequence
from datetime import date, time
from enum import EnumType
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeAliasType, cast, get_args, get_origin, get_type_hints, is_typeddict
from uuid import UUID

from ._errors import ComponentError
from ._faults import class_name
from ._passing import GENERATORS, Converted
from ._plain_forms import is_model, plain_form
from ._script import MODULE_NAME
from ._streams import Reader, converting
from ._values import PLAIN
from ._views import Crossing, Lens, View

type Record = dict[str, object]

SEQUENCES = (list, abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable)
STREAMS = (
    abc.Iterable,
    abc.Iterator,
    abc.Generator,
    abc.AsyncIterable,
    abc.AsyncIterator,
    abc.AsyncGenerator,
)
OTHER_COLLECTIONS: dict[object, Callable[[list[object]], object]] = {
    tuple: tuple,
    set: set,
    frozenset: frozenset,
}
MAPPINGS = (dict, abc.Mapping, abc.MutableMapping)
FROM_TEXT: dict[object, Callable[[str], object]] = {
    date: date.fromisoformat,
    time: time.fromisoformat,
    UUID: UUID,
}


@cache
def _hints(owner: Any) -> dict[str, Any]:
    return get_type_hints(owner)


@cache
def _parameters(function: Callable[..., object]) -> tuple[list[Any], object]:
    """The annotations of the positional parameters, and that of `*rest`."""
    hints = _hints(function)
    parameters = inspect.signature(function).parameters.values()
    named = [hints.get(p.name) for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    return named, next((hints.get(p.name) for p in parameters if p.kind is p.VAR_POSITIONAL), None)


class _ClassLens:
    def serve(self, name: str, operation: Callable[..., object], args: Sequence[object]) -> Crossing:
        named, rest = _parameters(inspect.unwrap(operation))
        made = [make(arg, named[i] if i < len(named) else rest, f"args[{i}]") for i, arg in enumerate(args)]
        return Crossing(made, _plain, _make_fields_plain)

    def call(self, reference: str, name: str, args: Sequence[object]) -> Crossing:
        """The class that annotates the reference's global, usually a Protocol, gives the result's type."""
        module = sys.modules[MODULE_NAME]

        def result(value: object) -> object:
            declared = get_type_hints(module).get(reference)
            for interface in (declared, *get_args(declared)):
                if inspect.isfunction(method := getattr(interface, name, None)):
                    return make(value, _hints(method).get("return"), "result")
            return value

        def on_error(error: Exception) -> None:
            if isinstance(error, ComponentError):
                raise _fault(module, error) from error.__cause__

        return Crossing(_plain(args), result, on_error)


def lens(view: View) -> Lens:
    return _ClassLens()


def _plain(value: object) -> Any:
    return _unmake(value, {})


def _make_fields_plain(error: Exception) -> None:
    vars(error).update(_plain(vars(error)))


def _unmake(value: object, copies: dict[int, Any]) -> Any:
    """Gives the fields of dataclasses their names on the wire. Cycles are kept, for the wire to refuse."""
    identity = id(value)
    if type(value) in PLAIN:
        return value
    if (form := plain_form(value)) is not value:
        # Kept, or its id could be given to another object.
        copies[~id(form)] = form
        return _unmake(form, copies)
    if identity in copies:
        return copies[identity]
    if type(value) in GENERATORS:
        return copies.setdefault(identity, Converted(value, _plain))
    if isinstance(value, list | tuple):
        items = copies[identity] = cast("list[object]", [])
        items += [_unmake(item, copies) for item in cast("list[object]", value)]
        return items
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = dataclasses.fields(value)
        entries: Record = {_wire_name(field): getattr(value, field.name) for field in fields}
    elif isinstance(value, dict):
        entries = cast("Record", value)
    else:
        return value
    record = copies[identity] = cast("Record", {})
    record.update({key: _unmake(item, copies) for key, item in entries.items()})
    return record


def _fault(module: object, error: ComponentError) -> ComponentError:
    """An error named like one of the script's exception classes becomes an instance of it too."""
    own = vars(module).get(error.name) or vars(module).get(class_name(error.name))
    if not isinstance(own, type) or not issubclass(own, Exception) or isinstance(error, own):
        return error
    joined = _joined(own)
    made = joined.__new__(joined, error.message)
    hints = _hints(own)
    vars(made).update({key: make(value, hints.get(key), key) for key, value in vars(error).items()})
    made.name = error.name
    return made


@cache
def _joined(own: type[Exception]) -> type[ComponentError]:
    bases = (own,) if issubclass(own, ComponentError) else (own, ComponentError)
    members = {"name": own.__name__, "__str__": ComponentError.__str__}
    return cast("type[ComponentError]", type(own.__name__, bases, members))


def make(value: Any, declared: Any, path: str) -> object:
    if value is None or declared is None:
        return value
    if isinstance(declared, TypeAliasType):
        return make(value, declared.__value__, path)
    origin, parameters = get_origin(declared) or declared, get_args(declared)
    if origin is UnionType:
        return make(value, max(parameters, key=lambda option: _fit(value, option)), path)
    if dataclasses.is_dataclass(origin):
        return _instance(value, origin, path)
    if _is_enum(origin):
        return origin(value)
    if isinstance(value, str) and isinstance(origin, type) and origin in FROM_TEXT:
        try:
            return FROM_TEXT[origin](value)
        except ValueError:
            raise TypeError(
                f"{path} should be the text of a {origin.__name__}, and is {value!r:.50}."
            ) from None
    if isinstance(value, Reader) and parameters and origin in STREAMS:
        return converting(value, lambda item: make(item, parameters[0], f"an item of {path}"))
    if is_model(origin):
        return _model(value, origin)
    if isinstance(value, dict):
        entries = cast("Record", value).items()
        if is_typeddict(origin):
            return {key: make(item, _hints(origin).get(key), f"{path}.{key}") for key, item in entries}
        if origin in MAPPINGS and parameters:
            keys = parameters[0] if _is_enum(parameters[0]) or _needs_making(parameters[0]) else None
            return {
                make(key, keys, path): make(item, parameters[-1], f"{path}.{key}") for key, item in entries
            }
    elif isinstance(value, list) and parameters and origin in (*SEQUENCES, *OTHER_COLLECTIONS):
        items = cast("list[object]", value)
        is_fixed = len(parameters) > 1 and parameters[-1] is not ... and len(parameters) == len(items)
        made = [make(item, parameters[i if is_fixed else 0], f"{path}[{i}]") for i, item in enumerate(items)]
        return OTHER_COLLECTIONS.get(origin, list)(made)
    return cast("object", value)


def _model(value: object, own: Any) -> object:
    return own.model_validate(value) if hasattr(own, "model_validate") else own.parse_obj(value)


def _needs_making(declared: object) -> bool:
    return (isinstance(declared, type) and declared in FROM_TEXT) or is_model(declared)


def _is_enum(declared: object) -> bool:
    return isinstance(declared, EnumType)


def _wire_name(field: dataclasses.Field[object]) -> str:
    return str(field.metadata.get("name", field.name))


def _by_field_name(record: Record, own: Any) -> Record:
    names = {_wire_name(field): field.name for field in dataclasses.fields(own)}
    return {names.get(key, key): item for key, item in record.items()}


def _is_required(field: dataclasses.Field[object]) -> bool:
    return (
        field.init and field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING
    )


def _instance(value: object, own: Any, path: str) -> object:
    if not isinstance(value, dict):
        raise TypeError(f"{path} should be a record for {own.__name__}, and is a {type(value).__name__}.")
    record, hints = _by_field_name(cast("Record", value), own), _hints(own)
    fields = {field.name: field for field in dataclasses.fields(own)}
    if unknown := [key for key in record if key not in fields]:
        raise TypeError(f'{path} has a field "{unknown[0]}" that {own.__name__} lacks. Add it to the class.')
    given = {key: make(item, hints.get(key), f"{path}.{key}") for key, item in record.items()}
    for name, field in fields.items():
        if name not in given and _is_required(field):
            if NoneType not in get_args(hints.get(name)):
                raise TypeError(f"{path}.{name} is missing. Send it, or give it a default in {own.__name__}.")
            given[name] = None
    instance = own(**{key: item for key, item in given.items() if fields[key].init})
    for key, item in given.items():
        if not fields[key].init:
            object.__setattr__(instance, key, item)
    return instance


def _can_make(value: object, declared: type) -> bool:
    try:
        return isinstance(make(value, declared, ""), declared)
    except TypeError, ValueError:
        return False


def _fit(value: object, option: Any) -> int:
    """How well a value suits one option of a union."""
    origin = get_origin(option) or option
    if not dataclasses.is_dataclass(origin):
        if origin is Literal:
            return 1 if value in get_args(option) else -1
        if _is_enum(origin):
            return 0 if value in origin else -1
        if _needs_making(origin) and type(value) in (str, dict):
            return 0 if _can_make(value, origin) else -1
        kind: object = dict if is_typeddict(origin) else origin
        if not isinstance(kind, type) or kind is NoneType:
            return -2
        return 1 if issubclass(type(value), kind) else -1
    if not isinstance(value, dict):
        return -1
    record, hints = _by_field_name(cast("Record", value), origin), _hints(origin)
    literals = [key for key in record if get_origin(hints.get(key)) is Literal]
    is_match = (
        record.keys() <= hints.keys()
        and all(record[key] in get_args(hints[key]) for key in literals)
        and all(field.name in record for field in dataclasses.fields(origin) if _is_required(field))
    )
    return 2 if is_match else 0
