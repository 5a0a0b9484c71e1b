"""The `element` databinding: ElementTree's elements to and from the plain tree."""

from collections.abc import Callable, Sequence
from typing import Any, cast
from xml.etree.ElementTree import Element, ElementTree, QName

from ._faults import fault_of
from ._views import Crossing, Lens, View


def _made(tree: Any) -> Any:
    if tree is None:
        return None
    name, namespace = tree["name"], tree.get("namespace")
    element = Element(f"{{{namespace}}}{name}" if namespace else name, tree.get("attributes") or {})
    last: Element | None = None
    for child in tree.get("children") or ():
        if not isinstance(child, str):
            element.append(made := _made(child))
            last = made
        elif last is None:
            element.text = (element.text or "") + child
        else:
            last.tail = (last.tail or "") + child
    return element


def _text(name: object) -> object:
    return name.text if isinstance(name, QName) else name


def _plain(given: Any) -> object:
    """What is no element is left for the host to refuse, with its path."""
    element: Any = given
    if isinstance(given, ElementTree):
        element = element.getroot()
    if not isinstance(element, Element):
        return element
    element = cast("Element[Any]", element)
    tag = str(_text(element.tag))
    namespace, _, name = tag[1:].rpartition("}") if tag.startswith("{") else ("", "", tag)
    children: list[object] = [] if element.text in (None, "") else [element.text]
    for child in element:
        # A comment or a processing instruction has a function for its tag.
        if not callable(child.tag):
            children.append(_plain(child))
        if child.tail:
            children.append(child.tail)
    attributes = {_text(key): _text(value) for key, value in element.items()}
    return {"name": name, "namespace": namespace, "attributes": attributes, "children": children}


class _Elements:
    def __init__(self, view: View) -> None:
        contract = view.get("contract")
        self._operations: dict[str, Any] = {
            operation["name"]: operation for operation in (contract["operations"] if contract else ())
        }

    def serve(self, name: str, operation: Callable[..., object], args: Sequence[object]) -> Crossing:
        return self._through(name, args, _made, _plain)

    def call(self, reference: str, name: str, args: Sequence[object]) -> Crossing:
        return self._through(name, args, _plain, _made)

    def _through(
        self, name: str, args: Sequence[object], there: Callable[[Any], object], back: Callable[[Any], object]
    ) -> Crossing:
        def on_error(error: Exception) -> None:
            fields = vars(error)
            if "detail" in fields and fault_of(self._operations.get(name, {}), error):
                fields["detail"] = back(fields["detail"])

        return Crossing([there(arg) for arg in args], back, on_error)


def lens(view: View) -> Lens:
    return _Elements(view)
