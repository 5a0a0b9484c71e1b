import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { folder } from "../../core/contribution/files.fixture.js";
import { FileWatcher } from "./watch.js";

/** Watches app/, and notes the text of `file` at each change. */
function watched(files, file, prepare = undefined) {
  const root = folder(files);
  const at = (name) => join(root, name);
  prepare?.(at);
  const seen = [];
  const note = () => {
    try {
      seen.push(readFileSync(at(file), "utf8"));
    } catch {
      seen.push("missing");
    }
  };
  const watcher = new FileWatcher(at("app"), {
    followsLinks: true,
    onChange: async () => note(),
    onError: (_, error) => seen.push(error),
  });
  onTestFinished(() => watcher[Symbol.dispose]());
  const sees = (text) => expect.poll(() => seen.at(-1), { timeout: 20_000 }).toBe(text);
  return { at, seen, sees };
}

test("a file that is emptied and then filled is read only when full", async () => {
  const { at, seen, sees } = watched({ "app/a.js": "1" }, "app/a.js");
  writeFileSync(at("app/a.js"), "");
  await delay(200);
  writeFileSync(at("app/a.js"), "2");
  await sees("2");
  expect(seen).not.toContain("");
  writeFileSync(at("app/a.js"), "");
  await sees("");
});

test("a file that is written without end does not hold up the others", async () => {
  const { at, sees } = watched({ "app/a.js": "1" }, "app/a.js");
  const writer = setInterval(() => writeFileSync(at("app/data.json"), "{}"), 10);
  writeFileSync(at("app/a.js"), "2");
  await sees("2").finally(() => clearInterval(writer));
});

test("a folder that is deleted is watched again when it comes back", async () => {
  const { at, sees } = watched({ "app/lib/a.js": "1" }, "app/lib/a.js");
  rmSync(at("app"), { recursive: true });
  await sees("missing");
  mkdirSync(at("app/lib"), { recursive: true });
  for (const text of ["2", "3"]) {
    writeFileSync(at("app/lib/a.js"), text);
    await sees(text);
  }
});

test.each([
  ["a folder", "shared"],
  ["a file", "shared/a.js"],
])("a link to %s is followed, and a loop of links ends", async (_, target) => {
  const { at, sees } = watched({ "app/b.js": "", "shared/a.js": "1" }, "shared/a.js", (at) => {
    symlinkSync(at(target), at("app/link"));
    symlinkSync(at("app"), at("app/loop"));
  });
  writeFileSync(at("shared/a.js"), "2");
  await sees("2");
});
