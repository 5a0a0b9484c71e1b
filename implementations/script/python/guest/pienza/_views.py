"""Databindings whose objects cannot cross a wire, and so are made and unmade here."""

import importlib
from collections.abc import Awaitable, Callable, Sequence
from typing import Any, NamedTuple, NotRequired, Protocol, TypedDict


class View(TypedDict):
    databinding: str
    contract: NotRequired[Any]


class Crossing(NamedTuple):
    """One call as a lens shows it: its converted arguments, and what converts its outcome."""

    args: Sequence[object]
    result: Callable[[object], object]
    # May change the error, or raise another.
    on_error: Callable[[Exception], None]

    def run(self, action: Callable[..., object]) -> object:
        return self.result(self.attempt(action))

    def attempt(self, action: Callable[..., object]) -> object:
        """Leaves the result as it is."""
        try:
            return action(*self.args)
        except Exception as error:
            self.on_error(error)
            raise

    async def run_async(self, action: Callable[..., Awaitable[object]]) -> object:
        try:
            outcome = await action(*self.args)
        except Exception as error:
            self.on_error(error)
            raise
        return self.result(outcome)


class Lens(Protocol):
    def serve(self, name: str, operation: Callable[..., object], args: Sequence[object]) -> Crossing:
        """For one of the script's operations, whose arguments have come in plain forms."""
        ...

    def call(self, reference: str, name: str, args: Sequence[object]) -> Crossing:
        """For a call on a reference, whose outcome will come in a plain form."""
        ...


# Each has a function `lens(view)`.
MODULES = {"element": "pienza._elements", "class": "pienza._instances", "sdo": "pienza._sdo_lens"}


def lens_for(view: View | None) -> Lens | None:
    module = view and MODULES.get(view["databinding"])
    return importlib.import_module(module).lens(view) if module else None
