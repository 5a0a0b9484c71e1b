import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import interfaceStyle from "../../dist/implementations/typescript/interface-style.js";
import typescript from "../../dist/implementations/typescript/index.js";
import { runner } from "../../dist/implementations/shared/classes/runner.js";
import { Documents } from "../../dist/runtime/core/contribution/documents.js";
import { FolderContribution } from "../../dist/runtime/core/contribution/folder.js";
import { MemoryContribution } from "../../dist/runtime/core/contribution/memory.js";
import { resolveLimits } from "../../dist/runtime/core/limits/limits.js";
import { ProblemLog } from "../../dist/runtime/core/monitor/monitor.js";

/** Writes files into a folder that lasts as long as the test. */
export function folder(files) {
  const root = mkdtempSync(join(tmpdir(), "pienza ts "));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}

/** Drives the implementation type without a composite. `source` is a folder or a record of files. */
export function open(source, { isTrusted = true, limits = {} } = {}) {
  const access = { isTrusted, limits: resolveLimits(limits) };
  const contribution =
    typeof source === "string"
      ? new FolderContribution(source, access)
      : new MemoryContribution(Object.entries(source), access);
  const monitor = new ProblemLog();
  const documents = new Documents(contribution, access.limits, monitor);
  const reads = [];
  const context = {
    contribution,
    monitor,
    limits: access.limits,
    locate: (paths, from) => documents.locate(paths, "app.composite", from),
    readXml: (path) => documents.readXml(path),
    readText(path) {
      reads.push(path);
      return documents.readText(path);
    },
  };
  const resolve = (attributes = { module: "a.ts" }) =>
    typescript.resolve(
      {
        name: "class" in attributes ? "implementation.java" : "implementation.ts",
        attributes: new Map(Object.entries(attributes)),
        location: { file: "app.composite", line: 9 },
      },
      context,
    );
  const compile = async (mode = isTrusted ? "worker" : "sandbox") => (await resolve())?.compile(mode);
  const readInterface = (name) =>
    interfaceStyle.resolve(
      { attributes: new Map([["interface", name]]), location: { file: "app.composite", line: 9 } },
      context,
    );
  return { problems: monitor.problems, reads, resolve, compile, readInterface };
}

/** Loads native code, and gives a function that calls it. */
export async function run(code, { properties = new Map(), references = [] } = {}) {
  const instance = await runner.start(code, { name: "A", limits: resolveLimits({}), properties, references });
  await new Promise((resolve, reject) => instance.load({ resolve, reject }));
  return (operation, ...args) =>
    new Promise((resolve, reject) => instance.invoke({ operation, args, resolve, reject }));
}
