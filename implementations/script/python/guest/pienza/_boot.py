"""Runs once, before the snapshot is taken. Nothing of any component exists yet."""

import errno
import gc
import importlib
import os
import sys
import time

# Compiling a module takes far longer than restoring it, so the common ones go into the snapshot.
# The rest of ours come from the host when they are first imported.
PRELOADED = """
    base64 bisect collections copy csv dataclasses datetime decimal enum fractions functools hashlib heapq
    hmac itertools json logging math pathlib random re sqlite3 statistics string tempfile textwrap typing uuid
    zlib _strptime encodings.ascii encodings.idna encodings.latin_1 encodings.utf_16 pienza._component
    pienza._elements pienza._instances pienza._sdo_lens
"""

# The sealed imports are what stops these. Hiding them only turns a crash into an ImportError.
HIDDEN = "_pyodide pyodide _testcapi _testinternalcapi _testlimitedcapi"


def _refuse_command(command: object) -> int:
    raise OSError(errno.ENOTSUP, "A sandbox cannot start processes")


def _prepare() -> None:
    vars(sys)["modules"].update(dict.fromkeys(HIDDEN.split()))
    os.system = _refuse_command
    # Before any module can take its own copy of the original.
    time.sleep = importlib.import_module("pienza._pipe").sleep
    for name in PRELOADED.split():
        importlib.import_module(name)
    for name in ("_event_loop", "_stdlib", "_lazy"):
        importlib.import_module(f"pienza.{name}").install()
    for name in [name for name in os.environ if name.startswith("PYTHON")]:
        del os.environ[name]
    gc.collect()
    # Collections then skip all that is in the snapshot.
    gc.freeze()


_prepare()
