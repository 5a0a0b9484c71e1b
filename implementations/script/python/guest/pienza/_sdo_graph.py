"""The objects behind DataObjects: containment, and paths through it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple, cast

from ._sdo_types import OPEN, Property, Type, conform, text_of

type Moves = dict[Node, tuple[Node, str]]

STEP = re.compile(
    r"""@?([^/\[\]]+)(?:\[\s*(?:(\d+)|@?([^=\]\s]+)\s*=\s*('[^']*'|"[^"]*"|true|false|[-+]?\d+(?:\.\d+)?))\s*\])?"""
    r"(?:/(?!\Z)|\Z)"
)


class Face:
    """What a script holds in place of a Node or of its list."""

    def _content(self) -> object:
        raise NotImplementedError


def unwrap(value: object) -> Any:
    return value._content() if isinstance(value, Face) else value  # pyright: ignore[reportPrivateUsage]


def items_of(value: object) -> list[object]:
    """As in XPath, a single value is its own first item."""
    return cast("list[object]", value) if isinstance(value, list) else [value]


class Node:
    """Has at most one container, and is never its own."""

    def __init__(self, declared: Type) -> None:
        self.type = declared
        self.values: dict[str, Any] = {}
        self.container: Node | None = None
        self.held_as: str | None = None
        self.face: Any = None

    def lineage(self) -> Iterator[Node]:
        node: Node | None = self
        while node is not None:
            yield node
            node = node.container

    def children(self) -> list[Node]:
        return [item for value in self.values.values() for item in items_of(value) if isinstance(item, Node)]

    def graph(self) -> list[Node]:
        return [self, *(node for child in self.children() for node in child.graph())]

    def has(self, name: str) -> bool:
        return name in self.values or name in self.type.properties

    def slot(self, name: str) -> Property:
        if not self.type.is_open and not self.has(name):
            known = ", ".join(self.type.properties)
            raise KeyError(f'{self.type.name or "The type"} has no property "{name}". It has: {known}.')
        return self.type.properties.get(name, self.type.rest)

    def items(self, name: str) -> list[object]:
        value = self.values.get(name)
        if isinstance(value, list):
            return cast("list[object]", value)
        if value is None and self.slot(name).takes_list:
            return []
        raise TypeError(f'"{name}" holds one value, not a list.')

    def set(self, name: str, given: object) -> None:
        moves: Moves = {}
        value = self._prepare(name, given, moves, self)
        self.unset(name)
        _move(moves)
        self.hold(name, value)

    def unset(self, name: str) -> None:
        release(self.values.pop(name, None))

    def splice(self, name: str, index: int, count: int, given: Sequence[object]) -> None:
        """An item that the list already holds moves."""
        items, moves = self.items(name), cast("Moves", {})
        added = [self._prepare_item(name, item, moves, self) for item in given]
        release(items[index : index + count])
        del items[index : index + count]
        if moves:
            index -= sum(isinstance(item, Node) and item in moves for item in items[:index])
        _move(moves)
        items[index:index] = added
        self.hold(name, added)
        self.values[name] = items

    def hold(self, name: str, value: object) -> None:
        self.values[name] = value
        for item in items_of(value):
            if isinstance(item, Node):
                item.container, item.held_as = self, name

    def detach(self) -> None:
        if self.container is not None and self.held_as is not None:
            siblings = self.container.values[self.held_as]
            if siblings is self:
                del self.container.values[self.held_as]
            else:
                siblings.remove(self)
        release(self)

    def _prepare(self, name: str, wrapped: object, moves: Moves, target: Node) -> object:
        """Checks and converts, and changes no existing object, so that a refusal loses nothing."""
        slot, given = self.slot(name), unwrap(wrapped)
        if given is None and slot.takes_none:
            return None
        if isinstance(given, list | tuple) and slot.takes_list:
            return [self._prepare_item(name, item, moves, target) for item in cast("list[object]", given)]
        if slot.is_many:
            raise TypeError(f'"{name}" is a list, and cannot be {wrapped!r:.50}.')
        return self._prepare_item(name, wrapped, moves, target)

    def _prepare_item(self, name: str, wrapped: object, moves: Moves, target: Node) -> object:
        slot, given = self.slot(name), unwrap(wrapped)
        if given is None:
            if slot.takes_none_items:
                return None
            raise TypeError(f'"{name}" cannot be None. Unset it instead.')
        if not (isinstance(given, Node) or is_record(given)) or not (slot.type or slot.takes_anything):
            if slot.type:
                raise TypeError(f'"{name}" takes an object, and cannot be {wrapped!r:.50}.')
            return to_plain(conform(given, slot.item, name))
        if isinstance(given, Node):
            if slot.type and not given.type.is_a(slot.type):
                raise TypeError(f'"{name}" takes another type. Make one with create_data_object.')
            if given in target.lineage() or given in moves:
                raise TypeError(f'"{name}" cannot hold an object that contains it, or one object twice.')
            moves[given] = (self, name)
            return given
        node = Node(slot.type or OPEN)
        for key, field in given.items():
            node.values[key] = node._prepare(key, field, moves, target)
            for child in items_of(node.values[key]):
                if isinstance(child, Node) and child not in moves:
                    child.container, child.held_as = node, key
        return node


def _move(moves: Moves) -> None:
    for node, place in moves.items():
        node.detach()
        node.container, node.held_as = place


def release(value: object) -> None:
    for item in items_of(value):
        if isinstance(item, Node):
            item.container = item.held_as = None


def is_record(value: object) -> bool:
    return isinstance(value, dict) and all(isinstance(key, str) for key in cast("dict[object, Any]", value))


def load(record: dict[str, Any], declared: Type) -> Node:
    """Takes plain data as it is: the wire has checked it against the contract."""
    node = Node(declared)
    for name, given in record.items():
        slot = declared.properties.get(name, declared.rest)
        is_list = type(given) is list and slot.takes_list
        items: list[Any] = items_of(record[name]) if is_list else [record[name]]
        loaded = [load(item, slot.type or OPEN) if is_record(item) else item for item in items]
        node.hold(name, loaded if is_list else loaded[0])
    return node


def copy_of(node: Node) -> Node:
    copy = Node(node.type)
    for name, value in node.values.items():
        items = [copy_of(item) if isinstance(item, Node) else to_plain(item) for item in items_of(value)]
        copy.hold(name, items if type(value) is list else items[0])
    return copy


def to_plain(wrapped: object) -> Any:
    value = unwrap(wrapped)
    if isinstance(value, Node):
        lists: dict[str, object] = {
            n: [] for n, p in value.type.properties.items() if p.is_many and p.is_required
        }
        value = value.values | {name: empty for name, empty in lists.items() if name not in value.values}
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in cast("dict[object, object]", value).items()}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in cast("list[object]", value)]
    return value


class Place(NamedTuple):
    """Where a path ends: at an object, at one of its properties, or at one item of that."""

    node: Node
    name: str | None = None
    position: int | None = None

    def value(self) -> Any:
        if self.name is None:
            return self.node
        self.node.slot(self.name)
        value = self.node.values.get(self.name)
        if self.position is None:
            return value
        return items_of(value)[self.position] if 0 <= self.position < len(items_of(value)) else None


def _matches(value: object, literal: str) -> bool:
    text = text_of(value)
    if literal[0] in "'\"" or literal.isalpha():
        return text == (literal if literal.isalpha() else literal[1:-1])
    with suppress(ArithmeticError):
        return text is not None and Decimal(text) == Decimal(literal)
    return False


def _step(node: Node, match: re.Match[str]) -> Place | None:
    name, position, key, literal = match.groups()
    if position:
        return Place(node, name, int(position) - 1)
    if key:
        items = enumerate(items_of(Place(node, name).value()))
        found = (
            i for i, item in items if isinstance(item, Node) and _matches(Place(item, key).value(), literal)
        )
        return Place(node, name, next(found, -1))
    if name in (".", ".."):
        owner = node if name == "." else node.container
        return owner and Place(owner)
    stem, _, index = name.rpartition(".")
    return (
        Place(node, stem, int(index))
        if stem and index.isdecimal() and not node.has(name)
        else Place(node, name)
    )


def follow(start: Node, path: str) -> Place | None:
    """None if an object on the way is missing. A property's own name is always a path to it."""
    if start.has(path):
        return Place(start, path)
    at = int(path.startswith("/"))
    place: Place | None = Place([*start.lineage()][-1] if at else start)
    while at < len(path) or not path:
        if (match := STEP.match(path, at)) is None:
            raise ValueError(
                f""""{path}" is not a path. Write a/b, items[1], items.0, items[sku='x'] or ".."."""
            )
        owner = place.value() if place else None
        if isinstance(owner, list):
            raise TypeError(f'"{path}" passes through a list. Choose an item, as in items[1].')
        at = match.end()
        place = _step(owner, match) if isinstance(owner, Node) else None
    return place
