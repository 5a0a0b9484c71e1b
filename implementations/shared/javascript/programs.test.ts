import { transformSync } from "esbuild";
import { expect, it, vi } from "vitest";
import { startInstance, thrownBy } from "../../../test/support/javascript-instance.js";

async function loadProgram(operations, options = {}) {
  const { code, map } = transformSync(
    `(host: any) => { const peer = host.references[0].targets[0]; const operations = { ${operations} };
      return { load() {}, stop() {}, invoke: (call) => operations[call.operation](...call.args) }; }`,
    { loader: "ts", sourcefile: "shop.ts", sourcemap: true },
  );
  const targets = { peer: { echo: (value) => value, headers: (headers) => headers } };
  const guest = await startInstance(
    { kind: "program", source: code, file: "bundle.js", sourceMap: map },
    { targets, ...options },
  );
  guest.finish(guest.begin("load"));
  return guest;
}

it("keeps 256 calls in flight, and copies the rest when they are made", async () => {
  const guest = await loadProgram(`flood() {
    const box = { n: 0 };
    return Promise.all(Array.from({ length: 3000 }, (_, n) => { box.n = n; return peer.call("echo", [box]); }));
  },
  async late() {
    const calls = Array.from({ length: 100 }, (_, n) => peer.call("echo", [n === 90 ? () => {} : n]));
    return (await Promise.allSettled(calls)).flatMap(({ reason }) => reason?.path ?? []);
  },
  headers: () => peer.call("headers", [], { id: 7 })`);
  const call = guest.begin("invoke", "flood");
  expect(guest.waiting).toHaveLength(256);
  expect(guest.finish(call)).toEqual(Array.from({ length: 3000 }, (_, n) => ({ n })));
  expect(guest.call("late")).toEqual(["args[0]"]);
  expect(guest.call("headers")).toEqual({ id: 7 });
});

it("counts a flood against the guest's memory", async () => {
  const guest = await loadProgram(`flood() { for (;;) peer.call("echo", [new Uint8Array(1000)]); }`, {
    limits: { memory: 8 * 2 ** 20 },
  });
  expect(thrownBy(() => guest.call("flood")).message).toBe("MEMORY_LIMIT");
});

it("knows the current call across replies, timers and a promise that calls share", async () => {
  const guest = await loadProgram(`gate: Promise.withResolvers(),
  async run(id) {
    const seen = [];
    const note = () => seen.push(host.currentCall.args[0]);
    await peer.call("echo", [0]); note();
    await new Promise((resolve) => setTimeout(resolve)); note();
    if (id === "c") operations.gate.resolve(); else await Promise.all([operations.gate.promise.then(note)]);
    for (let turn = 0; turn < 4; turn++) { await turn; note(); }
    await operations.gate.promise; note();
    await peer.call("echo", [0]); note();
    return [...new Set(seen), Promise.resolve().constructor === Promise];
  }`);
  const calls = ["a", "b", "c"].map((id) => guest.begin("invoke", "run", [id]));
  expect(calls.map(guest.finish)).toEqual([
    ["a", true],
    ["b", true],
    ["c", true],
  ]);
});

it("maps stacks, and raises genuine failures only through the host", async () => {
  const guest = await loadProgram(`unknown() { throw host.noSuchOperation("x", ["y"]); },
    isFailure: () => host.noSuchOperation("x", []) instanceof host.exceptions.ServiceRuntimeException,
    broken() { throw new Error("here"); }`);
  expect(thrownBy(() => guest.call("unknown")).code).toBe("NO_SUCH_OPERATION");
  expect(guest.call("isFailure")).toBe(true);
  expect(thrownBy(() => guest.call("broken")).stack).toMatch(/^Error: here\n {4}at broken \(shop\.ts:3:/);
});

it("frees what an untrusted call still waited for at its deadline", async () => {
  const guest = await loadProgram(
    `wait() { const held = new Uint8Array(2 ** 20); void peer.call("echo", [0]).then(() => held); }`,
    { isTrusted: false, limits: { memory: 16 * 2 ** 20 } },
  );
  const clock = vi.spyOn(performance, "now");
  for (let minute = 1; minute < 50; minute++) {
    clock.mockReturnValue(minute * 60_000);
    expect(guest.call("wait")).toBeUndefined();
  }
  clock.mockRestore();
});
