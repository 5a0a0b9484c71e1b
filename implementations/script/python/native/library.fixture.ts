// Assembles shared libraries, as Emscripten's linker lays them out.
import { leb128 } from "../../../shared/sandbox/wasm-memory.js";

export const [I32, F64, EXTERNREF] = [0x7f, 0x7c, 0x6f];
const list = (items) => [...leb128(items.length), ...items.flat()];
const text = (name) => list([...Buffer.from(name)]);
const part = (id, content) => [id, ...list(content)];

/** An `i32.const`, always in five bytes. */
export const constant = (value) => [
  0x41,
  ...[0, 7, 14, 21].map((shift) => ((value >> shift) & 127) | 128),
  (value >> 28) & 127,
];
export const MEMORY_BASE = [0x23, 0];
/** The address of the nth of a library's `addresses`. */
export const address = (index) => [0x23, index + 1];

/**
 * `imports` and `functions` map a name to `[parameters, results]`, which a function follows with its
 * instructions and its number of locals. Calls go by position, imports first. `data` maps a name to an offset in `bytes`.
 */
export function library({
  imports = {},
  functions = {},
  addresses = [],
  data = {},
  bytes = "",
  needed = [],
  searchPaths = [],
  tableSize = 0,
  types = [],
  sections = {},
}) {
  const [imported, defined] = [Object.entries(imports), Object.entries(functions)];
  const signatures = [...imported, ...defined].map(([, [takes, gives]]) => [
    0x60,
    ...list(takes),
    ...list(gives),
  ]);
  const linking = [
    ...text("dylink.0"),
    ...part(1, [...leb128(bytes.length + 256), 2, ...leb128(tableSize), 0]),
    ...part(2, list(needed.map(text))),
    ...part(5, list(searchPaths.map(text))),
  ];
  const from = (module, name, ...description) => [...text(module), ...text(name), ...description];
  const all = {
    0: linking,
    1: list([...signatures, ...types]),
    2: list([
      from("env", "memory", 2, 0, 0),
      from("env", "__indirect_function_table", 1, 0x70, 0, 0),
      from("env", "__memory_base", 3, I32, 0),
      ...addresses.map((name) => from("GOT.mem", name, 3, I32, 1)),
      ...imported.map(([name], index) =>
        from(...(name.includes(".") ? name.split(".") : ["env", name]), 0, index),
      ),
    ]),
    3: list(defined.map((_, index) => [imported.length + index])),
    6: list(Object.values(data).map((offset) => [I32, 0, ...constant(offset), 0x0b])),
    7: list([
      ...defined.map(([name], index) => [...text(name), 0, imported.length + index]),
      ...Object.keys(data).map((name, index) => [...text(name), 3, 1 + addresses.length + index]),
    ]),
    10: list(
      defined.map(([, [, , code, locals = 0]]) => list([1, ...leb128(locals), I32, ...code.flat(), 0x0b])),
    ),
    11: list([[0, ...MEMORY_BASE, 0x0b, ...text(bytes)]]),
    ...sections,
  };
  const content = Object.entries(all).flatMap(([id, section]) => part(Number(id), section));
  return Buffer.from([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(content));
}
