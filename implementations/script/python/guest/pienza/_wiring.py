"""References and properties as an operation's last arguments, as `implementation.python` has them."""

import functools
import inspect
from collections.abc import Callable, Mapping

from ._references import Reference


class CallableReference(Reference):
    """Takes `ref("add", 1, 2)` as well as `ref.add(1, 2)`."""

    def __call__(self, operation: str, /, *args: object, **keywords: object) -> object:
        return getattr(self, operation)(*args, **keywords)


class Property:
    """Gives its value to `prop()` and to `prop.eval()`."""

    def __init__(self, value: object) -> None:
        self._value = value

    def eval(self) -> object:
        return self._value

    __call__ = eval


def supplied(operation: Callable[..., object], wiring: Mapping[str, object]) -> Callable[..., object]:
    """Fills each parameter that the caller leaves out, if it is named after a reference or property."""
    parameters = inspect.signature(operation).parameters.values()
    names = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]

    @functools.wraps(operation)
    def run(*args: object) -> object:
        return operation(*args, **{name: wiring[name] for name in names[len(args) :] if name in wiring})

    return run
