"""The files of the contribution that the script imports or reads."""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from typing import TypedDict

ROOT = "/contribution/"
NATIVE_REMEDY = (
    "Use a pure-Python package, or reach this one through a reference to a service outside the sandbox."
)
MISSING_REMEDY = (
    "Put the module, or its pure-Python package or wheel, in the contribution, "
    "and name it in an import statement."
)
FILE_REMEDY = (
    "A sandbox holds only the packages and files that its code names. Put the file in the contribution, "
    "reach it from __file__, and write its name, or its folder's, as a string."
)

_faults: list[str] = []


class Library(TypedDict):
    roots: list[str]
    folders: list[str]
    files: list[tuple[str, bytes]]
    nativeModules: list[str]
    faults: list[str]


class _NativeModules:
    """The last finder to be asked, so a package's own fallback to Python comes first."""

    def __init__(self, names: list[str]) -> None:
        self._names = frozenset(names)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in self._names:
            raise ImportError(
                f"{name} is native code, which a sandbox cannot run. {NATIVE_REMEDY}", name=name
            )


class _OtherSpellings:
    """Python composes the accents in a module's name, and macOS decomposes those in a file's."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if name.isascii():
            return None
        from unicodedata import normalize

        for form in ("NFC", "NFD"):
            if spec := PathFinder.find_spec(normalize(form, name.rpartition(".")[2]), path):
                spec.name = name
                if spec.origin is not None:
                    spec.loader = SourceFileLoader(name, spec.origin)
                else:
                    spec.submodule_search_locations = list(spec.submodule_search_locations or [])
                return spec
        return None


def install(library: Library) -> None:
    _faults.extend(library["faults"])
    if not library["roots"] and not library["files"]:
        return
    sys.dont_write_bytecode = True
    for folder in ["", *library["folders"]]:
        os.mkdir(ROOT + folder)
    while library["files"]:
        path, content = library["files"].pop()
        with open(ROOT + path, "wb") as file:
            file.write(content)
        os.chmod(ROOT + path, 0o444)
    for folder in ["", *library["folders"]]:
        os.chmod(ROOT + folder, 0o555)
    # After the standard library, which another component's script must not hide by its name.
    sys.path.extend((ROOT + root).removesuffix("/") for root in library["roots"])
    sys.meta_path.append(_OtherSpellings())
    sys.meta_path.append(_NativeModules(library["nativeModules"]))


def advice_on(error: BaseException) -> dict[str, object]:
    if isinstance(error, FileNotFoundError) and str(error.filename).startswith(ROOT):
        return {"remedy": FILE_REMEDY}
    if not isinstance(error, ModuleNotFoundError):
        return {}
    if error.name == "_ctypes":
        return {"remedy": f"ctypes calls native code, which a sandbox cannot run. {NATIVE_REMEDY}"}
    return {"remedy": " ".join([*_faults, MISSING_REMEDY])}
