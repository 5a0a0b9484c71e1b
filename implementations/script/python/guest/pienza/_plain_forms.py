"""Ordinary Python values that the wire has no kind for, and what each goes as."""

import sys
from collections.abc import ItemsView, Iterable, KeysView, ValuesView
from datetime import date, datetime, time
from enum import Enum
from typing import Any, cast
from uuid import UUID

# If there is a model, its module is loaded already. Version 2 brings a copy of version 1.
PYDANTIC = ("pydantic.main", "pydantic.v1.main")
PYDANTIC_URLS = ("pydantic.networks", "pydantic_core._pydantic_core")


def plain_form(value: object) -> object:
    """One step towards plain data. Any other value is given back."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, date) and not isinstance(value, datetime):
        return date.isoformat(value)
    if isinstance(value, time):
        return time.isoformat(value)
    if isinstance(value, UUID):
        return UUID.__str__(value)
    if isinstance(value, KeysView | ValuesView | ItemsView):
        return list(cast("Iterable[object]", value))
    own = type(value)
    if is_model(own):
        return _fields(value)
    if own.__module__ in PYDANTIC_URLS and hasattr(own, "unicode_string"):
        return str(value)
    return _from_numpy(value)


def _from_numpy(value: Any) -> object:
    numpy: Any = sys.modules.get("numpy")
    # A contribution may have a module of its own by this name.
    if not hasattr(numpy, "ndarray") or not isinstance(value, numpy.ndarray | numpy.generic):
        return value
    # numpy gives a plain integer for a fine datetime64, and itself for a long double.
    return value if value.dtype.kind in "Mm" or value.dtype.char in "gG" else value.tolist()


def _fields(model: Any) -> object:
    """As pydantic gives them, so that a field which the model excludes stays behind."""
    if hasattr(model, "model_dump"):
        return model.model_dump()
    return model.dict()["__root__"] if model.__custom_root_type__ else model.dict()


def is_model(own: object) -> bool:
    bases = (getattr(sys.modules.get(name), "BaseModel", None) for name in PYDANTIC)
    return isinstance(own, type) and any(base in own.__mro__ for base in bases)
