import { setTimeout as delay } from "node:timers/promises";
import { byReference, release, SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { component, rejection, source } from "../../../test/support/domain.js";

/** `run` makes its statements the body of an `async def`, which sees `x`. */
const SCRIPT = `
import asyncio, textwrap
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from pienza import ComponentError, by_reference

lock, gate, log = asyncio.Lock(), asyncio.Event(), []

@dataclass
class Row:
    row_id: int = field(metadata={"name": "rowId"})

class Rows:
    async def echo(self, rows) -> AsyncIterator[Row]: ...

typed: Rows

def run(body, x=None):
    exec("async def _body(x):\\n" + textwrap.indent(body, "    "), globals())
    return _body(x)

def evaluate(expression, x=None):
    return eval(expression, {**globals(), "x": x})

async def ticks(count):
    try:
        for tick in range(count):
            yield await asyncio.sleep(0.001, tick)
        await asyncio.Event().wait()
    finally:
        log.append(await asyncio.sleep(0.001, "finally"))

async def twice(value):
    return await asyncio.sleep(0.001, value * 2)
`;

const CHAIN = `import { Scope } from "pienza"; let last = 0;
  @Scope("REQUEST") export class Chain { own = ++last; id() { return this.own; } }`;

const ended = [];
const Host = {
  echo: (value) => value,
  later: (value, ms = 5) => delay(ms, value),
  never: () => new Promise(() => undefined),
  fail: () => Promise.reject(new RangeError("no")),
  apply: (callback, value) => callback(value),
  release,
  doubler: () => byReference((value) => value * 2),
  async *numbers(count, ms = 0) {
    try {
      for (let number = 1; number <= count; number++) yield ms ? await delay(ms, number) : number;
    } finally {
      ended.push(count);
    }
  },
  ended: () => ended.splice(0),
};

const logs = [];
let domain;
/** Of this one's references, only `plain` is synchronous. */
let mixed;
let blocking;

beforeAll(async () => {
  const references = { host: "Host", plain: "Host", typed: "Host", chain: "Chain" };
  const isolate = { group: "shared" };
  const components = [
    component("Mixed", "probe.py", { references, isolate })
      .replace(/name="(host|typed|chain)"/g, '$& p:async="true"')
      .replace('name="typed"', '$& p:databinding="class"'),
    component("Blocking", "probe.py", { references, isolate }),
    component("Chain", "chain.ts", { isolate: { mode: "inline" } }),
  ];
  domain = await SCADomain.newInstance(source(components, { "probe.py": SCRIPT, "chain.ts": CHAIN }), {
    services: { Host },
    onLog: (entry) => logs.push(entry.text),
  });
  [mixed, blocking] = ["Mixed", "Blocking"].map((name) => domain.getService(name));
}, 120_000);
afterAll(() => domain.close());

describe("an asynchronous reference", () => {
  test.each([
    ["create_task", "return await asyncio.create_task(host.later(1))", 1],
    ["gather", "return sum(await asyncio.gather(*map(host.echo, range(1500))))", 1_124_250],
    [
      "TaskGroup",
      `try:
    async with asyncio.TaskGroup() as group:
        slow = group.create_task(host.never())
        group.create_task(host.fail())
except* ComponentError as errors:
    name = errors.exceptions[0].name
return [name, slow.cancelled()]`,
      ["RangeError", true],
    ],
    [
      "wait_for",
      "try: await asyncio.wait_for(host.never(), 0.005)\nexcept TimeoutError: return await host.echo(2)",
      2,
    ],
    [
      "timeout",
      "try:\n async with asyncio.timeout(0.005): await host.never()\nexcept TimeoutError: return 3",
      3,
    ],
    [
      "a loop that polls",
      "task = asyncio.create_task(host.later(4))\nwhile not task.done(): await asyncio.sleep(0)\nreturn task.result()",
      4,
    ],
    [
      "a databinding",
      "return [row.row_id async for row in await typed.echo(Row(n) for n in (1, 2))]",
      [1, 2],
    ],
    ["a synchronous one", "return [plain.later(1), await host.later(2), plain.echo(3)]", [1, 2, 3]],
    [
      "a callback that awaits within a synchronous call",
      "async def back(n):\n async with lock: return await host.later(await twice(n))\nreturn plain.apply(by_reference(back), 3)",
      6,
    ],
  ])("works with %s", async (_, body, expected) => {
    expect(await mixed.run(body)).toEqual(expected);
  });

  test("works in a plain function that returns the call, or runs a loop of its own", async () => {
    expect(await mixed.evaluate("host.later(1)")).toBe(1);
    expect(await mixed.evaluate("asyncio.gather(host.later(1), host.echo(2))")).toEqual([1, 2]);
    expect(
      await mixed.evaluate("asyncio.Runner(loop_factory=asyncio.new_event_loop).run(host.later(3))"),
    ).toBe(3);
  });

  test("gives no answer unless it is awaited", async () => {
    for (const use of ["1 if host.echo(0) else 2", "host.echo(0) == 0", "f'{host.echo(0)}'"])
      expect((await rejection(mixed.evaluate(use))).message).toContain("host.echo() is asynchronous");
    expect(await rejection(mixed.evaluate("[host.echo(0)]"))).toMatchObject({
      code: "BAD_VALUE",
      message: expect.stringContaining("Await it"),
    });
    await mixed.run("host.forgotten()");
    await vi.waitFor(() => expect(logs.join()).toContain("coroutine 'host.forgotten' was never awaited"));
  });

  test("lets other calls and neighbours run, and a call that another wakes goes on as itself", async () => {
    const wait =
      "before = await chain.id()\nawait gate.wait()\nawait twice(0)\nreturn [before, await chain.id()]";
    const waiting = [mixed.run(wait), mixed.run(wait)];
    expect(await blocking.evaluate("1")).toBe(1);
    const own = await mixed.run("gate.set()\nreturn await chain.id()");
    const [first, second] = await Promise.all(waiting);
    expect([first[1], second[1]]).toEqual([first[0], second[0]]);
    expect(new Set([first[0], second[0], own]).size).toBe(3);
  });

  test("serves new calls while an operation polls", async () => {
    const polling = mixed.run("log.append(0)\nwhile log: await asyncio.sleep(0)\nreturn 1");
    await delay(30);
    expect([await mixed.evaluate("log.pop()"), await polling]).toEqual([0, 1]);
  });

  test("keeps a stream's items through a read that times out, and ends it when the loop is left", async () => {
    const body = `
numbers = await host.numbers(99, 20)
try: await asyncio.wait_for(anext(numbers), 0.001)
except TimeoutError: pass
async for number in numbers: break
return number`;
    expect(await mixed.run(body)).toBe(1);
    await vi.waitFor(() => expect(ended).toContain(99));
  });
});

describe("without p:async", () => {
  test("a coroutine is a callback", async () => {
    expect(await blocking.evaluate("host.apply(by_reference(twice), 4)")).toBe(8);
  });

  test("leaving a loop ends the stream at once, and reading on is an error", async () => {
    const body = `
host.ended()
numbers = host.numbers(10**6)
for number in numbers: break
ended = host.ended()
try: next(numbers)
except ComponentError as error: return [ended, error.code]`;
    expect(await blocking.run(body)).toEqual([[10 ** 6], "CLOSED"]);
  });

  test("a handle takes keywords, and ends with its block", async () => {
    const body =
      "with x as echo: got = echo(1, limit=2)\ntry: x()\nexcept ComponentError as e: return [got, e.code]";
    const echo = byReference((...args) => args);
    expect(await blocking.run(body, echo)).toEqual([[1, { limit: 2 }], "CLOSED"]);
  });

  test("a handle outlives the result or item that it is dropped with", async () => {
    expect(await (await blocking.evaluate("host.doubler()"))(2)).toBe(4);
    const doubled = [];
    for await (const double of await blocking.evaluate("(x() for _ in range(9))", byReference(Host.doubler)))
      doubled.push(await double(1));
    expect(doubled).toEqual(Array(9).fill(2));
  });

  test.each([
    ["map(str, [1])", "(item for item in it)"],
    ["by_reference({'add': len})", "not dict"],
  ])("%s is refused, with the remedy", async (expression, remedy) => {
    expect((await rejection(blocking.evaluate(expression))).message).toContain(remedy);
  });

  test("the guest forgets what it offered in a refused message, and what has been released", async () => {
    const body = `
from pienza._passing import exports
before = len(exports)
for _ in range(50):
    try: host.echo([object(), by_reference(len)])
    except ComponentError: pass
    host.release(by_reference(len))
return len(exports) - before`;
    expect(await blocking.run(body)).toBeLessThan(25);
  });
});

test.each([
  ["blocks", () => blocking, 10 ** 6],
  ["waits for ever", () => mixed, 3],
])("an async generator that %s is cleaned up when its reader leaves", async (_, probe, count) => {
  const got = [];
  for await (const tick of await probe().evaluate(`ticks(${count})`)) if (got.push(tick) === 3) break;
  expect([got, await probe().evaluate("log.pop()")]).toEqual([[0, 1, 2], "finally"]);
});

test("a number that a guest makes up leads to no handle, stream or call", async () => {
  const held = await mixed.run("log.append(x)\nreturn x._hold.number", byReference(Host.echo));
  const made = `__import__("pienza._handles")._handles.received(${held + 500}, "function", "Host", False)`;
  for (const use of [`${made}(1)`, `[${made}]`])
    expect((await rejection(blocking.evaluate(use))).code).toBe("CLOSED");
  const body = `
from marshal import dumps
from pienza import _pipe
return [_pipe.send(kind, "stray", dumps(10**9)) for kind in (_pipe.EMIT, _pipe.LATE_RESULT)]`;
  expect(await mixed.run(body)).toEqual([2, 0]);
  expect(await mixed.evaluate("log.pop()(5)")).toBe(5);
});
