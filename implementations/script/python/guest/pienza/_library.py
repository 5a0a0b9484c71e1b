"""The files of the contribution that the script imports."""

import os
import sys
from typing import TypedDict

ROOT = "/contribution/"
NATIVE_REMEDY = (
    "Use a pure-Python package, or reach this one through a reference to a service outside the sandbox."
)
MISSING_REMEDY = (
    "Put the module, or its pure-Python package or wheel, in the contribution, "
    "and name it in an import statement."
)


class Library(TypedDict):
    roots: list[str]
    folders: list[str]
    files: list[tuple[str, bytes]]
    nativeModules: list[str]


class _NativeModules:
    """The last finder to be asked, so a package's own fallback to Python comes first."""

    def __init__(self, names: list[str]) -> None:
        self._names = frozenset(names)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in self._names:
            raise ImportError(
                f"{name} is native code, which a sandbox cannot run. {NATIVE_REMEDY}", name=name
            )


def install(library: Library) -> None:
    if not library["roots"]:
        return
    sys.dont_write_bytecode = True
    for folder in ["", *library["folders"]]:
        os.mkdir(ROOT + folder)
    while library["files"]:
        path, content = library["files"].pop()
        with open(ROOT + path, "wb") as file:
            file.write(content)
    # After the standard library, which another component's script must not hide by its name.
    sys.path.extend((ROOT + root).removesuffix("/") for root in library["roots"])
    sys.meta_path.append(_NativeModules(library["nativeModules"]))


def advice_on(error: BaseException) -> dict[str, object]:
    if not isinstance(error, ModuleNotFoundError):
        return {}
    if error.name == "_ctypes":
        return {"remedy": f"ctypes calls native code, which a sandbox cannot run. {NATIVE_REMEDY}"}
    return {"remedy": MISSING_REMEDY}
