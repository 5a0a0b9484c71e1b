"""Pairs exception classes with the faults that a contract declares."""

import re
from typing import Any


def class_name(name: str) -> str:
    """A WSDL may call a fault `outOfStock` or `out-of-stock`, and its class is OutOfStock."""
    return re.sub(r"(?:^|[-._]+)(.)", lambda found: found[1].upper(), name)


def fault_of(operation: dict[str, Any], error: Exception) -> dict[str, Any] | None:
    faults: list[dict[str, Any]] = operation.get("faults", [])
    name = type(error).__name__
    exact = (fault for fault in faults if fault["name"] == name)
    alike = (fault for fault in faults if class_name(fault["name"]) == class_name(name))
    return next(exact, None) or next(alike, None)
