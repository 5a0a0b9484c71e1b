"""The `sdo` databinding: each record is a DataObject, in lists too, and a simple value stays itself."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from ._faults import fault_of
from ._sdo_graph import Node, is_record, load, to_plain, unwrap
from ._sdo_types import ANY, OPEN, Model, Property, sources, type_for
from ._views import Crossing, Lens, View
from .sdo import show

# Where no contract gives a DataObject's type, the type's name crosses the wire with its values.
LABEL = "urn:pienza:sdo"

type Convert = Callable[[Any, Property], object]


def _is_labelled(message: Any) -> bool:
    match message.get(LABEL) if is_record(message) else None:
        case [str(), _]:
            return True
        case _:
            return False


def _make(message: Any, part: Property) -> object:
    key, value = message[LABEL] if _is_labelled(message) else ("", message)
    labelled = next((type_for(types[key], types) for types in sources if key in types), None)

    def one(item: Any) -> object:
        if isinstance(item, list):
            return [one(inner) for inner in cast("list[object]", item)]
        return show(load(item, part.type or labelled or OPEN)) if is_record(item) else item

    return one(value)


def _unmake(value: Any, part: Property) -> object:
    node, plain = unwrap(value), to_plain(value)
    key = node.type.key if isinstance(node, Node) and part.item["kind"] == "any" else None
    return {LABEL: [key or "", plain]} if key or _is_labelled(plain) else plain


class _SdoLens:
    def __init__(self, contract: Model) -> None:
        self._operations: dict[str, Model] = {one["name"]: one for one in contract.get("operations", [])}
        self._types: Model = contract.get("types", {})
        sources.append(self._types)

    def serve(self, name: str, operation: Callable[..., object], args: Sequence[object]) -> Crossing:
        return self._through(name, args, _make, _unmake)

    def call(self, reference: str, name: str, args: Sequence[object]) -> Crossing:
        return self._through(name, args, _unmake, _make)

    def _part(self, field: Model | None) -> Property:
        return Property("", field["type"] if field else ANY, self._types, is_required=False)

    def _through(self, name: str, args: Sequence[object], there: Convert, back: Convert) -> Crossing:
        operation = self._operations.get(name, {})
        fields = [*operation.get("parameters", []), *[operation.get("rest")] * len(args)]
        converted = [there(arg, self._part(field)) for arg, field in zip(args, fields, strict=False)]

        def on_error(error: Exception) -> None:
            if "detail" in (own := vars(error)):
                fault = fault_of(operation, error)
                own["detail"] = back(own["detail"], self._part(fault)) if fault else to_plain(own["detail"])

        def result(value: object) -> object:
            return back(value, self._part(operation.get("result")))

        return Crossing(converted, result, on_error)


def lens(view: View) -> Lens:
    return _SdoLens(view.get("contract") or {})
