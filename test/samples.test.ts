import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT } from "./support/child.js";

async function run(sample, program = "main.js") {
  const { stdout } = await promisify(execFile)(process.execPath, [`samples/${sample}/${program}`], {
    cwd: ROOT,
    timeout: 100_000,
  });
  return stdout
    .trim()
    .split("\n")
    .map((line) => line.replace(/ +/g, " "));
}

test("the calculator", async () => {
  expect(await run("calculator")).toEqual([
    "Calculator (TypeScript, worker) asks:",
    "3 + 2 = 5 Add (JavaScript, sandbox)",
    "3 - 2 = 1 Subtract (Ruby, sandbox)",
    "3 * 2 = 6 Multiply (Python, sandbox)",
    "3 / 2 = 1.5 Divide (TypeScript, sandbox)",
  ]);
});

test("the shop carries on when one tenant loops and another eats memory", async () => {
  expect(await run("plugins")).toEqual([
    "acme: 39.60",
    "spinner: 42.00 (no discount: TIMEOUT)",
    "globex: 38.00",
    "hog: 42.00 (no discount: MEMORY_LIMIT)",
    "initech: 27.00",
  ]);
});

test("a plugin subscribes, reports progress, streams rows and is cancelled", async () => {
  expect((await run("plugins", "events.js")).toSorted()).toEqual([
    "Progress: 1 of 2, 2 of 2",
    "Reporter asks for the history",
    "Sold 1 teapot",
    "Sold 3 tea",
    "The forecast stopped: CANCELLED",
    "The host got CANCELLED",
  ]);
});

test("one order passes through four databindings", async () => {
  expect(await run("orders")).toEqual([
    "Intake saw an instance of Order: true, with 5 pieces",
    "Legacy saw XML text, with <id>007</id>",
    "Pricing saw a dict, and priced 2 lines",
    "Review saw a DataObject, changed 1 line and undid that",
    "Order 007:",
    "2 pecorino 37.00",
    "3 pici 9.30",
  ]);
});

test("the bank reports through a nested composite, and calls its customer back", async () => {
  expect(await run("bigbank")).toEqual([
    "Before: 1200 EUR in cash, 200 EUR in shares",
    "Alert: only 300 EUR left",
    "After: 300 EUR in cash, 200 EUR in shares",
  ]);
});

test("a Spring context is wired to and from a script", async () => {
  expect(await run("spring")).toEqual(["pecorino + pici = 23.72"]);
});
