// Finds QuickJS's structures by making known values in a running engine and looking for them in its memory.
import { mapValues, only, verify } from "./inspect.js";

/** A setting of the package's linker, which the binary does not record. */
const STACK_SIZE = 5 * 2 ** 20;
const FIRST_STACK_ALLOWANCE = 2 ** 20;
const FIRST_GC_THRESHOLD = 256 * 1024;
/** Numbers that occur nowhere by chance. */
const MARK = 123_456_789;
const OTHER_MARK = 987_654_321;

const TAGS = {
  BIG_INT: "2n ** 100n",
  SYMBOL: "Symbol()",
  STRING: "'text'",
  ROPE: "'a'.repeat(10000) + 'b'.repeat(20000)",
  OBJECT: "({})",
  INT: "1",
  BOOL: "true",
  NULL: "null",
  UNDEFINED: "undefined",
  EXCEPTION: "throw 1",
  SHORT_BIG_INT: "1n",
};

const CLASSES = {
  object: "({})",
  array: "[]",
  date: "new Date()",
  uint8Array: "new Uint8Array()",
  map: "new Map()",
  set: "new Set()",
};

const offsets = (start, end) => Array.from({ length: (end - start) / 4 }, (_, index) => start + index * 4);
const find = (what, matches, candidates = offsets(0, 64)) => only(what, candidates.filter(matches));
const areDistinct = (values) => new Set(values).size === values.length;

/** A fresh runtime. Nothing in it is ever freed, so every address stays good. */
class Probe {
  constructor(engine) {
    this.engine = engine;
    this.words = new Int32Array(engine.HEAPU8.buffer);
    this.runtime = engine._QTS_NewRuntime();
    this.context = engine._QTS_NewContext(this.runtime, 0);
  }

  word = (address) => this.words[address >>> 2];
  tag = (value) => this.word(value + 4);
  /** What the source's value points to. */
  make = (source) => this.word(this.evaluate(source));
  holds = (address, value) =>
    this.word(address) === this.word(value) && this.tag(address) === this.tag(value);

  evaluate = (source) => {
    const text = this.engine._malloc(source.length + 1);
    this.engine.stringToUTF8(source, text, source.length + 1);
    return this.engine._QTS_Eval(this.context, text, source.length, text + source.length, 0, 0);
  };

  /** The words at `address` before and after `action`, by offset. */
  watch(address, candidates, action) {
    const read = () => Object.fromEntries(candidates.map((offset) => [offset, this.word(address + offset)]));
    const before = read();
    action();
    return [before, read()];
  }
}

export function probeLayout(engine, stackStart) {
  const probe = new Probe(engine);
  const values = probeValues(probe);
  const cells = probeCells(probe);
  const shapes = probeShapes(probe, cells.CELL);
  const { jobs, LIST } = probeJobs(probe);
  return {
    ...values,
    ...cells,
    ...shapes,
    ...probeText(probe),
    DIGITS: probeDigits(probe),
    LIST,
    COLLECTION: probeCollection(probe, cells.CELL, LIST),
    RUNTIME: {
      atoms: probeAtoms(probe, cells.CELL, shapes.SHAPE),
      gcThreshold: probeThreshold(new Probe(engine)),
      stackLimit: probeStackLimit(probe),
      jobs,
      rejectionTracker: probeRejectionTracker(new Probe(engine), jobs),
    },
    CONTEXT: probeContext(probe, values.tags),
    ...probeStack(engine, stackStart),
  };
}

function probeValues({ engine, evaluate, make, tag }) {
  const VALUE_SIZE = engine._QTS_ArgvGetJSValueConstPointer(0, 1);
  verify("a value is a payload and a tag of four bytes each", VALUE_SIZE === 8 && make(`${MARK}`) === MARK);
  const tags = mapValues(TAGS, (source) => tag(evaluate(source)));
  verify(
    "each kind of value has a tag of its own, ropes and short bigints included",
    areDistinct(Object.values(tags)),
  );
  const [, high] = new Int32Array(Float64Array.of(1.5).buffer);
  return { VALUE_SIZE, tags, FLOAT_BIAS: (high - tag(evaluate("1.5"))) | 0 };
}

function probeCells(probe) {
  const { engine, context, evaluate, make, word, holds } = probe;
  const shared = evaluate("({})");
  const [before, after] = probe.watch(word(shared), offsets(0, 64), () =>
    engine._QTS_DupValuePointer(context, shared),
  );
  const cells = mapValues(CLASSES, make);
  const classesAt = (at, samples = cells) => mapValues(samples, (cell) => word(cell + at) >>> 16);
  const kind = find("an object's class", (at) => areDistinct(Object.values(classesAt(at))), offsets(0, 24));
  const [record, twin] = [0, 1].map(() => make(`({ a: ${MARK}, b: ${OTHER_MARK} })`));
  const [date, time] = [make("new Date(1e12)"), evaluate("1e12")];
  const array = make(`[${MARK}, 0, 0, 0, 0]`);
  const bytes = make(`new Uint8Array(Int32Array.of(${MARK}, 0, 0).buffer)`);
  const sparse = make("Object.assign([], { 1000: 0 })");
  const pointsToMark = (address) => word(word(address)) === MARK;
  const isShape = (at) =>
    word(record + at) === word(twin + at) && word(record + at) !== word(cells.object + at);
  return {
    CLASS: classesAt(kind),
    CELL: {
      references: find("an object's reference count", (at) => before[at] === 1 && after[at] === 2),
      kind,
      shape: find("an object's shape", isShape, offsets(kind + 4, 32)),
      slots: find(
        "an object's slots",
        (at) => pointsToMark(record + at) && word(word(record + at) + 8) === OTHER_MARK,
        offsets(0, 48),
      ),
      data: find("a date's time", (at) => holds(date + at, time), offsets(0, 48)),
      items: find("an array's items", (at) => pointsToMark(array + at) && pointsToMark(bytes + at)),
      count: find("an array's count", (at) => word(array + at) === 5 && word(bytes + at) === 12),
    },
    IS_DENSE: onlyBit("the flag of a dense array", word(array + kind) & ~word(sparse + kind)),
  };
}

function onlyBit(what, bits) {
  const all = Array.from({ length: 32 }, (_, index) => 1 << index);
  return find(what, (bit) => bits & bit, all);
}

function probeShapes({ make, word }, CELL) {
  const shapeOf = (source) => word(make(source) + CELL.shape);
  const five = shapeOf(`({ ${MARK}: 0, ${OTHER_MARK}: 0, c: 0, d: 0, e: 0 })`);
  const seven = shapeOf("({ a: 0, b: 0, c: 0, d: 0, e: 0, f: 0, g: 0 })");
  const prototype = make("Object.prototype");
  const isIndex = (address, index) => word(address) === (index | (1 << 31));
  const SHAPE = {
    count: find("a shape's count", (at) => word(five + at) === 5 && word(seven + at) === 7),
    prototype: find("a shape's prototype", (at) => word(five + at) === prototype),
    properties: find(
      "a shape's properties",
      (at) => isIndex(five + at + 4, MARK) && isIndex(five + at + 12, OTHER_MARK),
    ),
  };
  const lastProperty = (source) => {
    const shape = shapeOf(source);
    return shape + SHAPE.properties + (word(shape + SHAPE.count) - 1) * 8;
  };
  const flags = (descriptor) => word(lastProperty(`Object.defineProperty({}, "a", { ${descriptor} })`));
  // Below the lowest flag lies a link of the shape's hash table.
  const allFlags = -onlyBit("the flag of a configurable property", flags("configurable: true") ^ flags(""));
  // The engine makes a function's prototype when it is first read.
  const lazy = word(lastProperty("(function () {})")) ^ flags("writable: true");
  return {
    SHAPE,
    IS_ENUMERABLE: onlyBit("the flag of an enumerable property", flags("enumerable: true") ^ flags("")),
    IS_COMPUTED: ((flags("get() {}") ^ flags("")) | lazy) & allFlags,
    TO_STRING_TAG_ATOM: word(lastProperty("({ [Symbol.toStringTag]: 0 })") + 4),
  };
}

function probeText({ engine, evaluate, make, word, holds }) {
  const [narrow, wide] = [make("'abcd' + 'x'.repeat(73)"), make("'\\u0100'.repeat(77)")];
  const units = find("a string's units", (at) => engine.UTF8ToString(narrow + at, 4) === "abcd");
  const length = find(
    "a string's length",
    (at) => word(narrow + at) === 77 && word(wide + at) === (77 | (1 << 31)),
  );
  const atoms = ["Object.keys({ key: 0 })[0]", "Symbol('key')", "Symbol.for('key')"].map(make);
  const kindsAt = (at) => [...atoms, narrow].map((text) => word(text + at) >>> 30);
  const hash = find("a string's hash", (at) => areDistinct(kindsAt(at)), offsets(0, units));
  const [left, right] = ["globalThis.left = 'a'.repeat(10000)", "globalThis.right = 'b'.repeat(20000)"].map(
    evaluate,
  );
  const rope = make("left + right");
  verify("a rope keeps its length where a string does", word(rope + length) === 30000);
  const side = (value) => find("a side of a rope", (at) => holds(rope + at, value), offsets(0, 32));
  return {
    TEXT: { length, hash, units, left: side(left), right: side(right) },
    STRING_ATOM: kindsAt(hash)[0],
  };
}

function probeDigits({ make, word }) {
  const digits = make(`(1n << 192n) + ${MARK}n`);
  const limbs = find("a bigint's limbs", (at) => word(digits + at) === MARK && word(digits + at + 24) === 1);
  return { count: find("a bigint's count", (at) => word(digits + at) === 7, offsets(0, limbs)), limbs };
}

const isEmptyList = ({ word }, head) => word(head) === head && word(head + 4) === head;

function probeJobs(probe) {
  const { runtime, evaluate, word } = probe;
  const queueJob = () => evaluate("Promise.resolve().then(() => {})");
  const lists = offsets(0, 256).filter((at) => isEmptyList(probe, runtime + at));
  queueJob();
  const jobs = find("the list of jobs", (at) => !isEmptyList(probe, runtime + at), lists);
  const first = word(runtime + jobs);
  queueJob();
  const next = find("a list's first entry", (at) => word(runtime + jobs + at) === first, [0, 4]);
  return { jobs, LIST: { previous: 4 - next, next } };
}

/** Nothing in this build sets it. Given a pointer to no function, the engine traps at the first rejection. */
function probeRejectionTracker({ runtime, evaluate, word, words }, jobs) {
  const at = jobs - 8;
  verify("no rejection tracker is set", word(runtime + at) === 0);
  words[(runtime + at) >>> 2] = MARK;
  const traps = (source) => {
    try {
      evaluate(source);
      return false;
    } catch (error) {
      return error instanceof WebAssembly.RuntimeError;
    }
  };
  verify(
    "the rejection tracker and its argument come just before the list of jobs",
    !traps("Promise.resolve()") && traps("Promise.reject()"),
  );
  return at;
}

function probeCollection(probe, CELL, LIST) {
  const { evaluate, make, word } = probe;
  const state = word(make("globalThis.map = new Map()") + CELL.data);
  const entries = find("a map's entries", (at) => isEmptyList(probe, state + at), offsets(0, 24));
  // An iterator keeps its entry in the list, even once that is deleted.
  evaluate(`map.set(${MARK}, ${OTHER_MARK}); globalThis.iterator = map.keys(); iterator.next()`);
  const entry = word(state + entries + LIST.next);
  const around = offsets(-8, 32);
  const [before, after] = probe.watch(entry, around, () => evaluate(`map.delete(${MARK})`));
  return {
    entries,
    isDeleted: find(
      "the mark of a deleted entry",
      (at) => (before[at] & 0xff) === 0 && (after[at] & 0xff) === 1,
      around,
    ),
    key: find("an entry's key", (at) => before[at] === MARK, around),
    value: find("an entry's value", (at) => before[at] === OTHER_MARK, around),
  };
}

function probeAtoms({ runtime, make, word }, CELL, SHAPE) {
  const atom = word(word(make("globalThis.keyed = { probe: 0 }") + CELL.shape) + SHAPE.properties + 4);
  const text = make("Object.keys(keyed)[0]");
  return find("the table of atoms", (at) => word(word(runtime + at) + atom * 4) === text, offsets(0, 256));
}

/** At zero, the next object starts a collection, which sets the threshold anew. */
function probeThreshold({ runtime, evaluate, word, words }) {
  const isSetAnew = (at) => {
    words[(runtime + at) >>> 2] = 0;
    evaluate("({})");
    return word(runtime + at) !== 0;
  };
  return find(
    "the collector's threshold",
    (at) => word(runtime + at) === FIRST_GC_THRESHOLD && isSetAnew(at),
    offsets(0, 256),
  );
}

/** It follows the stack's size and its top. */
function probeStackLimit({ runtime, word }) {
  const isLimit = (at) =>
    word(runtime + at - 8) === FIRST_STACK_ALLOWANCE &&
    word(runtime + at - 4) - word(runtime + at) === FIRST_STACK_ALLOWANCE;
  return find("the stack's limit", isLimit, offsets(8, 256));
}

function probeContext(probe, tags) {
  const { engine, context, evaluate, tag } = probe;
  const fields = offsets(0, 256).filter((at) => at % 8 === 0);
  const name = evaluate("let lexical = 0; 'lexical'");
  const hasLexical = (at) =>
    tag(context + at) === tags.OBJECT &&
    tag(engine._QTS_GetProp(context, context + at, name)) !== tags.UNDEFINED;
  const [before, after] = probe.watch(context, offsets(0, 256), () => evaluate("Math.random()"));
  const hasChanged = (at) => before[at] !== after[at];
  return {
    lexicals: find("the table of lexicals", hasLexical, fields),
    randomState: find("the state of Math.random", (at) => hasChanged(at) && hasChanged(at + 4), fields),
  };
}

function probeStack({ HEAPU8 }, stackStart) {
  const STACK_END = stackStart - STACK_SIZE;
  const isUsed = (start, end) => HEAPU8.subarray(start, end).some((byte) => byte !== 0);
  verify(
    `the static data ends ${STACK_SIZE} bytes below the start of the stack`,
    isUsed(STACK_END - 1024, STACK_END) && !isUsed(STACK_END, STACK_END + STACK_SIZE / 2),
  );
  return { STACK_END, HEAP_START: stackStart };
}
