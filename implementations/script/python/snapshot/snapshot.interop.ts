// Each snapshot that these tests have built takes a cold start of Python.
import * as fs from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { component, start } from "../../../../test/support/domain.js";
import { folder } from "../../../../runtime/core/contribution/files.fixture.js";

afterEach(() => vi.unstubAllEnvs());

async function answer() {
  const script = "def answer():\n    return 'tenant-7c2e'";
  const { domain, service } = await start([component("A", "a.py")], { "a.py": script });
  expect(await service("A").answer()).toBe("tenant-7c2e");
  await domain.close();
}

test("the snapshot holds nothing of a tenant, is reused, and is rebuilt when damaged", async () => {
  const cache = join(folder({}), "cache");
  const onlyFile = () => join(cache, ...fs.readdirSync(cache));
  vi.stubEnv("PIENZA_CACHE_DIR", cache);
  await answer();
  const content = fs.readFileSync(onlyFile());
  expect([content.includes("pienza._component"), content.includes("tenant-7c2e")]).toEqual([true, false]);
  const { ino } = fs.statSync(onlyFile());
  await answer();
  expect(fs.statSync(onlyFile()).ino).toBe(ino);

  content[content.length >> 1] ^= 1;
  fs.writeFileSync(onlyFile(), content);
  await answer();
  expect(fs.readFileSync(onlyFile()).equals(content)).toBe(false);
});

test("Python starts without a writable cache", async () => {
  const root = folder({ cache: "not a folder" });
  vi.stubEnv("PIENZA_CACHE_DIR", join(root, "cache/below"));
  await answer();
  expect(fs.readdirSync(root)).toEqual(["cache"]);
});
