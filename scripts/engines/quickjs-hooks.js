// Finds the C functions of QuickJS that the runtime hooks. The binary has no names, so most are found by their pointers.
import { Cursor, mapValues, only, openSection, SECTION, verify } from "./inspect.js";

const TYPES = { 0x7f: "i32", 0x7e: "i64", 0x7d: "f32", 0x7c: "f64" };
const I32_CONST = 0x41;
const CALL = 0x10;
const POWER = "f64 f64 -> f64";
const BUILT_IN = "i32 i64 i32 i32 -> i64";
/** Those whose results differ from V8's. */
const MATH = "sin cos tan exp log log2 log10 log1p sinh cosh tanh asinh acosh atanh".split(" ");

/** For each hook, the built-in that the function serves, and its signature. */
const BY_POINTER = {
  date: ["Date", BUILT_IN],
  parseDate: ["Date.parse", BUILT_IN],
  numberText: ["Number.prototype.toString", "i32 i64 i32 i32 i32 -> i64"],
  hypot: ["Math.hypot", BUILT_IN],
  ...Object.fromEntries(MATH.map((name) => [name, [`Math.${name}`, "f64 -> f64"]])),
};

const list = (cursor, read = () => cursor.next()) => Array.from({ length: cursor.next() }, read);
const signed = (value) => (value < 64 ? [value] : [(value & 127) | 128, ...signed(value >> 7)]);

function entriesOf(binary, id, read) {
  const { cursor, count } = openSection(binary, id);
  return Array.from({ length: count }, () => read(cursor));
}

/** The index of each function, by its pointer. */
function pointedTo(binary) {
  const { cursor, count } = openSection(binary, SECTION.element);
  const [flags, opcode, first] = Array.from({ length: 4 }, () => cursor.next());
  verify(
    "one segment fills the table, from 1 on",
    count === 1 && flags === 0 && opcode === I32_CONST && first === 1,
  );
  return [undefined, ...list(cursor)];
}

export function findHooks(binary, engine, { CELL }, callHost) {
  const imported = WebAssembly.Module.imports(new WebAssembly.Module(binary)).filter(
    ({ kind }) => kind === "function",
  );
  const signatures = entriesOf(binary, SECTION.type, (cursor) => {
    cursor.next();
    const [parameters, results] = [0, 1].map(() => list(cursor).map((code) => TYPES[code]));
    return { parameters, results };
  });
  const types = entriesOf(binary, SECTION.function, (cursor) => cursor.next());
  const describe = (what, index, signature) => {
    const type = types[index - imported.length];
    const { parameters, results } = signatures[type];
    verify(`${what} has the type ${signature}`, [...parameters, "->", ...results].join(" ") === signature);
    return { index, type, parameters, results };
  };

  const words = new Int32Array(engine.HEAPU8.buffer);
  const context = engine._QTS_NewContext(engine._QTS_NewRuntime(), 0);
  const table = pointedTo(binary);
  const behind = ([source, signature]) => {
    const text = engine._malloc(source.length + 1);
    engine.stringToUTF8(source, text, source.length + 1);
    const cell = words[engine._QTS_Eval(context, text, source.length, text + source.length, 0, 0) >> 2];
    // A built-in's data is its realm, then its pointer.
    return describe(source, table[words[(cell + CELL.data + 4) >> 2]], signature);
  };

  const address = Buffer.from(engine.HEAPU8.buffer).indexOf(" (native)\0");
  const mention = Buffer.from([I32_CONST, ...signed(address)]);
  const bodies = entriesOf(binary, SECTION.code, (cursor) => {
    const size = cursor.next();
    return binary.subarray(cursor.offset, (cursor.offset += size));
  });
  const backtrace = only(
    "the function that writes stacks",
    bodies.flatMap((body, index) => (body.includes(mention) ? [imported.length + index] : [])),
  );
  // Math.pow ends by calling the C library's pow, which `**` also uses.
  const ending = bodies[behind(["Math.pow", POWER]).index - imported.length].subarray(-5);
  verify("Math.pow ends with a call", ending[0] === CALL);
  return {
    importedFunctions: imported.length,
    callHostIndex: imported.findIndex(({ name }) => name === callHost),
    hooks: {
      backtrace: describe("build_backtrace", backtrace, "i32 i64 i32 i32 i32 i32 ->"),
      pow: describe("pow", new Cursor(ending, 1).next(), POWER),
      ...mapValues(BY_POINTER, behind),
    },
  };
}
