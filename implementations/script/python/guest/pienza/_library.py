"""The files of the contribution that the script imports or reads."""

import codecs
import errno
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from typing import TypedDict

ROOT = "/contribution/"
MISSING_REMEDY = (
    'Put the package in the contribution with "pienza add PACKAGE". '
    "Name a module of your own in an import statement."
)
BRIDGES = ("js", "pyodide", "pyodide_js", "micropip")
BRIDGE_REMEDY = (
    "A sandbox has no way to JavaScript or to a browser. Use a package that does without one, "
    "and pienza.fetch, requests or httpx for HTTP."
)
UNREADABLE_REMEDIES = {
    errno.ESTALE: "The file has changed since the contribution was loaded. Update the contribution.",
    errno.EIO: "The file is damaged, too large or not readable. Install its package again.",
}
FILE_REMEDY = (
    "A sandbox holds only the packages and files that its code names. Put the file in the contribution, "
    "reach it from __file__, and write its name, or its folder's, as a string."
)

_faults: list[str] = []


class Library(TypedDict):
    roots: list[str]
    foreignModules: list[tuple[str, str]]
    faults: list[str]


class _ForeignModules:
    """The last finder to be asked, so a package's own fallback to Python comes first."""

    def __init__(self, remedies: list[tuple[str, str]]) -> None:
        self._remedies = dict(remedies)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if remedy := self._remedies.get(name):
            raise ImportError(f"{name} is native code for another platform. {remedy}", name=name)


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


def read_file(path: str) -> bytes:
    """Python reads source in every encoding that a script may have, except UTF-16."""
    with open(path, "rb") as file:
        data = file.read()
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and str(path).endswith(".py")
    return data.decode("utf-16").encode() if is_wide else data


def _get_data(self: SourceFileLoader, path: str) -> bytes:
    return read_file(path)


def install(library: Library) -> None:
    _faults.extend(library["faults"])
    if not library["roots"] and not library["foreignModules"]:
        return
    sys.dont_write_bytecode = True
    SourceFileLoader.get_data = _get_data
    # After the standard library, which another component's script must not hide by its name.
    sys.path.extend((ROOT + root).removesuffix("/") for root in library["roots"])
    sys.meta_path.append(_OtherSpellings())
    sys.meta_path.append(_ForeignModules(library["foreignModules"]))


def advice_on(error: BaseException) -> dict[str, object]:
    if isinstance(error, FileNotFoundError) and str(error.filename).startswith(ROOT):
        return {"remedy": FILE_REMEDY}
    if (
        isinstance(error, OSError)
        and error.errno in UNREADABLE_REMEDIES
        and str(error.filename).startswith(ROOT)
    ):
        return {"remedy": UNREADABLE_REMEDIES[error.errno]}
    if not isinstance(error, ModuleNotFoundError):
        return {}
    if str(error.name).partition(".")[0] in BRIDGES:
        return {"remedy": BRIDGE_REMEDY}
    return {"remedy": " ".join([*_faults, MISSING_REMEDY])}
