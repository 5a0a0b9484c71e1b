// Takes the place of Emscripten's loader, which would run a library's JavaScript and read any file.
import PYODIDE from "../builds.json" with { type: "json" };
import type { Emscripten, Import } from "./emscripten.js";
import type { FileHost, SharedLibrary } from "./protocol.js";

/** In bytes from the start of the C library's record of an open library. */
const { FLAGS, FILE_DATA, NAME } = PYODIDE.handleFields;
const RTLD_GLOBAL = 256;
const LONGEST_NAME = 1024;
const MOST_HANDLES = 4096;
const LONGEST_MESSAGE = 2000;
/** V8 may keep a copy of the function table for each library. */
const INSTANCE_COST = 2 ** 20;
const SHARED = new Set(["env", "wasi_snapshot_preview1"]);
const ADDRESSES = new Set(["GOT.mem", "GOT.func"]);

/** A function, or the address of some data. */
type Definition = Import | number;
type Symbols = Map<string, Definition>;

interface Loaded {
  readonly symbols: Symbols;
  readonly needed: Loaded[];
  /** Why it did not load. It is not tried again. */
  fault?: string;
}

/** The guest gets its message from `dlerror`. */
class Refusal extends Error {}

const isFunction = (value: unknown): value is Import => typeof value === "function";
const globalOf = (value: number, mutable: boolean) =>
  new WebAssembly.Global({ value: "i32", mutable }, value);

/** Links shared libraries to the interpreter, to its sealed imports and to each other, and to nothing else. */
export class Linker {
  private readonly byPath = new Map<string, Loaded>();
  private readonly byHandle = new Map<number, Loaded>();
  private readonly global = new Set<Loaded>();

  /** `allowance` bounds the memory that V8 takes for the libraries' code, which the cap does not count. */
  constructor(
    private readonly emscripten: Emscripten,
    private readonly interpreter: WebAssembly.Exports,
    private readonly sealed: ReadonlyMap<string, unknown>,
    private readonly files: FileHost,
    private allowance: number,
  ) {}

  open(handle: number): number {
    const { emscripten } = this;
    const field = (offset: number) => emscripten.HEAPU32[(handle + offset) >>> 2] ?? 0;
    // The C library has read the file too, and would keep it for good.
    emscripten._free(field(FILE_DATA));
    emscripten.HEAPU32[(handle + FILE_DATA) >>> 2] = 0;
    return this.reporting(() => {
      if (this.byHandle.size >= MOST_HANDLES) throw new Refusal("Too many libraries are open.");
      const library = this.load(this.textAt(handle + NAME));
      this.byHandle.set(handle, library);
      if (field(FLAGS) & RTLD_GLOBAL) for (const each of scopeOf(library)) this.global.add(each);
      return 1;
    });
  }

  /** A handle that is no library's stands for the whole program. */
  find(handle: number, name: number): number {
    return this.reporting(() => {
      const library = this.byHandle.get(handle);
      const symbol = this.textAt(name);
      const found = library ? findIn(scopeOf(library), symbol) : this.resolve(symbol, []);
      if (found === undefined) throw new Refusal(`The symbol ${symbol} is not defined.`);
      return this.addressOf(found);
    });
  }

  private reporting(action: () => number): number {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // It takes a format.
      this.emscripten.dlSetError(error.message.slice(0, LONGEST_MESSAGE).replaceAll("%", "%%"));
      return 0;
    }
  }

  private textAt(address: number): string {
    return this.emscripten.UTF8ArrayToString(this.emscripten.HEAPU8, address, LONGEST_NAME);
  }

  private load(written: string): Loaded {
    const path = this.emscripten.PATH_FS.resolve(written);
    const known = this.byPath.get(path);
    if (known?.fault !== undefined) throw new Refusal(known.fault);
    if (known !== undefined) return known;
    const refusal = (reason: string) => new Refusal(`${path} ${reason}`);
    const description = JSON.parse(this.files.describe(path)) as SharedLibrary | string;
    if (typeof description === "string") throw refusal(description);
    const cost = INSTANCE_COST + description.cost;
    if (cost > this.allowance)
      throw refusal(
        "would bring the sandbox's compiled code past its memory. Have the host raise limits.memory.",
      );
    this.allowance -= cost;
    const library: Loaded = { symbols: new Map(), needed: [] };
    this.byPath.set(path, library);
    try {
      for (const needed of description.needed) library.needed.push(this.load(needed));
      this.instantiate(path, description, library, refusal);
      return library;
    } catch (error) {
      const isUnfit = error instanceof WebAssembly.CompileError || error instanceof WebAssembly.LinkError;
      const thrown = isUnfit ? refusal(`does not fit this Python (${error.message}).`) : error;
      library.symbols.clear();
      library.fault = thrown instanceof Refusal ? thrown.message : `${path} failed as it loaded.`;
      throw thrown;
    }
  }

  private instantiate(
    path: string,
    description: SharedLibrary,
    library: Loaded,
    refusal: (reason: string) => Refusal,
  ): void {
    const { emscripten } = this;
    const { size, dataSize, dataAlignment, tableSize, weakSymbols } = description;
    const binary = new Uint8Array(size);
    this.files.read(path, 0, binary);
    const module = new WebAssembly.Module(binary);

    const data = emscripten._calloc(dataSize + dataAlignment, 1);
    if (data === 0) throw refusal("does not fit in the sandbox's memory. Have the host raise limits.memory.");
    const memoryBase = Math.ceil(data / dataAlignment) * dataAlignment;
    const tableBase = growingTable(() => emscripten.wasmTable.grow(tableSize));
    const bases = new Map([
      ["__memory_base", memoryBase],
      ["__table_base", tableBase],
    ]);

    const imports = Object.create(null) as Record<string, WebAssembly.ModuleImports>;
    const addresses: [string, WebAssembly.Global][] = [];
    for (const { module: from, name, kind } of WebAssembly.Module.imports(module)) {
      const group = (imports[from] ??= Object.create(null) as WebAssembly.ModuleImports);
      const base = bases.get(name);
      if (ADDRESSES.has(from))
        addresses.push([name, (group[name] ??= globalOf(0, true)) as WebAssembly.Global]);
      else if (!SHARED.has(from)) throw refusal(`imports ${from}.${name}, which a sandbox does not have.`);
      else if (kind === "function") group[name] = this.functionFor(name, library);
      else group[name] = base === undefined ? (this.interpreter[name] as never) : globalOf(base, false);
    }

    const { exports } = new WebAssembly.Instance(module, imports);
    emscripten.updateTableMap(tableBase, tableSize);
    for (const [name, value] of Object.entries(exports)) {
      const offset: unknown = value instanceof WebAssembly.Global ? value.value : undefined;
      if (isFunction(value)) library.symbols.set(name, value);
      else if (typeof offset === "number") library.symbols.set(name, memoryBase + offset);
    }
    const scope = scopeOf(library);
    const weak = new Set(weakSymbols);
    for (const [name, address] of addresses) {
      const found = this.resolve(name, scope);
      if (found !== undefined) address.value = this.addressOf(found);
      else if (!weak.has(name)) throw refusal(`needs the symbol ${name}, which nothing defines.`);
    }
    for (const step of [exports.__wasm_apply_data_relocs, exports.__wasm_call_ctors])
      if (isFunction(step)) step();
  }

  /** A library may import what it defines itself, or what it never calls. */
  private functionFor(name: string, library: Loaded): Import {
    let found = this.resolve(name, scopeOf(library));
    if (isFunction(found)) return found;
    return (...args) => {
      found ??= this.resolve(name, scopeOf(library));
      if (!isFunction(found)) throw new Error(`a compiled module called ${name}, which nothing defines`);
      return found(...args);
    };
  }

  private resolve(name: string, scope: Iterable<Loaded>): Definition | undefined {
    const own = this.interpreter[name];
    if (isFunction(own)) return own;
    if (own instanceof WebAssembly.Global) return own.value as number;
    return this.sealedFunction(name) ?? findIn(this.global, name) ?? findIn(scope, name);
  }

  /** By way of the table, which gives it a type. So it gets only the arguments that the interpreter could pass. */
  private sealedFunction(name: string): Import | undefined {
    const sealed = this.sealed.get(name);
    if (!isFunction(sealed) || sealed.sig === undefined) return undefined;
    return this.emscripten.wasmTable.get(this.addressOf(sealed)) as Import;
  }

  private addressOf(definition: Definition): number {
    if (!isFunction(definition)) return definition;
    return growingTable(() => this.emscripten.addFunction(definition, definition.sig));
  }
}

function growingTable(grow: () => number): number {
  try {
    return grow();
  } catch (error) {
    if (error instanceof RangeError)
      throw new Refusal("The compiled modules have too many functions. Import fewer.");
    throw error;
  }
}

/** A library, then all that it needs. */
function scopeOf(library: Loaded): Set<Loaded> {
  const scope = new Set([library]);
  for (const { needed } of scope) for (const each of needed) scope.add(each);
  return scope;
}

function findIn(scope: Iterable<Loaded>, name: string): Definition | undefined {
  for (const { symbols } of scope) if (symbols.has(name)) return symbols.get(name);
  return undefined;
}
