import { setTimeout as delay } from "node:timers/promises";
import { byReference, release } from "pienza";
import { describe, expect, test, vi } from "vitest";
import { rejection } from "../support/domain.js";
import { usePeer } from "./peers.js";

const LIMIT = 200;
/** Two batches at the reader, and one at the producer. */
const WINDOW = 3 * 2048;

async function collect(items, into = []) {
  for await (const item of items) into.push(item);
  return into;
}

function* numbers(count, log = []) {
  try {
    for (let number = 1; number <= count; number++) yield number;
  } finally {
    log.push("finally");
  }
}

const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

export function testPassing(definition) {
  const running = usePeer(definition, { limits: { handles: LIMIT } });
  const { host } = running;

  /** Waits until the peer has noted exactly this. */
  async function expectLog(expected) {
    const log = [];
    await eventually(async () => {
      log.push(...(await running.peer.state()).log);
      expect(log).toEqual(expected);
    });
  }

  describe("handles", () => {
    test("it calls a function and an object of its caller's", async () => {
      const { peer } = running;
      expect(
        await peer.apply(
          byReference(async (value) => ({ got: value })),
          [1],
        ),
      ).toEqual({ got: [1] });
      const account = new (class {
        #total = 40;
        add(amount) {
          return (this.#total += amount);
        }
      })();
      expect(await peer.applyTo(byReference(account), "add", 2)).toBe(42);
    });

    test("a callback's error reaches it, and then its caller", async () => {
      const failing = byReference(() => Promise.reject(Object.assign(new RangeError("too far"), { at: 3 })));
      expect(await rejection(running.peer.apply(failing, 1))).toMatchObject({ name: "RangeError", at: 3 });
    });

    test("it gives out a function within a result, and an object with its state", async () => {
      const { add } = await running.peer.adder(2);
      expect(await add(40)).toBe(42);
      const counter = await running.peer.counter();
      expect([await counter.add(2), await counter.add(3)]).toEqual([2, 5]);
      expect(await rejection(counter.fail())).toMatchObject({
        message: "no good",
        sku: "A-1",
        component: "Peer",
      });
      [add, counter].forEach(release);
    });

    test("a handle grants its operations, and nothing else", async () => {
      const counter = await running.peer.counter();
      const { applyTo } = running.peer;
      for (const name of ["_reset", "absent", "__class__", "__init__", "instance_eval", "send", "_pull"])
        expect([name, (await rejection(counter[name]("1"))).code]).toEqual([name, "NO_SUCH_OPERATION"]);
      expect((await rejection(applyTo(byReference({ open: () => 1, data: 2 }), "data", 1))).code).toBe(
        "NO_SUCH_OPERATION",
      );
      release(counter);
    });

    test("a bare function is refused, with the remedy", async () => {
      const refusal = { code: "BAD_VALUE", message: expect.stringMatching(/by_?reference/i) };
      expect(await rejection(running.peer.bare())).toMatchObject({ ...refusal, path: "result" });
      expect(await rejection(running.peer.keep({ on: () => 1 }))).toMatchObject({
        ...refusal,
        path: "args[0].on",
      });
    });

    test("it keeps a handle, and one that it has passed on outlives its own", async () => {
      const { peer } = running;
      await peer.keep(byReference((value) => value * 2));
      expect(await peer.useKept(4)).toBe(8);
      const back = await peer.giveKept();
      await peer.releaseKept();
      expect((await rejection(peer.useKept(4))).code).toBe("CLOSED");
      expect((await rejection(peer.giveKept())).code).toBe("CLOSED");
      expect(await back(5)).toBe(10);
      back[Symbol.dispose]();
      expect((await rejection(back(5))).code).toBe("CLOSED");
    });

    test("it calls a handle of its own that has come back", async () => {
      const { add } = await running.peer.adder(1);
      expect(await running.peer.apply(add, 1)).toBe(2);
      release(add);
    });

    test("a chain that comes back through a handle is served", async () => {
      expect(await Promise.all([1, 2, 3].map((value) => running.peer.roundTrip(value)))).toEqual([2, 3, 4]);
    });

    test("the handles that it drops are collected, so it can take any number", async () => {
      const same = (value) => value;
      for (let index = 0; index < LIMIT * 3; index++)
        expect(await running.peer.apply(byReference(same), index)).toBe(index);
    });

    test("it cannot give out more than the limit, until some are released", async () => {
      const error = await rejection(running.peer.lend(LIMIT + 1));
      expect(error).toMatchObject({
        code: "LIMIT_EXCEEDED",
        message: expect.stringContaining("limits.handles"),
      });
      expect(host._kept.length).toBeLessThanOrEqual(LIMIT);
      host._reset();
      await eventually(() => running.peer.lend(1));
      expect(await host._kept.at(-1)()).toBe(0);
    });
  });

  describe("streams", () => {
    test("each item arrives as it was when it was yielded", async () => {
      const rows = await collect(await running.peer.rows(5000));
      expect(rows).toEqual(Array.from({ length: 5000 }, (_, index) => ({ index })));
      expect(await collect(await running.peer.rows(0))).toEqual([]);
    });

    test("the producer stays within a window, and leaving the loop runs its finally", async () => {
      const rows = await running.peer.rows(10_000_000);
      expect(await running.peer.state()).toEqual({ log: [], produced: 0 });
      for await (const { index } of rows) {
        if (index < 8000) continue;
        await delay(50);
        break;
      }
      const { log, produced } = await running.peer.state();
      expect(log).toEqual(["finally"]);
      expect(produced).toBeLessThanOrEqual(8001 + WINDOW);
    });

    test("an item does not wait for the next, and leaving ends a producer that waits", async () => {
      host._items = ["a", "b", "c"];
      const got = [];
      for await (const item of await running.peer.fromHost()) if (got.push(item) === 3) break;
      expect(got).toEqual(["a", "b", "c"]);
      await expectLog(["finally"]);
    });

    test("an error arrives after the items before it", async () => {
      const got = [];
      expect(await rejection(collect(await running.peer.broken(), got))).toMatchObject({
        message: "no more",
        sku: "B-2",
      });
      expect(got).toEqual([...numbers(10)]);
    });

    test("so does the refusal of an item, which also ends the producer", async () => {
      const got = [];
      expect((await rejection(collect(await running.peer.badItem(), got))).code).toBe("BAD_VALUE");
      expect(got).toEqual([...numbers(10)]);
      await expectLog(["finally"]);
    });

    test("an item may hold a handle", async () => {
      const adders = await collect(await running.peer.adders(3));
      expect(await Promise.all(adders.map(({ add }) => add(10)))).toEqual([11, 12, 13]);
      for (const { add } of adders) release(add);
    });

    test("it reads a generator, an async generator and a ReadableStream", async () => {
      const later = async function* () {
        for (const number of numbers(100)) yield await delay(0, number);
      };
      for (const stream of [numbers(100), later(), ReadableStream.from(numbers(100))])
        expect(await running.peer.sum(stream)).toBe(5050);
    });

    test("its leaving runs the caller's finally, and the caller's error reaches it", async () => {
      const log = [];
      expect(await running.peer.first(numbers(Infinity, log))).toBe(1);
      await eventually(() => expect(log).toEqual(["finally"]));
      const failing = (function* () {
        yield 1;
        throw new RangeError("dry");
      })();
      expect((await rejection(running.peer.sum(failing))).message).toBe("dry");
    });

    test("it passes a stream on: whole, in part, or changed", async () => {
      const { peer } = running;
      expect(await collect(await peer.forward(numbers(3)))).toEqual([1, 2, 3]);
      expect(await collect(await peer.rest(numbers(50)))).toEqual([...numbers(50)].slice(1));
      expect(await collect(await peer.doubled(numbers(3)))).toEqual([2, 4, 6]);
      expect(await collect(await peer.doubled(await peer.numbers(3)))).toEqual([2, 4, 6]);
    });

    test("it gives one as an argument, and is pulled while it waits", async () => {
      expect(await running.peer.sumOnHost(5000)).toBe(12_502_500);
    });
  });

  describe("cancelling", () => {
    const started = () => eventually(() => expect(host._waits).toHaveLength(1));

    test("its open and later calls fail, and it keeps its state", async () => {
      const controller = new AbortController();
      const failure = rejection(
        running.domain.getService("Peer", { signal: controller.signal }).waitOnHost(),
      );
      await started();
      const [{ signal, caller }] = host._waits;
      expect([signal.aborted, caller]).toEqual([false, { component: "Peer", contribution: undefined }]);
      controller.abort();
      expect((await failure).code).toBe("CANCELLED");
      await expectLog(["started", "CANCELLED", "CANCELLED"]);
      await eventually(() => expect(signal.reason?.code).toBe("CANCELLED"));
    });

    test("a timeout is a cancel with its own code", async () => {
      const failure = rejection(running.domain.getService("Peer", { timeout: "500ms" }).waitOnHost());
      expect((await failure).code).toBe("TIMEOUT");
      await expectLog(["started", "TIMEOUT", "TIMEOUT"]);
    });

    test("a call that has not started never does", async () => {
      const aborted = running.domain.getService("Peer", { signal: AbortSignal.abort() });
      expect((await rejection(aborted.waitOnHost())).code).toBe("CANCELLED");
      if (!definition.awaits) {
        const [first, second] = [new AbortController(), new AbortController()];
        const [ahead, behind] = [first, second].map(({ signal }) =>
          rejection(running.domain.getService("Peer", { signal }).waitOnHost()),
        );
        await started();
        second.abort();
        await behind;
        first.abort();
        await ahead;
      }
      await expectLog(definition.awaits ? [] : ["started", "CANCELLED", "CANCELLED"]);
    });

    test.each([
      ["waits for an item", (peer) => peer.fromHost()],
      ["is not being pulled", (peer) => peer.rows(1e9)],
    ])("it ends a stream that %s", async (_, open) => {
      const controller = new AbortController();
      host._items = ["a"];
      const stream = await open(running.domain.getService("Peer", { signal: controller.signal }));
      await stream.next();
      const next = open.toString().includes("fromHost") ? rejection(stream.next()) : undefined;
      if (next) await started();
      controller.abort();
      expect((await (next ?? rejection(stream.next()))).code).toBe("CANCELLED");
      await expectLog(["finally"]);
      expect(running.logs.filter((text) => text.includes("Ending a stream failed"))).toEqual([]);
    });
  });

  describe.runIf(definition.awaits)("waiting", () => {
    test("one operation's calls overlap", async () => {
      host._meeting.size = 20;
      expect(await running.peer.gather(20)).toEqual(Array.from({ length: 20 }, (_, index) => index));
    });

    test("an operation that waits holds up no other", async () => {
      const values = Array.from({ length: (host._meeting.size = 200) }, (_, index) => index);
      expect(await Promise.all(values.map((value) => running.peer.meet(value)))).toEqual(values);
    });
  });
}
