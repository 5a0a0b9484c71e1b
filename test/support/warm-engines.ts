// V8 shares a WebAssembly module's machine code between threads, but only while one of them holds the
// module. An idle domain holds the engines, or each test's domain would compile and optimise them anew.
import { SCADomain } from "pienza";
import { component, source } from "./domain.js";

const SCRIPTS = { "a.js": "", "a.py": "", "a.rb": "" };

// Vitest runs this before each file. A process that is given only one is spared the cost.
const state = (globalThis[Symbol.for("warm engines")] ??= { files: 0 });
if (++state.files === 2) {
  const components = Object.keys(SCRIPTS).map((file, index) => component(`Idle${index}`, file));
  state.domain = await SCADomain.newInstance(source(components, SCRIPTS));
}
