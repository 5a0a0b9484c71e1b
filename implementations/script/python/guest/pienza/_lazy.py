"""Loads our seldom used modules from the host, and mends other modules when they are first imported."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

from ._errors import GLUE
from ._pipe import ask

# Modules of the standard library that Pyodide leaves out, and the files of ours that stand in for them.
STAND_INS = {"grp": "_grp", "pwd": "_pwd"}

# Modules that would call a browser, and the files of ours that take their place.
REPLACED = {"httpx2_jsfetch": "_httpx2"}

# Each function is given the module, once that has run.
MENDS = {
    "http.client": "_http_client.mend_http_client",
    "httpcore": "_httpcore.mend_httpcore",
    "urllib.request": "_http_client.mend_urllib",
    "urllib3.connection": "_http_client.mend_urllib3",
    "webbrowser": "_mends.mend_webbrowser",
    "zoneinfo._common": "_mends.mend_zoneinfo",
}


def own(path: str) -> Any:
    """A function of one of our modules, as in "_fetch.fetch"."""
    module, _, name = path.partition(".")
    return getattr(importlib.import_module(f"pienza.{module}"), name)


class _OwnSource:
    def __init__(self, file: str, source: bytes) -> None:
        self._file = file
        self._source = source

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        exec(compile(self._source, GLUE + self._file, "exec", dont_inherit=True), vars(module))


class _Mending:
    """Takes the place of a module's loader until the module runs."""

    def __init__(self, spec: ModuleSpec) -> None:
        self._spec = spec
        self._loader: Any = spec.loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        module.__loader__ = self._spec.loader = self._loader
        self._loader.exec_module(module)
        own(MENDS[self._spec.name])(module)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith("pienza."):
            return _own_spec(name, name.removeprefix("pienza."))
        if name in REPLACED:
            return _own_spec(name, REPLACED[name])
        if name not in MENDS and name not in STAND_INS:
            return None
        others = (finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec"))
        spec: Any = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if name in STAND_INS:
            # A contribution may have a module of its own by this name.
            return spec or _own_spec(name, STAND_INS[name])
        if spec is not None and spec.loader is not None:
            spec.loader = _Mending(spec)
        return spec


def _own_spec(name: str, stem: str) -> ModuleSpec | None:
    source = ask("source", f"{stem}.py")
    return None if source is None else ModuleSpec(name, cast("Any", _OwnSource(f"{stem}.py", source)))


def install() -> None:
    if early := MENDS.keys() & sys.modules.keys():
        raise ImportError(f"{early} must stay out of the snapshot, or it would never be mended")
    sys.meta_path.insert(0, _Finder())
