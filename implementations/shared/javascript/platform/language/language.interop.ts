// Compares with Node 22 itself, which has more than the oldest Node that runs the other tests.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { attempt } from "../../../../../test/support/as-in-node.js";
import { loadScript } from "../../../../../test/support/javascript-instance.js";
import { installNode } from "../../../../../test/support/npm.js";

const execute = promisify(execFile);

/** The path of each member of each of the named globals, and of the prototypes that no global names. */
function membersOf(names) {
  const { getPrototypeOf } = Object;
  const hidden = {
    TypedArray: getPrototypeOf(Int8Array),
    Generator: getPrototypeOf(function* () {}),
    AsyncGenerator: getPrototypeOf(async function* () {}),
    AsyncIterator: getPrototypeOf(getPrototypeOf(async function* () {}).prototype),
    ArrayIterator: getPrototypeOf([].values()),
    IteratorHelper: getPrototypeOf([].values().drop(0)),
  };
  const walk = (path, owner, depth) => {
    if (owner === undefined) return [];
    const keys = Object(owner) === owner && depth > 0 ? Reflect.ownKeys(owner) : [];
    const valueOf = (key) => Object.getOwnPropertyDescriptor(owner, key).value ?? null;
    return [
      path,
      ...keys.flatMap((key) => walk(`${path}.${String(key)}`, valueOf(key), key === "prototype" ? 1 : 0)),
    ];
  };
  const roots = [...names.map((name) => [name, globalThis[name]]), ...Object.entries(hidden)];
  return roots.flatMap(([name, root]) => walk(name, root, 1));
}

describe.runIf(process.platform === "linux")("the language, as in Node 22", () => {
  let node;
  let guest;

  beforeAll(async () => {
    node = await installNode(22);
    guest = await loadScript(`const attempt = ${attempt};`);
  }, 300_000);
  afterAll(() => node.remove());

  async function inNode(expression) {
    const script = `Promise.resolve((${attempt})(process.argv[1])).then((value) => console.log(JSON.stringify(value)))`;
    const { stdout } = await execute(node.path, ["-e", script, expression]);
    return JSON.parse(stdout);
  }

  it("has every built-in", async () => {
    const globals = await inNode(`vm.runInNewContext("Object.getOwnPropertyNames(globalThis)")`);
    // These belong to the platform, which has its own tests.
    const names = globals.filter((each) => !["globalThis", "console"].includes(each));
    const expression = `(${membersOf})(${JSON.stringify(names)})`;
    const own = new Set(guest.call("attempt", expression));
    const missing = (await inNode(expression)).filter(
      (path) => !own.has(path) && !path.startsWith("WebAssembly"),
    );
    // Node 22 presets this hook, but earlier versions and browsers leave it undefined.
    expect(missing).toEqual(["Error.prepareStackTrace"]);
  });

  it.each([
    `Array.fromAsync((async function* () { yield 1; yield 2; })(), async (item, index) => item * 10 + index)`,
    `Array.fromAsync({ length: 2, 0: Promise.resolve(1), 1: 2 })`,
    `Array.fromAsync(null).catch((error) => error.name)`,
    String.raw`JSON.parse('{"a": [1.0, 12345678901234567890, "\\u0041\\":"], "b" : {"c": true}}', (key, value, { source }) => source ?? value)`,
    `JSON.stringify({ a: 10n ** 20n }, (key, value) => (typeof value === "bigint" ? JSON.rawJSON(value) : value))`,
    `JSON.stringify({ b: [JSON.rawJSON("1.0"), new Date(0)], c: 1, a: { a: JSON.rawJSON('"x"') } }, ["a", "b"], 1)`,
    `[JSON.stringify(JSON.rawJSON("1e1000")), JSON.isRawJSON(JSON.rawJSON(1)), JSON.isRawJSON({ rawJSON: "1" })]`,
    `JSON.rawJSON("{}")`,
    `((cells) => { const { value } = Atomics.waitAsync(cells, 1, 0); return Promise.all([Atomics.notify(cells, 0), Atomics.notify(cells, 1), value]); })(
      new Int32Array(new SharedArrayBuffer(8)))`,
    String.raw`[/[\p{L}--[a-z]]/v.test("a"), /\p{RGI_Emoji}/v.test("😀"), /(?<=a)(?<x>b)/d.exec("ab").indices.groups, "\u1e9b\u0323".normalize("NFKD")]`,
    `[[...new Set([1, 2]).union(new Set([3]))], [1, 2].values().drop(1).toArray(), new ArrayBuffer(2).transfer(4).byteLength]`,
  ])("%s", async (expression) => {
    expect(guest.call("attempt", expression)).toEqual(await inNode(expression));
  });
});
