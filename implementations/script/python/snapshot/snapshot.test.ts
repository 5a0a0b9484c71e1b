import * as fs from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { cacheFolder } from "./cache-folder.js";
import { SnapshotCache } from "./cache.js";
import { captureImage, restoreImage } from "../memory-image.js";

const CONTENT = Buffer.from("a snapshot");
const isPosix = process.platform !== "win32";
let root;
let folder;
const onlyFile = () => join(folder, ...fs.readdirSync(folder));

beforeEach(() => {
  root = fs.mkdtempSync(join(tmpdir(), "pienza cache "));
  folder = join(root, "cache");
});

afterEach(() => {
  fs.rmSync(root, { recursive: true });
});

test("the folder follows the platform, unless a variable names one", () => {
  const both = { PIENZA_CACHE_DIR: "here", XDG_CACHE_HOME: root };
  expect(cacheFolder(both, "linux")).toBe(resolve("here"));
  expect(cacheFolder({ XDG_CACHE_HOME: root }, "linux")).toBe(join(root, "pienza"));
  expect(cacheFolder({ XDG_CACHE_HOME: "relative" }, "linux")).toBe(join(homedir(), ".cache/pienza"));
  expect(cacheFolder({}, "darwin")).toBe(join(homedir(), "Library/Caches/pienza"));
  expect(cacheFolder({ LOCALAPPDATA: root }, "win32")).toBe(join(root, "pienza/Cache"));
});

test.runIf(isPosix)("the cache is private, and a file that others could write is ignored", () => {
  const cache = new SnapshotCache(folder, "ab");
  cache.write(CONTENT);
  expect([folder, onlyFile()].map((path) => fs.statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  expect(cache.read()).toEqual(CONTENT);
  fs.chmodSync(onlyFile(), 0o666);
  expect(cache.read()).toBeUndefined();
});

test("a snapshot of other sources is not used, and is removed in time", () => {
  const prefix = "0".repeat(16);
  new SnapshotCache(folder, `${prefix}a`).write(CONTENT);
  expect(new SnapshotCache(folder, `${prefix}b`).read()).toBeUndefined();
  fs.writeFileSync(join(folder, "notes"), "");
  for (const name of fs.readdirSync(folder)) fs.utimesSync(join(folder, name), 0, 0);
  new SnapshotCache(folder, "cd").write(CONTENT);
  expect(fs.readdirSync(folder).sort()).toEqual(["notes", "python-cd.snapshot"]);
});

test("an image restores blank pages without storing them", () => {
  const memory = Buffer.alloc(3 * 65_536).fill(7, 70_000, 70_001);
  const image = captureImage(memory);
  const restored = Buffer.alloc(memory.length, 1);
  restoreImage(image, restored);
  expect(restored.equals(memory)).toBe(true);
  expect(image.length).toBeLessThan(66_000);
});
