"""Databindings whose objects cannot cross a wire, and so are made and unmade here."""

import importlib
from collections.abc import Callable, Sequence
from typing import Any, NotRequired, Protocol, TypedDict


class View(TypedDict):
    databinding: str
    contract: NotRequired[Any]


class Lens(Protocol):
    def serve(self, name: str, operation: Callable[..., object], args: Sequence[object]) -> object:
        """Runs one of the script's operations. Takes and gives plain forms."""
        ...

    def call(self, reference: str, name: str, send: Callable[..., object], args: Sequence[object]) -> object:
        """Makes a call on a reference. `send` takes and gives plain forms."""
        ...


# Each has a function `lens(view)`.
MODULES = {"element": "pienza._elements", "class": "pienza._instances", "sdo": "pienza._sdo_lens"}


def lens_for(view: View | None) -> Lens | None:
    module = view and MODULES.get(view["databinding"])
    return importlib.import_module(module).lens(view) if module else None
