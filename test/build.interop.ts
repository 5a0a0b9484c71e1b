import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { copyCheckout } from "./support/checkout.js";
import { ROOT } from "./support/child.js";
import { write } from "./support/project.js";

describe("the build", () => {
  const checkout = fs.mkdtempSync(join(tmpdir(), "pienza checkout "));
  const time = (step) => fs.statSync(`dist/.stamps/${step}`).mtimeMs;
  const build = () => execFileSync(process.execPath, ["scripts/build.js"], { stdio: "pipe" });
  function stepsRun() {
    const steps = ["code", "image"];
    const before = steps.map(time);
    build();
    return steps.filter((step, index) => time(step) !== before[index]);
  }

  beforeAll(() => {
    copyCheckout(checkout);
    process.chdir(checkout);
    build();
  });

  afterAll(() => {
    process.chdir(ROOT);
    fs.rmSync(checkout, { recursive: true });
  });

  test("does nothing for a new test, unless that names a module in dist", () => {
    // In parts, or this file would name it.
    const built = ["dist", "runtime/extra.js"].join("/");
    write(".", { "runtime/new.test.ts": "" });
    expect(stepsRun()).toEqual([]);
    write(".", { "runtime/extra.ts": "export const extra = 1;" });
    expect(stepsRun()).toEqual(["code"]);
    expect(fs.existsSync(built)).toBe(false);
    write(".", { "runtime/new.test.ts": `import "../${built}";` });
    expect(stepsRun()).toEqual(["code"]);
    expect(fs.readFileSync(built, "utf8")).toContain("extra = 1");
  });

  test.each([
    "implementations/shared/javascript/guest/glue.guest.ts",
    "implementations/shared/javascript/engine/heap.ts",
    "package-lock.json",
    "scripts/build/code.js",
  ])("remakes the image too after a change to %s", (file) => {
    fs.appendFileSync(file, file.endsWith(".ts") ? "Math.abs(Date.now());" : "\n");
    expect(stepsRun()).toEqual(["code", "image"]);
  });

  test("refuses to import a file whose changes it would miss", () => {
    write(".", { "outside.ts": "export const extra = 2;" });
    fs.appendFileSync("runtime/index.ts", 'export * from "../outside.js";');
    expect(build).toThrow("outside.ts is imported");
  });
});
