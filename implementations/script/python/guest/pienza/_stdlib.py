"""Completes the modules that are in the snapshot. The code for that loads when it is first needed."""

import functools
import hashlib
import re
import time
from typing import Any

from ._lazy import own

# A directive that musl and glibc may not format alike.
UNCOMMON = re.compile(r"%(?![aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYz])")
DERIVATIONS = ("pbkdf2_hmac", "scrypt")

_plain_strftime = time.strftime


@functools.wraps(_plain_strftime)
def _strftime(*args: Any) -> str:
    if not args or not isinstance(args[0], str) or not UNCOMMON.search(args[0]):
        return _plain_strftime(*args)
    moment = args[1:] or (time.localtime(),)
    # This checks the time, even if no directive uses it.
    _plain_strftime("", *moment)
    return own("_strftime.expand")(args[0], _plain_strftime, *moment)


def _hashlib_attribute(name: str) -> object:
    if name not in DERIVATIONS:
        raise AttributeError(f"module 'hashlib' has no attribute {name!r}")
    return hashlib.__dict__.setdefault(name, own(f"_derivation.{name}"))


def install() -> None:
    # `datetime` looks this up on each use. Like a built-in, a staticmethod does not become a class's method.
    time.strftime = staticmethod(_strftime)
    members = hashlib.__dict__
    members["__getattr__"] = _hashlib_attribute
    members["__all__"] += ("pbkdf2_hmac",)
