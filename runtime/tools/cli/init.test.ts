import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project, shell } from "../../../test/support/project.js";

test("a new project passes check, whatever its folder is called", async () => {
  const folder = project();
  const { output } = await shell(`pienza init "new/Ada's Shop"`, folder);
  expect(output).toContain(`cd 'new/Ada'\\''s Shop'`);
  const made = join(folder, "new/Ada's Shop");
  expect(readdirSync(made)).toEqual(expect.arrayContaining([".gitignore", "pienza-services.d.ts"]));
  expect(JSON.parse(readFileSync(join(made, "package.json"), "utf8")).name).toBe("ada-s-shop");
  expect(await shell(`pienza check "new/Ada's Shop"`, folder)).toEqual({
    status: 0,
    output: "2 components, 0 errors, 0 warnings.\n",
  });
});

test("it writes nothing if a name is taken, even by a link to nowhere", async () => {
  const folder = project({ "shop/tax.py": "mine" });
  symlinkSync("absent", join(folder, "shop/main.js"));
  const { status, output } = await shell("pienza init shop", folder);
  expect([status, output]).toEqual([1, expect.stringContaining("already has main.js, tax.py")]);
  expect(readdirSync(join(folder, "shop"))).toEqual(["main.js", "tax.py"]);
  expect(readFileSync(join(folder, "shop/tax.py"), "utf8")).toBe("mine");
});

test("it says so if the folder is a file", async () => {
  const { status, output } = await shell("pienza init shop", project({ shop: "mine" }));
  expect([status, output]).toEqual([1, expect.stringContaining("Name a folder")]);
});
