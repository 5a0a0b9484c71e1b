// Modules are joined into shared chunks, since every thread pays for each file that it loads.
// Whatever is loaded by its path keeps that path, and `import.meta.url` keeps its meaning.
import { readFileSync } from "node:fs";
import { cp, mkdir, writeFile } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { dirname, join, posix, relative, resolve } from "node:path";
import { filesIn, slashed } from "./files.js";
import { writeNotices } from "./notices.js";

const SOURCE_FOLDERS = ["runtime", "implementations"];
const DIST = "__PIENZA_DIST__";

const INSTALLATION = "runtime/core/util/installation.ts";

const isGuest = (file) => file.endsWith(".guest.ts");
const isPart = (file) => isGuest(file) && file.includes("/platform/");
const GLUE = "implementations/shared/javascript/guest/glue.guest.ts";
const isCode = (file) => file.endsWith(".ts");

export const sources = () =>
  filesIn(SOURCE_FOLDERS).filter((file) => !/\.(test|interop|fixture)\.ts$|\.(md|pyc)$/.test(file));

/** The modules that `text` names by their path in dist/. */
const namedByPath = (text) => [...text.matchAll(/\bdist\/([\w/.-]+)\.js\b/g)].map(([, path]) => `${path}.ts`);

/** The modules that `file` names as `new URL("./x.js", import.meta.url)`, or by their path in dist/. */
function modulesNamedIn(file) {
  const text = readFileSync(file, "utf8");
  const byUrl = [...text.matchAll(/new URL\(\s*"(\.[^"]+)\.js",\s*import\.meta\.url/g)];
  return [...byUrl.map(([, path]) => posix.join(posix.dirname(file), `${path}.ts`)), ...namedByPath(text)];
}

/** The modules that keep their paths: those that a file names, and those that are built as `others`. */
export function entryPoints(others) {
  const files = ["package.json", ...filesIn([...SOURCE_FOLDERS, "META-INF", "test", "bench"])];
  const named = new Set([...files.flatMap(modulesNamedIn), ...others.flatMap(namedByPath)]);
  return sources().filter((file) => named.has(file) && !isGuest(file));
}

const keepModuleUrls = {
  name: "keep-module-urls",
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const file = slashed(relative(".", path));
      const built = file.replace(/\.ts$/, ".js");
      const source = readFileSync(path, "utf8");
      const withUrl = (url) => source.replace(/(?<!["`])import\.meta\.url/g, `new URL(${url}).href`);
      if (file === INSTALLATION)
        return { loader: "ts", contents: withUrl(`"${DIST}/${built}", import.meta.url`) };
      const contents = withUrl(`"${built}", __codeRoot`);
      const root = `import { CODE_ROOT as __codeRoot } from ${JSON.stringify(resolve(INSTALLATION))};`;
      return { loader: "ts", contents: contents === source ? source : `${contents}\n${root}` };
    });
  },
};

/**
 * A part and its libraries share the sandbox's one copy of each of Node's modules. To bundle the npm package
 * of the same name, end the name with a slash.
 */
const sandboxBuiltIns = {
  name: "sandbox-built-ins",
  setup({ onResolve }) {
    // This library would bring a `process` and a `string_decoder` of its own.
    onResolve({ filter: /^(process|string_decoder)\/$/ }, ({ path, importer }) =>
      importer.includes("readable-stream") ? { path: path.slice(0, -1), external: true } : undefined,
    );
    onResolve({ filter: /^[^.]/ }, ({ path }) => (isBuiltin(path) ? { path, external: true } : undefined));
  },
};

async function bundle(options, watched) {
  const { build } = await import("esbuild");
  const { outputFiles, metafile } = await build({
    outdir: "dist",
    outbase: ".",
    target: "es2023",
    bundle: true,
    logLevel: "warning",
    metafile: true,
    write: false,
    ...options,
  });
  const stray = Object.keys(metafile.inputs).find(
    (file) => !watched.has(file) && !file.includes("node_modules/"),
  );
  if (stray)
    throw new Error(
      `${stray} is imported, but the build would not notice a change to it. Move what is needed to a source file in ${SOURCE_FOLDERS.join(" or ")}.`,
    );
  for (const { path, text } of outputFiles) {
    await mkdir(dirname(path), { recursive: true });
    const mode = text.startsWith("#!") ? 0o755 : 0o644;
    await writeFile(path, text.replaceAll(DIST, slashed(relative(dirname(path), "dist"))), { mode });
  }
  return Object.keys(metafile.inputs);
}

/** Writes the modules, the guests' scripts and the other files. It may read only the `watched` files. */
export async function buildCode(entries, watched) {
  const files = sources();
  const modules = {
    // Service managers and scripts name the command by the path that it was released with.
    entryPoints: [...entries, { in: "runtime/tools/cli/main.ts", out: "runtime/cli/main" }],
    platform: "node",
    format: "esm",
    packages: "external",
    splitting: true,
    chunkNames: "runtime/chunks/[name]-[hash]",
    plugins: [keepModuleUrls],
  };
  // Code that runs inside a sandbox has no module loader, so each such file becomes one script.
  const guests = { format: "iife", globalName: "guest" };
  // A JavaScript sandbox parses and keeps each byte. Names stay, since users see those of classes and functions.
  const small = { ...guests, minifySyntax: true, minifyWhitespace: true };
  const parts = {
    ...small,
    entryPoints: files.filter(isPart),
    legalComments: "none",
    // A part runs inside `with`, where QuickJS fails to compile `name?.()`.
    supported: { "optional-chain": false },
    plugins: [sandboxBuiltIns],
  };
  await Promise.all([
    bundle(modules, watched),
    bundle(
      { ...guests, entryPoints: files.filter((file) => isGuest(file) && !isPart(file) && file !== GLUE) },
      watched,
    ),
    bundle({ ...small, entryPoints: [GLUE] }, watched),
    bundle(parts, watched).then(writeNotices),
    ...files.filter((file) => !isCode(file)).map((file) => cp(file, join("dist", file))),
  ]);
}
