"""`pienza.by_reference`, and the operations of what it wraps."""

import inspect
from collections.abc import Callable
from functools import partialmethod, singledispatchmethod
from typing import Any

from ._handles import CALL, Handle, Releasable
from ._passing import GENERATORS, Passage
from ._references import Reference
from ._streams import Reader
from ._values import SIZED

METHOD_MAKERS = (classmethod, partialmethod, singledispatchmethod)


class Export:
    def __init__(self, target: Any) -> None:
        self.target = target
        self.is_function = callable(target) and not isinstance(target, Reference)

    def operation(self, name: str) -> Callable[..., object] | None:
        target = self.target
        if self.is_function:
            return target if name == CALL else None
        is_forwarded = isinstance(target, Reference) and not name.startswith("_")
        return getattr(target, name) if is_forwarded or _is_operation(target, name) else None

    def operation_names(self) -> list[str]:
        if self.is_function:
            return [CALL]
        return [name for name in dir(self.target.__class__) if _is_operation(self.target, name)]


def _is_operation(target: object, name: str) -> bool:
    """Only its class is asked, so a field that holds a function is none, and no property runs."""
    if name.startswith("_"):
        return False
    member = next((vars(each)[name] for each in type(target).__mro__ if name in vars(each)), None)
    if isinstance(member, METHOD_MAKERS):
        return True
    return callable(member) and not inspect.isclass(member) and hasattr(member, "__get__")


class ByReference(Releasable):
    """Within its own script, it works as its target does."""

    def __init__(self, export: Export) -> None:
        self._export = export

    def __repr__(self) -> str:
        return f"by_reference({self._export.target!r})"

    def __call__(self, *args: object, **keywords: object) -> Any:
        return self._export.target(*args, **keywords)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_") or (operation := self._export.operation(name)) is None:
            raise AttributeError(f"What by_reference() was given has no operation {name!r}")
        return operation

    def _cross(self, passage: Passage) -> object:
        return passage.offer("function" if self._export.is_function else "object", self._export)

    def _release(self) -> None:
        """Only a receiver has anything to let go of."""


def by_reference(target: object) -> Any:
    """Lets a function or an object cross a wire as a handle, through which the receiver can call it."""
    if isinstance(target, Handle | ByReference):
        return target
    if isinstance(target, (*GENERATORS, Reader)):
        raise TypeError("A generator or a stream crosses as it is. Leave out by_reference().")
    export, kind = Export(target), type(target)
    is_data = kind in SIZED or isinstance(target, int | float)
    if is_data or not (isinstance(target, Reference) or export.operation_names()):
        wanted = "a function, or an object whose class has public methods"
        raise TypeError(f"by_reference() takes {wanted}, not {kind.__name__}.")
    return ByReference(export)
