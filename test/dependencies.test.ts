import { readFileSync } from "node:fs";
import { join } from "node:path";
import semver from "semver";
import { expect, test } from "vitest";
import { ROOT } from "./support/child.js";

const read = (file) => JSON.parse(readFileSync(join(ROOT, file), "utf8"));
const manifest = read("package.json");

test("every package that a user installs accepts the versions of Node that Pienza does", () => {
  const ranges = Object.entries(read("package-lock.json").packages)
    .filter(([path, { dev, engines }]) => path !== "" && !dev && engines?.node)
    .map(([path, { engines }]) => [path, engines.node]);
  expect(ranges.length).toBeGreaterThan(5);
  expect(ranges.filter(([, range]) => !semver.subset(manifest.engines.node, range))).toEqual([]);
  // npm ignores a dependency's overrides, so with any, the lock file would not show what users get.
  expect(manifest.overrides).toBeUndefined();
});
