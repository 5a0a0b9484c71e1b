"""Turns the keyword arguments of a call on a reference into the positional ones that a wire carries."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from ._values import ABSENT


class Parameters(TypedDict):
    names: list[str]
    required: list[str]


def by_position(
    label: str, parameters: Parameters, args: Sequence[object], keywords: Mapping[str, object]
) -> list[object]:
    """An optional parameter that is skipped gets ABSENT. The errors are worded as Python's own are."""
    names = parameters["names"]
    for key in keywords:
        if key not in names:
            known = f" Its parameters are: {', '.join(names)}." if names else ""
            raise TypeError(f"{label}() got an unexpected keyword argument {key!r}.{known}")
        if names.index(key) < len(args):
            raise TypeError(f"{label}() got multiple values for argument {key!r}")
    rest = names[len(args) :]
    if missing := [repr(name) for name in rest if name in parameters["required"] and name not in keywords]:
        count = f"{len(missing)} required positional argument{'s' * (len(missing) > 1)}"
        listed = (
            " and ".join(missing) if len(missing) < 3 else f"{', '.join(missing[:-1])}, and {missing[-1]}"
        )
        raise TypeError(f"{label}() missing {count}: {listed}")
    last = max(map(rest.index, keywords))
    return [*args, *(keywords.get(name, ABSENT) for name in rest[: last + 1])]
