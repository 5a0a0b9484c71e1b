"""Runs the user's pip for another interpreter. This runs on the user's Python, which may be as old as 3.6.

The first argument is that interpreter's environment markers, as JSON. The rest are pip's.
"""

import json
import runpy
import sys

from pip._internal.distributions.sdist import SourceDistribution
from pip._internal.resolution.resolvelib.candidates import RequiresPythonCandidate
from pip._vendor.packaging import markers

target = json.loads(sys.argv.pop(1))
version = tuple(int(part) for part in target["python_full_version"].split("."))

# Whatever --platform says, pip evaluates markers for the interpreter that runs it.
markers.default_environment = lambda: dict(target)
if not markers.Marker("sys_platform == " + repr(target["sys_platform"])).evaluate():
    sys.exit("This pip cannot choose dependencies for another platform. Install uv, and use --installer uv.")

# An older `pip install` checks Requires-Python against that interpreter too.
initialize = RequiresPythonCandidate.__init__
RequiresPythonCandidate.__init__ = lambda self, *_, **__: initialize(self, version)

# Despite --only-binary, pip builds a dependency that is given by its URL.
SourceDistribution.prepare_distribution_metadata = lambda self, *_, **__: sys.exit(
    "Building from source is disabled for " + str(self.req)
)

runpy.run_module("pip", run_name="__main__", alter_sys=True)
