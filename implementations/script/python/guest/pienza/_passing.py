"""What crosses a wire as a handle or a stream, and the numbers by which the host knows the script's own."""

import itertools
from collections.abc import Callable
from types import AsyncGeneratorType, GeneratorType

GENERATORS = (GeneratorType, AsyncGeneratorType)

# What the script has given out, until the host says that nothing leads to it.
exports: dict[int, object] = {}

# The host reads these as 32-bit numbers.
_numbers = (number for _ in itertools.count() for number in range(1, 2**31) if number not in exports)


class Passable:
    """A value that is not copied."""

    __slots__ = ()

    def _cross(self, passage: Passage) -> object:
        """Gives its tag, as marshal-reader.ts reads it."""
        raise NotImplementedError


class Converted(Passable):
    """A generator whose items a databinding converts on their way out."""

    def __init__(self, generator: object, convert: Callable[[object], object]) -> None:
        self.generator = generator
        self.convert = convert

    def _cross(self, passage: Passage) -> object:
        return passage.offer("stream", self)


class Passage:
    """The handles and streams of one message."""

    __slots__ = ("offered", "passed_on")

    def __init__(self) -> None:
        self.offered: list[int] = []
        self.passed_on: list[object] = []

    def tag(self, value: object) -> object:
        if isinstance(value, Passable):
            return value._cross(self)  # pyright: ignore[reportPrivateUsage]
        return self.offer("stream", value)

    def offer(self, kind: str, target: object) -> object:
        number = next(_numbers)
        exports[number] = target
        self.offered.append(number)
        return ("offer", kind, number)

    def pass_on(self, number: int, holder: object) -> object:
        self.passed_on.append(holder)
        return ("held", number)


def forget(numbers: list[int]) -> None:
    for number in numbers:
        exports.pop(number, None)
