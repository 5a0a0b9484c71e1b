import { expect, it } from "vitest";
import { GuestErrors } from "../../../runtime/core/errors/guest-errors.js";
import { LEFT_OUT, readErrorReport } from "./errors.js";
import { GuestOutput, OUTPUT_PIECE_SIZE } from "./output.js";
import { MalformedCall, ScriptHost } from "./script-host.js";

function hostWith(values) {
  const target = (name) => ({ name, callSync: (operation, args) => [name, operation, args] });
  const environment = {
    name: "Guest",
    isAborted: false,
    errors: new GuestErrors("Guest", true),
    references: [
      { name: "many", isMany: true, targets: [target("A"), target("B")] },
      { name: "none", isMany: false, targets: [] },
      { name: "one", isMany: false, targets: [target("C")] },
    ],
  };
  return new ScriptHost(environment, values);
}

it("each target answers to the id that the guest was given", () => {
  const host = hostWith();
  const ids = host.references.flatMap(({ targets }) => targets.map(({ id }) => id));
  expect(ids.map((id) => host.callSync(id, "add", [1]))).toEqual(
    ["A", "B", "C"].map((name) => [name, "add", [1]]),
  );
});

it.each([
  [3, "add", []],
  [-1, "add", []],
  [0.5, "add", []],
  ["0", "add", []],
  ["length", "add", []],
  [0, 7, []],
  [0, { kind: "endRequest" }, []],
  [0, "add", { length: 0 }],
])("a call of %j, %j with %j reaches no target", (target, operation, args) => {
  const host = hostWith();
  expect(() => host.callSync(target, operation, args)).toThrow(MalformedCall);
  expect(() => host.send(target, operation, args, () => {}, undefined)).toThrow(MalformedCall);
});

it("an error enters without the parts that the language cannot hold", () => {
  const host = hostWith({ newCheck: () => (value) => value !== "unfit" });
  const cause = Object.assign(new Error("inner", { cause: "unfit" }), { unfit: 1 });
  const record = host.errorForGuest(Object.assign(new Error("outer", { cause }), { kept: 1, lost: "unfit" }));
  expect(record.fields).toEqual({ kept: 1 });
  expect(record.cause).toMatchObject({ message: "inner", causeValue: undefined });
  expect(record.cause.fields).toEqual({});
});

it("an aborted guest is given no error to catch", () => {
  const host = hostWith();
  const error = new Error("late");
  host.environment.isAborted = true;
  expect(() => host.errorForGuest(error)).toThrow(error);
});

it("a guest's list of operations is bounded, and holds only names", () => {
  const host = hostWith();
  const known = [7, "x".repeat(500), ...Array.from({ length: 5000 }, (_, index) => `op${index}`)];
  expect(host.noSuchOperation("missing", known).message).toMatch(/of: x{200}, op0, .* and 1013 more\.$/);
});

it("an endless report of an error is read only so far", () => {
  function* fields() {
    yield* [
      [7, "no name"],
      ["lost", LEFT_OUT],
      ["cause", 5],
    ];
    for (let index = 0; ; index++) yield [`field${index}`, index];
  }
  function* links() {
    for (;;) yield { name: "Error", fields: fields() };
  }
  const chain = [];
  for (let report = readErrorReport(links()); report; report = report.cause) chain.push(report);
  expect(chain).toHaveLength(17);
  expect(chain[0].causeValue).toBe(5);
  expect(Object.keys(chain[0].fields)).toEqual(Array.from({ length: 998 }, (_, index) => `field${index}`));
});

it("output is logged in pieces, with no character broken", () => {
  const pieces = [];
  const text = `a${"€".repeat(OUTPUT_PIECE_SIZE)}`;
  new GuestOutput({ write: (_, piece) => pieces.push(piece) }).write("stdout", Buffer.from(text));
  expect(pieces).toHaveLength(4);
  expect(pieces.join("")).toBe(text);
});
