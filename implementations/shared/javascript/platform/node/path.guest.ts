import type { FormatInputPathObject } from "node:path";
import { ask } from "../kit.js";
import { isObject } from "../objects.js";
import { checkType, wrongType } from "./errors.js";
import { unavailable } from "./exports.js";

function pathsOf(isWindows: boolean) {
  const sep = isWindows ? "\\" : "/";
  const call = (method: string, ...paths: unknown[]) => {
    for (const path of paths) checkType(path, "path", "string");
    return ask("path.call", isWindows, method, paths);
  };
  return {
    resolve: (...paths: unknown[]) => call("resolve", ...paths),
    normalize: (path: unknown) => call("normalize", path),
    isAbsolute: (path: unknown) => call("isAbsolute", path),
    join: (...paths: unknown[]) => call("join", ...paths),
    relative: (from: unknown, to: unknown) => call("relative", from, to),
    toNamespacedPath: (path: unknown) =>
      isWindows && typeof path === "string" && path !== "" ? call("toNamespacedPath", path) : path,
    dirname: (path: unknown) => call("dirname", path),
    basename: (path: unknown, suffix: unknown = "") => call("basename", path, suffix),
    extname: (path: unknown) => call("extname", path),
    parse: (path: unknown) => call("parse", path),
    format(parts: unknown): string {
      if (!isObject(parts)) throw wrongType("pathObject", "of type object", parts);
      const { root, dir, base, name, ext } = parts as FormatInputPathObject;
      const folder = dir || root || "";
      const file = base || `${name || ""}${ext && !ext.startsWith(".") ? "." : ""}${ext || ""}`;
      return `${folder}${folder === "" || folder === root ? "" : sep}${file}`;
    },
    ...unavailable("path", "matchesGlob"),
    sep,
    delimiter: isWindows ? ";" : ":",
  };
}

export const posix = pathsOf(false);
export const win32 = pathsOf(true);
for (const paths of [posix, win32]) Object.assign(paths, { win32, posix });
