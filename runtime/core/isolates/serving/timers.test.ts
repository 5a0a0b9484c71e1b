import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { Timers } from "./timers.js";

test("a timer without a delay fires on the next turn, and one that it sets on the turn after", async () => {
  const timers = new Timers();
  const fired = [];
  timers.add(0, () => {
    fired.push("first");
    timers.add(0, () => fired.push("later"));
    cancel();
  });
  const cancel = timers.add(0, () => fired.push("cancelled"));
  await nextTurn();
  expect(fired).toEqual(["first"]);
  await nextTurn();
  expect(fired).toEqual(["first", "later"]);
  expect(timers.nextAt).toBe(Infinity);
});
