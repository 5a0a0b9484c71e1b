// Writes dist/. Modules are joined into shared chunks, since every thread pays for each file that it
// loads. Whatever is loaded by its path keeps that path, and `import.meta.url` keeps its meaning.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { cp, mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join, posix, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const SOURCE_FOLDERS = ["runtime", "implementations"];
const DIST = "__PIENZA_DIST__";

const slashed = (path) => path.replaceAll("\\", "/");
const filesIn = (folders) =>
  folders
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => slashed(join(entry.parentPath, entry.name)));

const shipped = filesIn(SOURCE_FOLDERS).filter(
  (file) => !/\.(test|interop|fixture|d)\.ts$|\.(md|pyc)$/.test(file),
);
const isGuest = (file) => file.endsWith(".guest.ts");
const isCode = (file) => file.endsWith(".ts");

/** The modules that `file` names as `new URL("./x.js", import.meta.url)`, or by their path in dist/. */
function modulesNamedIn(file) {
  const text = readFileSync(file, "utf8");
  const byUrl = [...text.matchAll(/new URL\(\s*"(\.[^"]+)\.js",\s*import\.meta\.url/g)];
  const byPath = [...text.matchAll(/\bdist\/([\w/.-]+)\.js\b/g)];
  return [
    ...byUrl.map(([, path]) => posix.join(posix.dirname(file), path)),
    ...byPath.map(([, path]) => path),
  ].map((path) => `${path}.ts`);
}

const named = new Set(
  ["package.json", "scripts/build.js", ...filesIn([...SOURCE_FOLDERS, "META-INF", "test", "bench"])].flatMap(
    modulesNamedIn,
  ),
);

const keepModuleUrls = {
  name: "keep-module-urls",
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const url = `new URL("${DIST}/${slashed(relative(".", path)).replace(/\.ts$/, ".js")}", import.meta.url).href`;
      return {
        loader: "ts",
        contents: readFileSync(path, "utf8").replace(/(?<!["`])import\.meta\.url/g, url),
      };
    });
  },
};

const common = { outdir: "dist", outbase: ".", target: "es2023", bundle: true, logLevel: "warning" };

async function buildModules() {
  const { outputFiles } = await build({
    ...common,
    entryPoints: [
      ...shipped.filter((file) => named.has(file) && !isGuest(file)),
      // Service managers and scripts name the command by the path that it was released with.
      { in: "runtime/tools/cli/main.ts", out: "runtime/cli/main" },
    ],
    platform: "node",
    format: "esm",
    packages: "external",
    splitting: true,
    chunkNames: "runtime/chunks/[name]-[hash]",
    plugins: [keepModuleUrls],
    write: false,
  });
  for (const { path, text } of outputFiles) {
    await mkdir(dirname(path), { recursive: true });
    const mode = text.startsWith("#!") ? 0o755 : 0o644;
    await writeFile(path, text.replaceAll(DIST, slashed(relative(dirname(path), "dist"))), { mode });
  }
}

await rm("dist", { recursive: true, force: true });
await Promise.all([
  buildModules(),
  // Code that runs inside a sandbox has no module loader, so each such file becomes one script.
  build({ ...common, entryPoints: shipped.filter(isGuest), format: "iife", globalName: "guest" }),
  ...shipped.filter((file) => !isCode(file)).map((file) => cp(file, join("dist", file))),
]);
execFileSync(process.execPath, ["dist/implementations/shared/javascript/engine/make-image.js"]);
