import { SECTION } from "../../../shared/sandbox/wasm-memory.js";
import type { SharedLibrary } from "../realm/protocol.js";
import { FunctionCost, type Signatures } from "./function-cost.js";
import { ModuleReader, UnfitModule, usesFeature } from "./module-reader.js";

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const KIND = { function: 0, table: 1, memory: 2, global: 3, tag: 4 };
const DYLINK = { sizes: 1, needed: 2, imports: 4, searchPaths: 5 };
const WEAK = { mask: 3, value: 1 };
const JAVASCRIPT = /^__em_js__|^__start_em_(asm|js)$/;
/** About 130 MB. The largest of numpy's functions costs a tenth of it. */
const MOST_FUNCTION_COST = 8_000_000;
/** Roughly the bytes that V8 takes for one of code or data, and for one that declares something. */
const WEIGHT = { content: 2, declaration: 32 };
const CONTENT: readonly number[] = [SECTION.custom, SECTION.code, SECTION.data];
const MOST_BYTES = 64 * 2 ** 20;
const MOST_NEEDED = 256;

export interface Inspection extends SharedLibrary {
  /** Where to look for those that it needs. */
  readonly searchPaths: readonly string[];
}

/** Reads a shared library, and holds it to what keeps it within its sandbox's limits. Throws UnfitModule. */
export function inspect(binary: Uint8Array): Inspection {
  if (!HEADER.every((byte, index) => binary[index] === byte))
    throw new UnfitModule("is not WebAssembly: it was built for another platform.");
  if (binary.length > MOST_BYTES) throw new UnfitModule("is larger than the 64 MiB that a library may be.");
  try {
    return new Inspector(binary).inspect();
  } catch (error) {
    throw error instanceof UnfitModule ? error : new UnfitModule("is damaged.");
  }
}

class Inspector {
  private readonly reader: ModuleReader;
  private readonly signatures: Signatures = { types: [], functions: [], tags: [] };
  private importedFunctions = 0;
  private readonly imported = new Set<number>();
  private readonly found = {
    dataSize: 0,
    dataAlignment: 1,
    tableSize: 0,
    needed: [] as string[],
    searchPaths: [] as string[],
    weakSymbols: [] as string[],
    cost: 0,
  };

  constructor(private readonly binary: Uint8Array) {
    this.reader = new ModuleReader(binary);
  }

  inspect(): Inspection {
    const { reader } = this;
    reader.offset = HEADER.length;
    if (reader.offset === this.binary.length) throw new RangeError();
    let parts = 0;
    this.eachPart(this.binary.length, (id, end) => {
      this.found.cost += (end - reader.offset) * WEIGHT[CONTENT.includes(id) ? "content" : "declaration"];
      if (parts++ > 0) this.readSection(id);
      else if (id === SECTION.custom && reader.text() === "dylink.0")
        this.eachPart(end, (kind) => this.readLinking(kind));
      else throw new UnfitModule("is not a shared library.");
    });
    return { ...this.found, size: this.binary.length };
  }

  private eachPart(end: number, readPart: (id: number, end: number) => void): void {
    const { reader } = this;
    const seen = new Set<number>();
    while (reader.offset < end) {
      const id = reader.byte();
      const partEnd = reader.size() + reader.offset;
      // Each may come once, or the limit on its lists would mean nothing.
      if (id !== SECTION.custom && seen.has(id)) throw new RangeError();
      seen.add(id);
      readPart(id, partEnd);
      if (reader.offset > partEnd) throw new RangeError();
      reader.offset = partEnd;
    }
  }

  private readLinking(kind: number): void {
    const { reader, found } = this;
    if (kind === DYLINK.sizes) {
      found.dataSize = reader.next();
      found.dataAlignment = 2 ** reader.next();
      found.tableSize = reader.next();
      if (!(found.dataSize + found.dataAlignment + found.tableSize < 2 ** 31)) throw new RangeError();
    } else if (kind === DYLINK.needed || kind === DYLINK.searchPaths) {
      const names = reader.list(() => reader.text());
      if (names.length > MOST_NEEDED)
        throw new UnfitModule(`names more than ${MOST_NEEDED} libraries or folders.`);
      found[kind === DYLINK.needed ? "needed" : "searchPaths"] = names;
    } else if (kind === DYLINK.imports) {
      for (let count = reader.count(); count > 0; count--) {
        const [, name, flags] = [reader.text(), reader.text(), reader.next()];
        if ((flags & WEAK.mask) === WEAK.value) found.weakSymbols.push(name);
      }
    }
  }

  private readSection(id: number): void {
    const { reader, signatures } = this;
    if (id === SECTION.memory) throw usesFeature("a memory of its own");
    if (id === SECTION.table) throw usesFeature("a table of its own");
    if (id === SECTION.tag) throw usesFeature("a kind of exception of its own");
    if (id === SECTION.type) reader.list(() => signatures.types.push(this.readType()));
    else if (id === SECTION.import) reader.list(() => this.readImport());
    else if (id === SECTION.function) reader.list(() => signatures.functions.push(this.readTypeIndex()));
    else if (id === SECTION.export) reader.list(() => this.readExport());
    else if (id === SECTION.code) this.readCode();
  }

  private readType(): Signatures["types"][number] {
    const { reader } = this;
    // These live on V8's heap, which the memory cap does not count.
    if (reader.byte() !== FUNCTION_TYPE) throw usesFeature("garbage-collected objects");
    const count = () => reader.list(() => reader.valueType()).length;
    return { parameters: count(), results: count() };
  }

  private readTypeIndex(): Signatures["types"][number] {
    const type = this.signatures.types[this.reader.next()];
    if (type === undefined) throw new RangeError();
    return type;
  }

  private readImport(): void {
    const { reader, signatures } = this;
    const [, , kind] = [reader.text(), reader.text(), reader.byte()];
    if (kind === KIND.function) {
      this.importedFunctions = signatures.functions.push(this.readTypeIndex());
    } else if (kind === KIND.tag) {
      reader.byte();
      signatures.tags.push(this.readTypeIndex());
    } else if (kind === KIND.global) {
      reader.valueType();
      reader.byte();
    } else if (kind === KIND.table || kind === KIND.memory) {
      if (kind === KIND.table && reader.byte() !== FUNCTION_REFERENCE) throw usesFeature("reference types");
      const flags = reader.byte();
      if (flags > 1) throw usesFeature("threads or 64-bit addresses");
      for (let bounds = flags; bounds >= 0; bounds--) reader.next();
      // V8 may keep a copy of the table for each time that it is imported.
      if (this.imported.has(kind)) throw usesFeature("more than one memory or table");
      this.imported.add(kind);
    } else throw new RangeError();
  }

  private readExport(): void {
    const { reader } = this;
    if (JAVASCRIPT.test(reader.text())) throw usesFeature("JavaScript of its own");
    reader.byte();
    reader.next();
  }

  private readCode(): void {
    const { reader, signatures, found } = this;
    const costs = new FunctionCost(reader, signatures);
    const defined = signatures.functions.slice(this.importedFunctions);
    if (reader.count() !== defined.length) throw new RangeError();
    for (const signature of defined) {
      const end = reader.size() + reader.offset;
      const cost = costs.of(signature);
      if (reader.offset !== end) throw new RangeError();
      if (!(cost <= MOST_FUNCTION_COST))
        throw new UnfitModule("has a function that is too complex to compile safely.");
      found.cost += cost;
    }
  }
}
