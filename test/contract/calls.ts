import { inspect } from "node:util";
import { ServiceRuntimeException } from "pienza";
import { describe, expect, test } from "vitest";
import { rejection } from "../support/domain.js";
import { testErrorValues } from "./error-values.js";
import { testHiddenState } from "./hidden-state.js";
import { files, useSubject } from "./subjects.js";

const VALUES = {
  scalars: [
    null,
    true,
    false,
    0,
    -1,
    2 ** 31,
    2 ** 53 - 1,
    -(2 ** 53 - 1),
    1.5,
    NaN,
    Infinity,
    -Infinity,
    -0,
    1e300,
  ],
  bigints: [2n ** 53n, -(2n ** 200n)],
  strings: ["", "a\0b", "é€😀", "x".repeat(100_000), "€".repeat(100_000)],
  bytes: [new Uint8Array(), Uint8Array.of(0, 255, 128)],
  dates: [new Date(0), new Date("2026-03-04T05:06:07.089Z"), new Date("1901-01-01T00:00:00.001Z")],
  records: [
    {},
    { a: null, list: [[], [1, "two", { three: 3 }]] },
    JSON.parse('{"__proto__": {"x": 1}, "constructor": 2}'),
  ],
  maps: [
    new Map([
      [1, "a"],
      ["1", "b"],
    ]),
  ],
  sets: [new Set(), new Set([1, "1"])],
};

const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);

export function testCalls(definition) {
  const running = useSubject(definition);
  const isScript = !definition.file.endsWith(".ts");

  describe("values", () => {
    test.each(Object.entries(VALUES))("%s come back, directly and through a reference", async (_, values) => {
      for (const value of values) {
        expect(await running.subject.echo(value)).toEqual(value);
        expect(await running.subject.forward("echo", [value])).toEqual(value);
      }
    });

    test("__proto__ is a key like any other", async () => {
      const echoed = await running.subject.echo(JSON.parse('{"__proto__": {"polluted": true}}'));
      expect([Object.keys(echoed), echoed.polluted, {}.polluted]).toEqual([
        ["__proto__"],
        undefined,
        undefined,
      ]);
    });

    test("the guest sees the right code points, or refuses a string that it cannot hold", async () => {
      expect(await running.subject.codePoints("\0é😀")).toEqual([0, 0xe9, 0x1f600]);
      const lone = await running.subject.codePoints("a\ud800").catch((error) => error.code);
      expect(lone).toEqual(definition.file === "subject.rb" ? "BAD_VALUE" : [97, 0xd800]);
    });

    test("a view with an offset gives its own bytes", async () => {
      const whole = new Uint8Array(2 ** 20 + 16).fill(9);
      const view = whole.subarray(7, 7 + 2 ** 20).fill(1);
      expect(await running.subject.byteSum(view)).toBe(2 ** 20);
      expect(Buffer.compare(await running.subject.echo(view), view)).toBe(0);
    });

    test("arguments are copied when the call is made", async () => {
      const list = [1];
      const echoed = running.subject.echo(list);
      list.push(2);
      expect(await echoed).toEqual([1]);
    });

    test("what cannot cross is refused with its path", async () => {
      const { subject } = running;
      const refused = (path) => ({ code: "BAD_VALUE", message: expect.stringContaining(path) });
      expect(await rejection(subject.echo({ opts: { onProgress() {} } }))).toMatchObject(
        refused("args[0].opts.onProgress"),
      );
      expect(await rejection(subject.sendUnsendable())).toMatchObject(refused("args[0].opts.onProgress"));
      expect(await rejection(subject.unsendable())).toMatchObject(refused("result.opts.onProgress"));
      expect(await rejection(subject.cycle())).toMatchObject(refused("result[0]"));
    });

    test("nesting passes up to the limit", async () => {
      expect(await running.subject.echo(nested(200))).toEqual(nested(200));
      expect(await rejection(running.subject.echo(nested(201)))).toMatchObject({ code: "LIMIT_EXCEEDED" });
    });
  });

  describe.runIf(/\.[jt]s$/.test(definition.file))("objects with hidden state", () =>
    testHiddenState(running),
  );
  describe("errors as values", () => testErrorValues(running, definition));

  describe("errors", () => {
    test("arrive with name, message, fields, cause, component and the user's line", async () => {
      const error = await rejection(running.subject.fail("A-1"));
      expect(error).toBeInstanceOf(Error);
      expect(error).toMatchObject({
        name: "OutOfStock",
        message: "No A-1 left",
        sku: "A-1",
        component: "Subject",
      });
      expect(error.cause.message).toBe("shelf is empty");
      const line = files[definition.file].split("\n").findIndex((text) => text.includes("thrown here")) + 1;
      expect(error.stack).toMatch(new RegExp(`${definition.file}(:|", line )${line}\\b`));
    });

    test("of a reference can be caught", async () => {
      expect(await running.subject.catchFailure()).toEqual([
        "Backordered",
        "Cannot order B-2",
        "B-2",
        "Relay",
        "supplier is closed",
      ]);
    });

    test("of a reference pass through whole", async () => {
      const error = await rejection(running.subject.ask("fail", []));
      expect(error).toMatchObject({
        name: "TypeError",
        message: "not in stock",
        sku: "C-3",
        component: "Host",
      });
    });

    test("of the runtime pass through as the runtime's, and cannot be forged", async () => {
      const genuine = await rejection(running.subject.forward("missing", []));
      expect(genuine).toBeInstanceOf(ServiceRuntimeException);
      expect(genuine).toMatchObject({ code: "NO_SUCH_OPERATION", component: "Relay" });
      const forged = await rejection(running.subject.forge());
      expect(forged).not.toBeInstanceOf(ServiceRuntimeException);
      expect(forged).toMatchObject({ message: "forged", component: "Subject" });
    });

    test.each(["ecko", "_hidden", "eval", "print", "relay", "calls"])(
      "%s is no operation",
      async (operation) => {
        expect(await rejection(running.subject[operation]())).toMatchObject({
          code: "NO_SUCH_OPERATION",
          component: "Subject",
        });
      },
    );
  });

  describe("calls", () => {
    test("properties arrive as written, or as their type says", async () => {
      expect(await running.subject.settings()).toEqual([" 007 &lt; ", 42]);
    });

    test("state persists, and awaiting or inspecting a service makes no call", async () => {
      const before = await running.subject.count();
      expect(await running.subject).toBe(running.subject);
      expect(inspect(running.subject) + JSON.stringify(running.subject)).toContain("Subject");
      expect(await running.subject.count()).toBe(before + 1);
    });

    test("each of many at once gets its own answer", async () => {
      const numbers = Array.from({ length: 3000 }, (_, index) => index);
      expect(await Promise.all(numbers.map((number) => running.subject.add(number, 1)))).toEqual(
        numbers.map((number) => number + 1),
      );
    });

    test("a chain that comes back is served, and so is its error", async () => {
      const before = await running.subject.count();
      expect(await running.subject.bounce(5, "count")).toBe(before + 1);
      expect(await rejection(running.subject.bounce(5, "fail"))).toMatchObject({
        name: "OutOfStock",
        sku: "A-1",
      });
      expect(await running.subject.ask("callBack", ["count"])).toBe(before + 2);
    });

    test("a chain stops at the depth limit", async () => {
      expect(await running.subject.bounce(31, "count")).toBeGreaterThan(0);
      expect(await rejection(running.subject.bounce(32, "count"))).toMatchObject({ code: "LIMIT_EXCEEDED" });
    });

    test.runIf(isScript)("a script that waits for a reference is not entered by other calls", async () => {
      const before = await running.subject.count();
      const counts = await Promise.all(Array.from({ length: 20 }, () => running.subject.stepwise()));
      expect(counts).toEqual(counts.map((_, index) => before + index + 1));
    });
  });

  describe("logs", () => {
    test("arrive in order, before the reply", async () => {
      running.logs.length = 0;
      await running.subject.printLines(["first", "é😀"]);
      expect(running.logs).toEqual(
        ["first", "é😀"].map((text) => ({ component: "Subject", stream: "stdout", text })),
      );
    });

    test("are cut at 1 MiB a call, with a notice", async () => {
      running.logs.length = 0;
      expect(await running.subject.flood()).toBe("done");
      expect(running.logs.pop().text).toContain("Log output cut");
      const size = running.logs.reduce((sum, { text }) => sum + text.length, 0);
      expect(size).toBeGreaterThan(1_000_000);
      expect(size).toBeLessThanOrEqual(2 ** 20);
    });
  });
}
