import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { filesIn } from "../scripts/build/files.js";
import { discardIfStale, update } from "../scripts/build/steps.js";
import { ROOT } from "./support/child.js";
import { write } from "./support/project.js";

const scratch = fs.mkdtempSync(join(tmpdir(), "pienza build "));
afterAll(() => {
  process.chdir(ROOT);
  fs.rmSync(scratch, { recursive: true });
});
const read = (file) => fs.readFileSync(file, "utf8");

describe("a step", () => {
  let step, runs;
  const tree = (folder) => filesIn([folder]).map((file) => [file.slice(folder.length), read(file)]);

  beforeEach(async () => {
    process.chdir(fs.mkdtempSync(join(scratch, "step")));
    write(".", { "source/a": "one", "source/deep/b": "two" });
    step = {
      name: "copy",
      inputs: () => filesIn(["source"]),
      owns: (file) => file !== "dist/other",
      run() {
        fs.cpSync("source", "dist/copy", { recursive: true });
        runs++;
      },
    };
    await update(step);
    runs = 0;
  });

  test("does not run for a new time, or for another step's file", async () => {
    fs.utimesSync("source/a", 1, 1);
    write(".", { "dist/other": "" });
    await update(step);
    expect(runs).toBe(0);
  });

  test.each(
    Object.entries({
      "an edit that keeps the size and the time"() {
        const { atime, mtime } = fs.statSync("source/a");
        fs.writeFileSync("source/a", "eno");
        fs.utimesSync("source/a", atime, mtime);
      },
      "a new input": () => fs.writeFileSync("source/c", ""),
      "a deleted input": () => fs.rmSync("source/deep", { recursive: true }),
      "a renamed input": () => fs.renameSync("source/a", "source/b"),
      "a new setting": () => (step.settings = ["a"]),
      "an edited output": () => fs.writeFileSync("dist/copy/a", "eno"),
      "a stray output": () => fs.writeFileSync("dist/copy/c", ""),
      "a deleted output": () => fs.rmSync("dist/copy/a"),
      "the loss of dist": () => fs.rmSync("dist", { recursive: true }),
    }),
  )("runs once after %s", async (_, change) => {
    change();
    await update(step);
    await update(step);
    expect(runs).toBe(1);
    expect(tree("dist/copy")).toEqual(tree("source"));
    expect(fs.readdirSync("dist/copy")).toEqual(fs.readdirSync("source"));
  });

  test("runs after an interruption, even if the edit is undone", async () => {
    fs.writeFileSync("source/a", "eno");
    await expect(update({ ...step, run: () => Promise.reject(new Error("Stop")) })).rejects.toThrow("Stop");
    fs.writeFileSync("source/a", "one");
    await update(step);
    expect(tree("dist/copy")).toEqual(tree("source"));
  });

  test("runs again if a file is saved while it runs", async () => {
    fs.writeFileSync("source/a", "early");
    const run = () => (step.run(), fs.writeFileSync("source/a", "late"));
    await update({ ...step, run });
    expect(read("dist/copy/a")).toBe("late");
  });

  test("that is not run keeps its files only while they are true", () => {
    write(".", { "dist/other": "" });
    discardIfStale(step);
    expect(tree("dist/copy")).toEqual(tree("source"));
    fs.writeFileSync("source/a", "eno");
    discardIfStale(step);
    expect(filesIn(["dist"])).toEqual(["dist/other"]);
  });
});
