import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { zip } from "../../../../runtime/core/contribution/files.fixture.js";
import { component, rejection, source } from "../../../../test/support/domain.js";
import { PROBE } from "../probe.fixture.js";
import { inspect } from "./inspect.js";
import { address, constant, EXTERNREF, F64, I32, library, MEMORY_BASE } from "./library.fixture.js";
import { UnfitModule } from "./module-reader.js";

const MiB = 2 ** 20;
const SUFFIX = "cpython-314-wasm32-emscripten.so";
const store = (offset) => [0x36, 2, offset];
const call = (index) => [0x10, index];
const loop = (...body) => [[0x03, 0x40], ...body, [0x0c, 0, 0x0b]];
const running = (code, more = {}) => library({ functions: { run: [[], [I32], code] }, ...more });

/** Its docstring is the data of the library that it needs. */
const extension = (name, more) =>
  library({
    imports: { PyModuleDef_Init: [[I32], [I32]] },
    addresses: ["greeting"],
    needed: ["libgreeting.so"],
    functions: {
      [`PyInit_${name}`]: [
        [],
        [I32],
        [MEMORY_BASE, address(0), store(20), MEMORY_BASE, address(0), store(24), MEMORY_BASE, call(0)],
      ],
    },
    ...more,
  });
const greeting = (words) => library({ bytes: `..${words}\0`, data: { greeting: 2 } });

const REFUSED = {
  memory: [library({ sections: { 5: [1, 0, 1] } }), "a memory of its own"],
  table: [library({ sections: { 4: [1, 0x70, 0, 1] } }), "a table of its own"],
  exception: [library({ types: [[0x60, 0, 0]], sections: { 13: [1, 0, 0] } }), "exception of its own"],
  objects: [library({ types: [[0x5e, I32, 1]] }), "garbage-collected objects"],
  references: [library({ imports: { hiwire_new: [[EXTERNREF], [I32]] } }), "reference types"],
  growth: [running([[0xd0, 0x70], constant(1e6), [0xfc, 15, 0]]), "the instruction 0xd0"],
  copy: [running([constant(0), constant(0), constant(1), [0xfc, 14, 0, 0], constant(0)]), "change a table"],
  em_js: [library({ data: { __em_js__escape: 0 }, bytes: "()<::>{ return 1 }\0" }), "JavaScript of its own"],
  em_asm: [library({ data: { __start_em_asm: 0, __stop_em_asm: 9 } }), "JavaScript of its own"],
  elsewhere: [library({ imports: { "js.eval": [[I32], []] } }), "imports js.eval"],
  retyped: [library({ imports: { fd_write: [[F64, F64, F64, F64], [I32]] } }), "does not fit this Python"],
  functions: [library({ tableSize: 1e6 }), "too many functions"],
  locals: [
    library({ functions: { run: [[], [], Array(1000).fill([0x02, 0x40, 0x0b]), 40_000] } }),
    "too complex to compile safely",
  ],
  operands: [
    running([...Array(5000).fill([0x41, 0]), ...Array(5000).fill([0x02, 0x40, 0x0b]), [0x0f]]),
    "too complex to compile safely",
  ],
  divisions: [
    running([constant(1), ...Array(50_000).fill([0x41, 1, 0x6d])]),
    "too complex to compile safely",
  ],
  types: [library({ types: Array(200_001).fill([0x60, 0, 0]) }), "a list of more than 200000"],
  undefined: [library({ addresses: ["absent"] }), "needs the symbol absent"],
  lonely: [
    library({ needed: ["../../../../etc/libabsent.so"] }),
    "libabsent.so, which is not in the contribution",
  ],
  cut: [running([constant(1)]).subarray(0, -3), "is damaged"],
};

const RUN = {
  grower: running([constant(4096), [0x40, 0]]),
  script: running([MEMORY_BASE, call(0)], {
    imports: { emscripten_run_script_int: [[I32], [I32]] },
    bytes: "1 + 1\0",
  }),
  inherited: running([call(0)], { imports: { constructor: [[], [I32]] } }),
  socket: running([...Array(6).fill(constant(2)), call(0)], {
    imports: { __syscall_socket: [Array(6).fill(I32), [I32]] },
  }),
  // It swallows whatever is thrown to unwind it.
  stubborn: running([...loop([0x06, 0x40], call(0), [0x1a, 0x19, 0x0b]), [0x00]], {
    imports: { emscripten_get_now: [[], [F64]] },
  }),
};

const FILES = {
  "probe.py": PROBE,
  "vendor/plain/__init__.py": "",
  [`vendor/plain/near.${SUFFIX}`]: extension("near", { searchPaths: ["$ORIGIN/../plain/lib"] }),
  "vendor/plain/lib/libgreeting.so": greeting("from a folder"),
  "boxed-1-cp314-cp314-pyemscripten_2026_0_wasm32.whl": zip({
    [`boxed/far.${SUFFIX}`]: extension("far"),
    "boxed.libs/libgreeting.so": greeting("from a wheel"),
  }),
  ...Object.fromEntries([
    ...Object.entries(REFUSED).map(([name, [binary]]) => [`vendor/test/${name}.so`, binary]),
    ...Object.entries(RUN).map(([name, binary]) => [`vendor/test/${name}.so`, binary]),
    ...Array.from({ length: 70 }, (_, index) => [`vendor/test/many${index}.so`, library({})]),
  ]),
};

let domain, python, tenant;
const open = (name) => `__import__("ctypes").CDLL("/contribution/vendor/test/${name}.so")`;

beforeAll(async () => {
  domain = await SCADomain.newInstance(source([]), { onLog: () => undefined });
  const given = source([component("A", "probe.py")], FILES);
  tenant = await domain.addContribution(given, { trust: "untrusted", limits: { memory: 64 * MiB } });
  python = tenant.getService("A");
}, 120_000);
afterAll(() => domain.close());

test.each([
  ["plain.near", "from a folder"],
  ["boxed.far", "from a wheel"],
])("%s loads with its own copy of the library that it needs", async (name, words) => {
  expect(await python.run(`import ${name} as module\nr = module.__doc__`)).toBe(words);
});

test("ctypes has its types, and calls the C library", async () => {
  const code = "from ctypes import *\nr = [sizeof(c_long), CDLL(None).strlen(create_string_buffer(b'four'))]";
  expect(await python.run(code)).toEqual([4, 4]);
  expect((await rejection(python.run("CFUNCTYPE(None)(print)"))).name).toBe("RuntimeError");
});

describe("a compiled module is confined", () => {
  test.each(Object.entries(REFUSED))("%s is refused, and Python goes on", async (name, [, reason]) => {
    const error = await rejection(python.evaluate(open(name)));
    expect([error.name, error.message]).toEqual(["OSError", expect.stringContaining(reason)]);
  });

  test("it must be one of the contribution's files", async () => {
    const code = `import ctypes, shutil\nctypes.CDLL(shutil.copyfile("/contribution/vendor/test/grower.so", "/tmp/%s.so"))`;
    expect((await rejection(python.run(code))).message).toBe(
      "/tmp/%s.so is not one of the contribution's files.",
    );
  });

  test("it cannot grow the memory past the cap", async () => {
    expect(await python.evaluate(`${open("grower")}.run()`)).toBe(-1);
  });

  test("it gets the sealed imports' answers", async () => {
    expect(await python.evaluate(`${open("socket")}.run()`)).toBe(-2);
  });

  test("the code of all of them counts against the memory", async () => {
    const code = `import ctypes\nfor r in range(70): ctypes.CDLL(f"/contribution/vendor/test/many{r}.so")`;
    const given = source([component("A", "probe.py")], FILES);
    const other = await domain.addContribution(given, { trust: "untrusted", limits: { memory: 64 * MiB } });
    expect((await rejection(other.getService("A").run(code))).message).toMatch(/many63.so.*limits.memory/);
    await other.remove();
  });

  test.each([
    ["script", "emscripten_run_script_int is not available in the sandbox"],
    ["inherited", "called constructor, which nothing defines"],
  ])("%s reaches no JavaScript", async (name, message) => {
    expect(await rejection(python.evaluate(`${open(name)}.run()`))).toMatchObject({
      code: "CRASHED",
      message: expect.stringContaining(message),
    });
  });

  test("it cannot outlast the deadline", async () => {
    const isolate = { timeout: "1s" };
    const given = source([component("A", "probe.py", { isolate })], FILES);
    const other = await domain.addContribution(given, { trust: "untrusted" });
    expect((await rejection(other.getService("A").evaluate(`${open("stubborn")}.run()`))).code).toBe(
      "TIMEOUT",
    );
    await other.remove();
  }, 60_000);
});

test("a binary that is cut anywhere within a section is refused", () => {
  const whole = extension("near");
  const isRead = (binary) => {
    try {
      return inspect(binary).size === binary.length;
    } catch (error) {
      expect(error).toBeInstanceOf(UnfitModule);
      return false;
    }
  };
  const ends = Array.from({ length: whole.length + 1 }, (_, end) => end);
  const read = ends.filter((end) => isRead(whole.subarray(0, end)));
  // Only where one of its eight sections ends.
  expect(read).toHaveLength(8);
  expect(read.at(-1)).toBe(whole.length);
});
