"""What a Python component can import from Pienza."""

from typing import TYPE_CHECKING

from ._by_reference import by_reference
from ._errors import ComponentError
from ._handles import release

if TYPE_CHECKING:
    from ._fetch import fetch

__all__ = ["ComponentError", "by_reference", "fetch", "release"]


def __getattr__(name: str) -> object:
    if name != "fetch":
        raise AttributeError(f"module 'pienza' has no attribute {name!r}")
    from ._fetch import fetch

    return globals().setdefault(name, fetch)
