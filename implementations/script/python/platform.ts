// What a wheel must be built for. Both change with Pyodide's major version.
export const PYTHON_VERSION = "3.14";
export const WHEEL_PLATFORM = "pyemscripten_2026_0_wasm32";

/** For a message: how to get a package by hand. */
export const pipCommand = (requirement: string): string =>
  `pip install --target vendor --platform ${WHEEL_PLATFORM} --python-version ${PYTHON_VERSION} --only-binary :all: ${requirement}`;
