"""The types of DataObjects, from the host's contract model, and conversions of simple values."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from ._plain_forms import plain_form

type Model = dict[str, Any]

ANY: Model = {"kind": "any"}
BITS = {"int": 32, "long": 64, "bigint": None}
TRUTHS = {"true": True, "1": True, "false": False, "0": False}
SCALARS = frozenset({*BITS, "string", "boolean", "number", "double", "decimal", "date", "bytes"})


def _resolve(model: Model, types: Model) -> tuple[Model, bool]:
    """The type behind any names, and whether it takes None."""
    while model["kind"] == "named":
        model = types[model["name"]]
    if model["kind"] == "nullable":
        return _resolve(model["type"], types)[0], True
    return model, model["kind"] in ("any", "null")


class Property:
    def __init__(self, name: str, declared: Model, types: Model, *, is_required: bool) -> None:
        model, self.takes_none = _resolve(declared, types)
        self.name = name
        self.is_required = is_required
        self.is_many: bool = model["kind"] == "array"
        self.item, self.takes_none_items = _resolve(model["item"] if self.is_many else declared, types)
        self.takes_anything = self.item["kind"] in ("any", "union")
        self.takes_list = self.is_many or self.takes_anything
        self._types = types

    @cached_property
    def type(self) -> Type | None:
        return type_for(self.item, self._types)


@dataclass(eq=False)
class Type:
    record: Model = field(repr=False)
    types: Model = field(repr=False)
    key: str | None

    def __post_init__(self) -> None:
        namespace, _, name = (self.key or "").removeprefix("{").rpartition("}")
        xml: Model = self.record.get("xmlType") or {"name": name, "namespace": namespace}
        self.name: str = xml["name"]
        self.namespace: str = xml["namespace"]
        self.is_open = self.record.get("rest") is not None
        self.rest = Property("", self.record.get("rest") or ANY, self.types, is_required=False)
        self.properties = {
            one["name"]: Property(one["name"], one["type"], self.types, is_required=not one.get("isOptional"))
            for one in self.record["fields"]
        }

    def is_a(self, other: Type) -> bool:
        """Goes by name, since a contract and an imported schema each have their own copy of a type."""
        if self is OPEN:
            return not other.properties
        is_same_space = self.namespace == other.namespace or not self.namespace or not other.namespace
        if not self.name or not other.name or (self.name == other.name and is_same_space):
            return True
        base = self.record.get("base")
        parent = type_for(self.types[base], self.types) if base else None
        return parent is not None and parent.is_a(other)


OPEN = Type({"kind": "record", "fields": [], "rest": ANY}, {}, None)
# By the id of the record, which the Type keeps alive.
_made: dict[int, Type] = {}
# The named types of the imported schemas, then those of each contract.
sources: list[Model] = []


def type_for(model: Model, types: Model) -> Type | None:
    record, _ = _resolve(model, types)
    if record["kind"] != "record":
        return None
    if id(record) not in _made:
        _made[id(record)] = Type(record, types, next((key for key in types if types[key] is record), None))
    return _made[id(record)]


@cache
def find_type(name: str) -> Type:
    # An earlier source hides a later one's type of the same name.
    known = {
        key: found for types in reversed(sources) for key in types if (found := type_for(types[key], types))
    }
    matches = [name] if name in known else [key for key in known if key.rpartition("}")[2] == name]
    if len(matches) > 1:
        raise KeyError(f'"{name}" could be {" or ".join(matches)}. Name one in full.')
    if not matches:
        raise KeyError(f'There is no type "{name}". Name its schema in <import.sdo location="...">.')
    return known[matches[0]]


def text_of(value: object) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value) if isinstance(value, str | int | float | Decimal) else None


def _converted(value: object, kind: str) -> object:
    if kind == "bytes":
        return value if isinstance(value, bytes) else None
    text = text_of(value)
    if text is None or kind == "string":
        return text
    if kind == "boolean":
        return TRUTHS.get(text)
    if kind == "date":
        instant = datetime.fromisoformat(text)
        return instant if instant.tzinfo else instant.replace(tzinfo=UTC)
    if kind == "decimal":
        return number if (number := Decimal(text)).is_finite() else None
    if kind in BITS:
        whole = int(value) if isinstance(value, float) and value.is_integer() else int(text)
        bits = BITS[kind]
        return whole if bits is None or -(1 << bits - 1) <= whole < 1 << bits - 1 else None
    return value if kind == "number" and type(value) is int else float(text)


def convert(value: object, kind: str, where: str) -> Any:
    with suppress(ValueError, ArithmeticError):
        if (converted := _converted(value, kind)) is not None:
            return converted
    raise TypeError(f'"{where}": {value!r:.50} is not a valid {kind}.')


def conform(value: object, model: Model, where: str) -> object:
    """The value as a property of that type holds it. Types that are not simple take it as it is."""
    if model["kind"] == "enum" or model["kind"] in SCALARS:
        value = plain_form(value)
    if model["kind"] == "enum" and value not in model["values"]:
        raise TypeError(f'"{where}": {value!r:.50} is not one of {model["values"]}.')
    if model["kind"] not in SCALARS:
        return value
    converted = convert(value, model["kind"], where)
    least, most = model.get("min"), model.get("max")
    if (least is not None and converted < least) or (most is not None and converted > most):
        raise ValueError(f'"{where}": {converted} is outside its bounds.')
    return converted
