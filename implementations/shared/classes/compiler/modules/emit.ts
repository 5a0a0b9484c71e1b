import { readFile } from "node:fs/promises";
import { builtinModules } from "node:module";
import type { Verbatim } from "../../../javascript/source-map.js";
import type { Bundling } from "../job.js";
import { fileNameOf } from "../own-modules.js";
import { LOADER, PARAMETERS } from "./contract.js";
import type { Row } from "./table.js";

const quote = (value: unknown) => JSON.stringify(value);

let loader: Promise<string> | undefined;

/** Adds two arguments to the call that `code` leaves open: the loader, if it is used, and the files that it runs. */
export async function withLoader(
  code: string,
  rows: readonly Row[],
  job: Bundling,
): Promise<{ source: string; verbatim: Verbatim[] }> {
  if (!code.includes(`${LOADER}.`)) return { source: code, verbatim: [] };
  loader ??= readFile(new URL("./loader.guest.js", import.meta.url), "utf8");
  const isNode = job.platform === "node";
  const parts: string[] = [];
  const verbatim: Verbatim[] = [];
  let line = 1;
  const write = (text: string) => {
    parts.push(text);
    // V8 counts two characters as ends of lines that QuickJS does not.
    line += text.match(isNode ? /[\n\u2028\u2029]/g : /\n/g)?.length ?? 0;
  };
  const builtIns = builtinModules.filter((name) => /^[a-z][\w/]*$/.test(name));
  const native = `{ require, isOnDisk: ${job.directory !== undefined}, globals: __pienzaGlobals }`;
  const loading = `guest.createLoader(table, linker, ${isNode ? `[], ${native}` : quote(builtIns)})`;
  write(`${code}, (table, linker) => {\n${await loader}\nreturn ${loading};\n}, {`);
  for (const { path, links, code } of [...rows].sort((a, b) => (a.path < b.path ? -1 : 1))) {
    write(`\n${quote(fileNameOf(path, job.directory))}: [${quote(Object.fromEntries(links))}`);
    if (code !== undefined && path.endsWith(".json")) write(`, ${quote(code)}`);
    else if (code !== undefined) {
      // A script may await, and may declare any of the parameters' names.
      const isScript = job.kind === "script" && path === job.path;
      write(
        `, function (${[...PARAMETERS, "__pienza", LOADER].join(", ")}) {${isScript ? " return (async function () {" : ""}\n`,
      );
      const first = line;
      write(code);
      verbatim.push([path, first, line]);
      write(isScript ? "\n}).call(this); }" : "\n}");
    }
    write("],");
  }
  write("\n}");
  return { source: parts.join(""), verbatim };
}
