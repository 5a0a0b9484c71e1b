// Learns QuickJS's minified names from the package's own JavaScript, and has its layout probed.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import {
  installedBuild,
  mapValues,
  only,
  openSection,
  pathIn,
  readName,
  SECTION,
  verify,
} from "./inspect.js";
import { findHooks } from "./quickjs-hooks.js";
import { probeLayout } from "./quickjs-layout.js";

const PACKAGE = "@jitl/quickjs-wasmfile-release-sync";
const BINARY = "dist/emscripten-module.wasm";
const FUNCTION = 0;
const MEMORY = 2;
const I32_CONST = 0x41;

/** For each member of the runtime's `Api`, the C function and the number of arguments that it is given. */
const EXPORTS = {
  malloc: ["malloc", 1],
  free: ["free", 1],
  newRuntime: ["QTS_NewRuntime", 0],
  newContext: ["QTS_NewContext", 2],
  enableInterrupts: ["QTS_RuntimeEnableInterruptHandler", 1],
  newFunction: ["QTS_NewFunction", 5],
  newArrayBuffer: ["QTS_NewArrayBuffer", 3],
  decode: ["QTS_bjson_decode", 2],
  duplicate: ["QTS_DupValuePointer", 2],
  release: ["QTS_FreeValuePointer", 2],
  item: ["QTS_GetPropNumber", 3],
  call: ["QTS_Call", 5],
  evaluate: ["QTS_Eval", 6],
  runJobs: ["QTS_ExecutePendingJob", 3],
  raise: ["QTS_Throw", 2],
  takeException: ["QTS_ResolveException", 2],
};

/** For each import that the runtime serves, what marks the package's own function, and its number of parameters. */
const IMPORTS = {
  grow: [/\.grow\(/, 1],
  callHost: [/\.callFunction\(/, 5],
  interrupt: [/\.shouldInterrupt\(/, 1],
  now: [/^\(\)=>Date\.now\(\)$/, 0],
  localTime: [/\.getSeconds\(/, 2],
  setTimeZone: [/`UTC/, 4],
  environmentSize: [/>>2\]=\w+\.length;/, 2],
  environment: [/,Infinity\)\+1/, 2],
  releaseHostFunction: [/\.freeHostRef\(/, 2],
};

export async function describeQuickJs() {
  const binary = readFileSync(pathIn(PACKAGE, BINARY));
  const { default: start } = await import(pathToFileURL(pathIn(PACKAGE, "dist/emscripten-module.mjs")));
  const { engine, imports, exports, calls } = await startWatched(start, new WebAssembly.Module(binary));
  const initialize = only("the export that runs at the start", calls);
  const nameOf = ([name, arity]) => {
    verify(`${name} is exported`, `_${name}` in engine);
    engine.isDryRun = true;
    engine[`_${name}`]();
    engine.isDryRun = false;
    verify(`${name} takes ${arity} arguments`, exports[calls.at(-1)].length === arity);
    return calls.at(-1);
  };
  const importNames = nameImports(imports);
  const layout = probeLayout(engine, firstStackPointer(binary));
  return {
    package: PACKAGE,
    builds: [installedBuild(PACKAGE, [BINARY])],
    memoryMinimumOffset: memoryMinimumOffset(binary),
    exports: { initialize, ...mapValues(EXPORTS, nameOf) },
    imports: importNames,
    layout,
    ...findHooks(binary, engine, layout, importNames.served.callHost),
  };
}

/** Starts the engine through the package's JavaScript, noting the minified name of each export that is called. */
async function startWatched(start, module) {
  const watched = { calls: [] };
  watched.engine = await start({
    wasmMemory: new WebAssembly.Memory({ initial: 256, maximum: 256 }),
    instantiateWasm(imports, link) {
      const { exports } = new WebAssembly.Instance(module, imports);
      Object.assign(watched, { imports, exports });
      const watch =
        (original, name) =>
        (...args) => {
          watched.calls.push(name);
          return watched.engine?.isDryRun ? 0 : original(...args);
        };
      return link({ exports: mapValues(exports, watch) }, module);
    },
  });
  return watched;
}

function nameImports(imports) {
  const [namespace, members] = only("the namespace of the imports", Object.entries(imports));
  const names = Object.keys(members).sort();
  const find = (what, matches) =>
    only(
      `the import for ${what}`,
      names.filter((name) => matches(members[name])),
    );
  const served = {
    memory: find("memory", (member) => member instanceof WebAssembly.Memory),
    ...mapValues(IMPORTS, ([mark, arity], role) =>
      find(role, (member) => member.length === arity && mark.test(member)),
    ),
  };
  return { namespace, served, refused: names.filter((name) => !Object.values(served).includes(name)) };
}

function memoryMinimumOffset(binary) {
  const { cursor } = openSection(binary, SECTION.import);
  for (;;) {
    const [, name, kind] = [readName(binary, cursor), readName(binary, cursor), cursor.next()];
    // A function's type, or a memory's flags.
    cursor.next();
    if (kind === FUNCTION) continue;
    const { offset } = cursor;
    cursor.next();
    verify(
      `the import ${name} is a memory whose minimum takes two bytes`,
      kind === MEMORY && cursor.offset === offset + 2,
    );
    return offset;
  }
}

function firstStackPointer(binary) {
  const { cursor, count } = openSection(binary, SECTION.global);
  // An image holds only the memory, so any other global would lose its value.
  verify("the stack pointer is the only global", count === 1);
  const [, , opcode, value] = Array.from({ length: 4 }, () => cursor.next());
  verify("the stack pointer starts as a constant", opcode === I32_CONST);
  return value;
}
