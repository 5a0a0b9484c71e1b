"""Finds the syntax errors in what a script imports, and runs nothing."""

import ast
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from importlib.machinery import ModuleSpec

from ._library import ROOT, read_file

THIRD_PARTY = re.compile(r"/vendor/|\.whl/")
# A large package would take longer to check than to import.
MOST_THIRD_PARTY_BYTES = 2**20


def check_imports(script: str) -> None:
    """Raises the first SyntaxError."""
    roots = [folder for folder in sys.path if f"{folder}/".startswith(ROOT)]
    if not roots:
        return
    # They would come a second time, with no file.
    warnings.filterwarnings("ignore", module="<unknown>")
    specs: dict[str, ModuleSpec | None] = {}
    pending = list(_imported_by(ast.walk(ast.parse(script)), ""))
    left = MOST_THIRD_PARTY_BYTES
    for name in pending:
        if name in specs or name in sys.stdlib_module_names:
            continue
        parent = name.rpartition(".")[0]
        package = specs.get(parent)
        folders = (package and package.submodule_search_locations) if parent else roots
        spec = specs[name] = _find(name, folders or [])
        if spec is None or spec.origin is None:
            continue
        is_third_party = THIRD_PARTY.search(spec.origin)
        if is_third_party and (left := left - os.path.getsize(spec.origin)) < 0:
            continue
        source = read_file(spec.origin)
        try:
            compile(source, spec.origin, "exec", dont_inherit=True)
        except SyntaxError as error:
            # A fault in the encoding comes with no file.
            error.filename = spec.origin
            raise
        tree = ast.parse(source)
        # A package may hold code for other Pythons, which it imports only there.
        pending += _imported_by(tree.body if is_third_party else ast.walk(tree), spec.parent)


def _find(name: str, folders: list[str]) -> ModuleSpec | None:
    """As the import system would, except that it needs no parent to have run."""
    stems = [f"{folder}/{name.rpartition('.')[2]}" for folder in folders]
    spec = ModuleSpec(name, None)
    for stem in stems:
        for file, inside in ((f"{stem}/__init__.py", [stem]), (f"{stem}.py", None)):
            if os.path.isfile(file):
                spec.origin, spec.submodule_search_locations = file, inside
                return spec
    spec.submodule_search_locations = [stem for stem in stems if os.path.isdir(stem)]
    return spec if spec.submodule_search_locations else None


def _imported_by(nodes: Iterable[ast.AST], package: str | None) -> Iterator[str]:
    """Each module comes after its packages. A name in `from a import b` may be one."""
    for node in nodes:
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package.split(".") if package else []
            if node.level > len(above):
                continue
            base = above[: len(above) + 1 - node.level] if node.level else []
            base += node.module.split(".") if node.module else []
            paths = [[*base, alias.name] for alias in node.names]
        else:
            continue
        for path in paths:
            yield from (".".join(path[: end + 1]) for end in range(len(path)))
