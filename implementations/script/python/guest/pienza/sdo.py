"""DataObjects: what a script sees through the `sdo` databinding."""

from collections.abc import Iterable, Mapping, MutableSequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, override

from ._sdo_graph import Face, Node, copy_of, follow, items_of, release, to_plain, unwrap
from ._sdo_types import OPEN, Type, convert, find_type

__all__ = ["ChangeSummary", "DataList", "DataObject", "create"]

type Snapshot = dict[Node, tuple[dict[str, Any], Node | None]]


def create(declared: str | Type | None = None, /, **values: object) -> DataObject:
    """With no type, an open object. A type is named "Order" or "{urn:shop}Order"."""
    node = Node(find_type(declared) if isinstance(declared, str) else declared or OPEN)
    for name, value in values.items():
        node.set(name, value)
    return show(node)


def _is_list(value: object) -> bool:
    return isinstance(value, list)


def show(value: object) -> Any:
    return (value.face or DataObject(value)) if isinstance(value, Node) else value


class DataObject(Face):
    """Each method that takes a path also takes a property's name."""

    def __init__(self, node: Node) -> None:
        node.face = self
        self._node = node
        self._summary = ChangeSummary(node)

    @override
    def _content(self) -> Node:
        return self._node

    @override
    def __repr__(self) -> str:
        return f"{self.type.name or 'DataObject'}({self.to_dict()!r})"

    @property
    def type(self) -> Type:
        return self._node.type

    @property
    def keys(self) -> list[str]:
        return list(self._node.values)

    @property
    def container(self) -> DataObject | None:
        return show(self._node.container)

    @property
    def containment_property(self) -> str | None:
        return self._node.held_as

    @property
    def root(self) -> DataObject:
        return show([*self._node.lineage()][-1])

    @property
    def change_summary(self) -> ChangeSummary:
        """That of the nearest container that is logging; otherwise that of this object and its contents."""
        summaries = (show(node)._summary for node in self._node.lineage())
        return next((summary for summary in summaries if summary.is_logging), self._summary)

    def get(self, path: str) -> Any:
        """A simple value, a DataObject or a DataList. None if there is nothing at the path."""
        if (place := follow(self._node, path)) is None:
            return None
        (node, name, position), value = place, place.value()
        if name is None or position is not None:
            return show(value)
        slot = node.slot(name)
        is_list = slot.takes_list if _is_list(value) else slot.is_many and name not in node.values
        return DataList(node, name) if is_list else show(value)

    def set(self, path: str, value: object) -> None:
        """Converts the value to the property's type. A dict becomes a DataObject; a DataObject moves here."""
        node, name, position = self._property(path)
        if position is None:
            node.set(name, value)
        elif position < 0:
            raise IndexError(f'"{path}" leads to no item.')
        else:
            DataList(node, name)[position] = value

    def is_set(self, path: str) -> bool:
        if (place := follow(self._node, path)) is None:
            return False
        node, name, position = place
        if name is None or (place.value() is None and name not in node.values):
            return name is None
        return 0 <= (position or 0) < len(items_of(node.values[name]))

    def unset(self, path: str) -> None:
        if self.is_set(path):
            node, name, position = self._property(path)
            if position is None:
                node.unset(name)
            else:
                node.splice(name, position, 1, [])

    __getitem__, __setitem__, __contains__, __delitem__ = get, set, is_set, unset

    def get_string(self, path: str) -> str | None:
        return self._get_as(path, "string")

    def get_boolean(self, path: str) -> bool | None:
        return self._get_as(path, "boolean")

    def get_int(self, path: str) -> int | None:
        return self._get_as(path, "bigint")

    def get_double(self, path: str) -> float | None:
        return self._get_as(path, "double")

    def get_decimal(self, path: str) -> Decimal | None:
        return self._get_as(path, "decimal")

    def get_date(self, path: str) -> datetime | None:
        return self._get_as(path, "date")

    def get_bytes(self, path: str) -> bytes | None:
        return self._get_as(path, "bytes")

    def get_list(self, path: str) -> DataList:
        node, name, position = self._property(path)
        if position is not None:
            raise TypeError(f'"{path}" is one item, not a list.')
        node.items(name)
        return DataList(node, name)

    def create_data_object(self, path: str) -> DataObject:
        """Makes an object of the property's type, and sets the property to it or adds it to the list."""
        node, name, position = self._property(path)
        created = create(node.slot(name).type)
        if position is None and (node.slot(name).is_many or type(node.values.get(name)) is list):
            DataList(node, name).append(created)
        else:
            self.set(path, created)
        return created

    def detach(self) -> None:
        self._node.detach()

    def delete(self) -> None:
        """Detaches it, and empties it and all that it contains."""
        self._node.detach()
        for node in self._node.graph():
            release(node)
            node.values.clear()

    def copy(self) -> DataObject:
        return show(copy_of(self._node))

    def to_dict(self) -> dict[str, Any]:
        return to_plain(self)

    def _get_as(self, path: str, kind: str) -> Any:
        return None if (value := self.get(path)) is None else convert(value, kind, path)

    def _property(self, path: str) -> tuple[Node, str, int | None]:
        place = follow(self._node, path)
        if place is None or place.name is None:
            raise KeyError(f'"{path}" leads to no property. Create each object on the way first.')
        return place.node, place.name, place.position


class DataList(Face, MutableSequence[Any]):
    """Live: a change to the list is a change to the object."""

    def __init__(self, node: Node, name: str) -> None:
        self._node = node
        self._name = name

    @override
    def _content(self) -> list[object]:
        return self._node.items(self._name)

    @override
    def __repr__(self) -> str:
        return repr(list(self))

    @override
    def __len__(self) -> int:
        return len(self._content())

    @override
    def __getitem__(self, index: int | slice) -> Any:
        items = self._content()
        return [show(item) for item in items[index]] if isinstance(index, slice) else show(items[index])

    @override
    def __setitem__(self, index: Any, item: Any) -> None:
        self._node.splice(self._name, self._position(index), 1, [item])

    @override
    def __delitem__(self, index: Any) -> None:
        self._node.splice(self._name, self._position(index), 1, [])

    @override
    def insert(self, index: int, value: object) -> None:
        self._node.splice(self._name, slice(index, None).indices(len(self))[0], 0, [value])

    @override
    def reverse(self) -> None:
        # Swapping in pairs would have each object leave its other place.
        self._content().reverse()

    def _position(self, index: object) -> int:
        if not isinstance(index, int):
            raise TypeError("A DataList is changed one item at a time. Set the property to replace it.")
        return range(len(self))[index]


class OldValue(NamedTuple):
    property: str
    value: object
    is_set: bool


def _copied(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value.copy() if _is_list(value) else value for name, value in values.items()}


def _snapshot(nodes: Iterable[Node]) -> Snapshot:
    return {node: (_copied(node.values), node.container) for node in nodes}


class ChangeSummary:
    """Compares one object and its contents with their state at `begin_logging`, up to `end_logging`."""

    def __init__(self, root: Node) -> None:
        self.is_logging = False
        self._root = root
        self._before: Snapshot = {}
        self._after: Snapshot = {}

    def begin_logging(self) -> None:
        self._before, self.is_logging = _snapshot(self._root.graph()), True

    def end_logging(self) -> None:
        if self.is_logging:
            self._after, self.is_logging = _snapshot(self._root.graph()), False

    def get_changed_data_objects(self) -> list[DataObject]:
        nodes = dict.fromkeys([*self._before, *(self._root.graph() if self.is_logging else self._after)])
        return [
            one
            for one in map(show, nodes)
            if self.is_created(one) or self.is_deleted(one) or self.is_modified(one)
        ]

    def is_created(self, one: DataObject) -> bool:
        return unwrap(one) not in self._before and self._now(unwrap(one)) is not None

    def is_deleted(self, one: DataObject) -> bool:
        return unwrap(one) in self._before and self._now(unwrap(one)) is None

    def is_modified(self, one: DataObject) -> bool:
        return self._now(unwrap(one)) is not None and bool(self.get_old_values(one))

    def get_old_values(self, one: DataObject) -> list[OldValue]:
        if (node := unwrap(one)) not in self._before:
            return []
        old, now = self._before[node][0], self._now(node) or {}
        # Tuples compare by identity first, so an untouched NaN is no change.
        names = [name for name in old | now if (name in old, old.get(name)) != (name in now, now.get(name))]
        shown = {name: [*map(show, value)] if _is_list(value) else show(value) for name, value in old.items()}
        return [OldValue(name, shown.get(name), name in old) for name in names]

    def get_old_container(self, one: DataObject) -> DataObject | None:
        return show(self._before[unwrap(one)][1]) if unwrap(one) in self._before else None

    def undo_changes(self) -> None:
        """Puts the same objects back as they were. Logging stays on or off."""
        for node in self._before:
            release(node.children())
        for node in self._before:
            if node is not self._root:
                node.detach()
        for node, (values, _) in self._before.items():
            node.values = {}
            for name, value in _copied(values).items():
                node.hold(name, value)
        self._after = self._before

    def _now(self, node: Node) -> dict[str, Any] | None:
        if self.is_logging:
            return node.values if self._root in node.lineage() else None
        return self._after[node][0] if node in self._after else None
