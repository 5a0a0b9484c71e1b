// Each rule of .dependency-cruiser.js, tried on a small tree that breaks it.
import { execFile } from "node:child_process";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, posix } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import config from "../.dependency-cruiser.js";
import { ROOT } from "./support/child.js";

/** An import from each folder of an order to the one above it, and one to a folder that it does not list. */
function climbing(label, parent, top) {
  const lower = config.forbidden.flatMap(({ name }) => name.split(`${label}-order-`)[1] ?? []);
  return [
    ...lower.map((folder, index) => [
      `${label}-order-${folder}`,
      `${parent}/${folder}/up`,
      `${parent}/${lower[index + 1] ?? top}/a`,
    ]),
    [`${label}-unlisted`, `${parent}/${top}/up`, `${parent}/unlisted/a`],
  ];
}

/** The rule, the file that imports, and the file that it may not import. */
const FORBIDDEN = [
  ...climbing("core", "runtime/core", "domain"),
  ...climbing("tools", "runtime/tools", "cli"),
  ...climbing("shared", "implementations/shared", "classes"),
  ["core", "runtime/core/domain/up", "runtime/spi"],
  ["core", "runtime/core/domain/up", "runtime/plugins/bindings/ws/a"],
  ["core", "runtime/core/domain/up", "runtime/tools/cli/a"],
  ["core", "runtime/core/domain/up", "implementations/script/a"],
  ["spi", "runtime/internal/b", "runtime/plugins/shared/a"],
  ["api", "runtime/api/b", "runtime/plugins/bindings/ws/a"],
  ["tool", "runtime/tools/console/b", "implementations/script/a"],
  ["plugin", "runtime/plugins/bindings/jms/b", "runtime/plugins/bindings/ws/a"],
  ["plugin", "runtime/plugins/bindings/ws/b", "runtime/plugins/bindings/wss/a"],
  ["plugin", "runtime/plugins/bindings/jms/b", "runtime/core/util/a"],
  ["plugin", "runtime/plugins/bindings/jms/b", "runtime/internal/guest"],
  ["databinding", "runtime/plugins/databindings/class/b", "runtime/plugins/databindings/sdo/a"],
  ["databinding", "runtime/plugins/databindings/class/b", "runtime/internal/engines"],
  ["implementation", "implementations/spring/b", "implementations/script/a"],
  ["implementation", "implementations/spring/b", "runtime/plugins/hosts/http/a"],
  ["implementation", "implementations/spring/b", "runtime/core/util/a"],
  [
    "quickjs-behind-its-interface",
    "implementations/shared/javascript/b",
    "implementations/shared/javascript/engine/a",
  ],
  ["plugins-shared", "runtime/plugins/shared/b", "runtime/plugins/hosts/http/a"],
  ["implementations-shared", "implementations/shared/b", "implementations/script/a"],
];

/** Lays out files with these type imports, and gives each violation as its rule, source and target. */
async function violationsOf(imports, missing = []) {
  const files = new Map(imports.flat().map((file) => [file, "export type T = 1;\n"]));
  for (const [index, [from, to]] of imports.entries()) {
    const path = posix.relative(posix.dirname(from), to);
    files.set(from, `import type { T as T${index} } from "./${path}.js";\n${files.get(from)}`);
  }
  for (const file of missing) files.delete(file);
  const cwd = await mkdtemp(join(tmpdir(), "pienza-layers-"));
  try {
    await writeFile(join(cwd, "tsconfig.json"), "{}");
    for (const [file, text] of files) {
      await mkdir(join(cwd, dirname(file)), { recursive: true });
      await writeFile(join(cwd, `${file}.ts`), text);
    }
    const command = join(ROOT, "node_modules/dependency-cruiser/bin/dependency-cruise.mjs");
    const flags = ["--config", join(ROOT, ".dependency-cruiser.js"), "--output-type", "json"];
    const { stdout } = await promisify(execFile)(process.execPath, [command, ".", ...flags], { cwd });
    return JSON.parse(stdout)
      .summary.violations.filter(({ rule }) => rule.severity === "error")
      .map(({ rule, from, to }) => [rule.name, from.replace(/\.ts$/, ""), to.replace(/\.ts$/, "")]);
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}

test("each rule about layers refuses a type import that crosses them", async () => {
  const found = await violationsOf(FORBIDDEN.map(([, from, to]) => [from, to]));
  for (const violation of FORBIDDEN) expect(found).toContainEqual(violation);
  const tried = new Set(FORBIDDEN.map(([rule]) => rule));
  expect(config.forbidden.map(({ name }) => name).filter((name) => !tried.has(name))).toEqual([
    "no-file-circle",
    "no-folder-circle",
    "no-unresolved-import",
  ]);
});

test("circles of files and of folders are refused, as is an import that leads nowhere", async () => {
  const at = (path) => `runtime/tools/${path}`;
  const imports = [
    ["cli/a", "cli/b"],
    ["cli/b", "cli/a"],
    ["console/x/a", "console/y/b"],
    ["console/y/a", "console/x/b"],
    ["typings/a", "typings/gone"],
  ];
  const found = await violationsOf(
    imports.map((pair) => pair.map(at)),
    [at("typings/gone")],
  );
  expect(new Set(found.map(([rule, from]) => `${rule} ${from.split("/")[2]}`))).toEqual(
    new Set(["no-file-circle cli", "no-folder-circle console", "no-unresolved-import typings"]),
  );
});
