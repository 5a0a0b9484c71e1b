import { expect, it, onTestFinished } from "vitest";
import { fromErrorRecord, toErrorRecord } from "./error-record.js";

it("takes no stack for an error that brings its own, and leaves the limit as it was", () => {
  const record = toErrorRecord(new AggregateError([], "all"), undefined);
  const [Original, before, limits] = [AggregateError, Error.stackTraceLimit, []];
  onTestFinished(() => void (globalThis.AggregateError = Original));
  globalThis.AggregateError = class extends Original {
    noted = limits.push(Error.stackTraceLimit);
  };
  expect(fromErrorRecord(record).stack).toBe(record.stack);
  expect([limits, Error.stackTraceLimit]).toEqual([[0], before]);
});
