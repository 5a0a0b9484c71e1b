"""What a Python component can import from Pienza."""

from ._errors import ComponentError

__all__ = ["ComponentError"]
