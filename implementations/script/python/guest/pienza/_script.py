"""The user's script: its text, its globals and its operations."""

import inspect
import linecache
import sys
from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import TypedDict

from ._errors import frames_of
from ._library import ROOT
from ._syntax import check_imports

# Not "__main__", so that a script's own command line stays quiet, and not a name that could hide a module.
MODULE_NAME = "__component__"


class Source(TypedDict):
    text: str
    path: str
    firstLine: int
    isInline: bool


class Script:
    def __init__(self, source: Source) -> None:
        lines = source["text"].split("\n")
        margin = _margin_of(lines) if source["isInline"] else ""
        self._path = source["path"]
        self._margin = len(margin)
        self._lines = ["\n"] * (source["firstLine"] - 1) + [
            f"{line.removeprefix(margin)}\n" for line in lines
        ]
        self._module = ModuleType(MODULE_NAME)
        self._operations: dict[str, Callable[..., object]] = {}
        self._module.__file__ = ROOT + self._path
        self.globals = vars(self._module)

    def compile(self) -> CodeType:
        return compile("".join(self._lines), self._path, "exec", dont_inherit=True)

    def check(self) -> None:
        self.compile()
        check_imports("".join(self._lines))

    def run(self) -> None:
        linecache.cache[self._path] = (0, None, self._lines, self._path)
        sys.modules[MODULE_NAME] = self._module
        exec(self.compile(), self.globals)

    def operation(self, name: str) -> Callable[..., object] | None:
        value = self.globals.get(name)
        if value is self._operations.get(name):
            return value
        if name.startswith("_") or not callable(value) or not self._defines(value):
            return None
        self._operations[name] = value
        return value

    def operation_names(self) -> list[str]:
        return [name for name in list(self.globals) if self.operation(name)]

    def place_of(self, error: BaseException) -> dict[str, object]:
        """The fields that say where loading failed."""
        if isinstance(error, SyntaxError) and error.filename in (self._path, None):
            return {
                "name": "SyntaxError",
                "message": error.msg,
                "file": self._path,
                "line": error.lineno,
                "column": (error.offset or 1) + self._margin,
            }
        if isinstance(error, SyntaxError) and (file := error.filename or "").startswith(ROOT):
            place = {"file": file.removeprefix(ROOT), "line": error.lineno, "column": error.offset}
            return {"name": "SyntaxError", "message": error.msg, **place}
        lines = [line for _, file, line in frames_of(error) if file == self._path]
        return {"file": self._path, "line": lines[0]} if lines else {}

    def _defines(self, value: Callable[..., object]) -> bool:
        def is_own(function: object) -> bool:
            return isinstance(function, FunctionType) and function.__globals__ is self.globals

        return not isinstance(value, type) and is_own(inspect.unwrap(value, stop=is_own))


def _margin_of(lines: list[str]) -> str:
    """The first statement's indentation. Comments and the lines of a long string may have less."""
    first = next((line for line in lines if line.strip() and not line.lstrip().startswith("#")), "")
    return first[: len(first) - len(first.lstrip())]
