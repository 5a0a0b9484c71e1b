// Reads Pyodide's numbers from its JavaScript, and checks what the runtime assumes about that.
import { readFileSync } from "node:fs";
import { parse } from "@babel/parser";
import { traverseFast } from "@babel/types";
import { installedBuild, only, pathIn, verify } from "./inspect.js";

const PACKAGE = "pyodide";
const GLUE = "pyodide.asm.mjs";
const ERRORS = [
  "EACCES",
  "EDQUOT",
  "EINVAL",
  "EIO",
  "EMFILE",
  "ENAMETOOLONG",
  "ENOENT",
  "ENOSPC",
  "ENOSYS",
  "ESTALE",
];
const MODULE_SYNTAX = ["import(", "import.meta.url", "export default"];

export function describePyodide() {
  const glue = readFileSync(pathIn(PACKAGE, GLUE), "utf8");
  verifyModuleSyntax(glue);
  const numberIn = (text, what, pattern) => Number(only(what, [...text.matchAll(pattern)])[1]);
  const [codes] = only("the table of error numbers", [...glue.matchAll(/ERRNO_CODES=\{E[^}]+/g)]);
  const [localTime] = only("localtime", [
    ...glue.matchAll(/function __localtime_js\(.+?__localtime_js\.sig/g),
  ]);
  return {
    package: PACKAGE,
    builds: [installedBuild(PACKAGE, ["pyodide.asm.wasm", GLUE, "python_stdlib.zip"])],
    errno: Object.fromEntries(
      ERRORS.map((name) => [name, numberIn(codes, name, new RegExp(`\\b${name}:(\\d+)`, "g"))]),
    ),
    timeFields: {
      TM_ISDST: numberIn(localTime, "tm_isdst", /\+(\d+)[>\d]+\]=dst\b/g) / 4,
      TM_GMTOFF: numberIn(localTime, "tm_gmtoff", /\+(\d+)[>\d]+\]=-\(date\.getTimezoneOffset/g) / 4,
    },
    handleFields: {
      FLAGS: numberIn(glue, "a library's flags", /flags=HEAP32\[handle\+(\d+)/g),
      FILE_DATA: numberIn(glue, "a library's bytes", /data=HEAPU32\[handle\+(\d+)/g),
      NAME: numberIn(glue, "a library's name", /filename=UTF8ToString\(handle\+(\d+)\);var flags/g),
    },
  };
}

/** The runtime replaces module syntax as text, and would miss another spelling. The parser misses none. */
function verifyModuleSyntax(glue) {
  traverseFast(parse(glue, { sourceType: "module" }), ({ type, start, meta }) => {
    if (!/^(Import|Export)/.test(type) && meta?.name !== "import") return;
    const text = glue.slice(start, start + 30);
    verify(
      `"${text}" starts with one of ${MODULE_SYNTAX.join(", ")}`,
      MODULE_SYNTAX.some((form) => text.startsWith(form)),
    );
  });
}
