"""What a Python component can import from Pienza."""

from typing import TYPE_CHECKING

from ._errors import ComponentError

if TYPE_CHECKING:
    from ._fetch import fetch

__all__ = ["ComponentError", "fetch"]


def __getattr__(name: str) -> object:
    if name != "fetch":
        raise AttributeError(f"module 'pienza' has no attribute {name!r}")
    from ._fetch import fetch

    return globals().setdefault(name, fetch)
