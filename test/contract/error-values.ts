import { ServiceRuntimeException } from "pienza";
import { expect, test } from "vitest";
import { rejection } from "../support/domain.js";
import { files } from "./subjects.js";

const soldOut = () =>
  Object.assign(new TypeError("sold out", { cause: new RangeError("shelf is empty") }), { sku: "A-1" });

export function testErrorValues(running, { file }) {
  const line = files[file].split("\n").findIndex((text) => text.includes("made here")) + 1;

  function expectOutOfStock(error) {
    expect(error).toBeInstanceOf(Error);
    expect(error).toMatchObject({ name: "OutOfStock", message: "No D-4 left", sku: "D-4" });
    expect(error.cause).toBeInstanceOf(Error);
    expect(error.cause.message).toBe("shelf is empty");
    expect(error.stack).toMatch(new RegExp(`${file}:${line}\\b`));
    expect(error).not.toHaveProperty("component");
  }

  test("arrive as the language's own", async () => {
    expect(await running.subject.inspectError(soldOut())).toEqual([
      true,
      "TypeError",
      "sold out",
      "A-1",
      "shelf is empty",
    ]);
  });

  test("leave with name, message, fields, cause and the user's line", async () => {
    expectOutOfStock((await running.subject.failures())[0]);
  });

  test("come back from anywhere in a value, however deep", async () => {
    const sent = Object.assign(soldOut(), { tries: new Map([[1, { last: soldOut() }]]) });
    const deep = Array.from({ length: 30 }).reduce((inner) => [inner], { reason: sent });
    for (const echoed of [await running.subject.echo(deep), await running.subject.forward("echo", [deep])]) {
      const [{ reason }] = echoed.flat(Infinity);
      expect(reason).toBeInstanceOf(TypeError);
      expect(Object.keys(reason)).toEqual(["sku", "tries"]);
      expect(reason.stack).toBe(sent.stack);
      expect(reason.cause).toBeInstanceOf(RangeError);
      expect(reason.tries.get(1).last).toBeInstanceOf(TypeError);
    }
  });

  test.runIf(file !== "subject.py")("are distinct members of a set", async () => {
    expect((await running.subject.echo(new Set([soldOut(), soldOut()]))).size).toBe(2);
  });

  test("of the runtime stay the runtime's, however many, and cannot be forged", async () => {
    const [genuine] = await running.subject.caught("missing");
    for (const each of await running.subject.echo(Array(300).fill(genuine))) {
      expect(each).toBeInstanceOf(ServiceRuntimeException);
      expect([each.code, each.component]).toEqual(["NO_SUCH_OPERATION", "Relay"]);
    }
    const forged = await running.subject.forgeValue();
    expect(forged).not.toBeInstanceOf(ServiceRuntimeException);
    expect(forged).not.toHaveProperty("component");
  });

  test("leave out a field that cannot cross, and say so", async () => {
    const error = await running.subject.forgeValue();
    expect({ ...error }).toEqual({ code: "TIMEOUT" });
    expect(error.stack).toContain("left out: retry, self");
  });

  test("an AggregateError keeps its members, as a value and when it passes through", async () => {
    const sent = new AggregateError([soldOut(), new Error("closed")], "All failed");
    expect(await running.subject.members(sent)).toEqual(["sold out", "closed"]);
    const echoed = await running.subject.echo(sent);
    expect(echoed).toBeInstanceOf(AggregateError);
    expect([Object.keys(echoed), echoed.errors[0].sku]).toEqual([[], "A-1"]);

    const passed = await rejection(running.subject.forward("failAll", []));
    expect(passed).toBeInstanceOf(AggregateError);
    expect(passed.errors).toEqual([expect.any(RangeError), "closed"]);
    expect(passed.errors[0].stack).toMatch(/relay\.ts:\d+/);
  });

  test.runIf(file !== "subject.rb")("a thrown group of errors arrives as an AggregateError", async () => {
    const error = await rejection(running.subject.failAll());
    expect(error).toBeInstanceOf(AggregateError);
    expect(error.errors).toHaveLength(1);
    expectOutOfStock(error.errors[0]);
  });
}
