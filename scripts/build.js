// Writes dist/, which mirrors the source tree file for file so that relative URLs hold in both.
import { chmod, cp, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const files = [];
for (const folder of ["runtime", "implementations"]) {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  files.push(...entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name)));
}
const shipped = files.filter((file) => !/\.(test|fixture|d)\.ts$|\.(md|pyc)$/.test(file));
const isGuest = (file) => file.endsWith(".guest.ts");
const isCode = (file) => file.endsWith(".ts");
const common = { outdir: "dist", outbase: ".", target: "es2023", logLevel: "warning" };

await rm("dist", { recursive: true, force: true });
await Promise.all([
  build({ ...common, entryPoints: shipped.filter((file) => isCode(file) && !isGuest(file)), format: "esm" }),
  // Code that runs inside a sandbox has no module loader, so each such file becomes one script.
  build({
    ...common,
    entryPoints: shipped.filter(isGuest),
    bundle: true,
    format: "iife",
    globalName: "guest",
  }),
  ...shipped.filter((file) => !isCode(file)).map((file) => cp(file, join("dist", file))),
]);
await chmod("dist/runtime/cli/main.js", 0o755);
