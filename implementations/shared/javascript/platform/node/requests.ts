import { isAscii, isUtf8 } from "node:buffer";
import { posix, win32 } from "node:path";
import { domainToASCII, domainToUnicode } from "node:url";
import { parseArgs, type ParseArgsConfig } from "node:util";
import { bytesOf, oneOf, textOf } from "../arguments.js";
import type { Request } from "../contract.js";

const ENCODINGS = ["utf8", "utf16le", "latin1", "ascii", "base64", "base64url", "hex"] as const;
const PATH_METHODS = ["normalize", "isAbsolute", "join", "dirname", "basename", "extname", "parse"] as const;
const LONGEST_DOMAIN = 2048;
const LONGEST_ARGUMENTS = 2 ** 14;
const MOST_PATHS = 1024;
const LONGEST_PATHS = 2 ** 16;

/** Node resolves from the host's working directory unless it meets a root first. On Windows, each drive has its own. */
function resolve(platform: typeof posix, paths: string[]): string {
  return platform.resolve(...(platform === win32 ? ["C:\\", "\\"] : ["/"]), ...paths);
}

export const requests: Record<string, Request> = {
  "buffer.encode": (_, text, encoding) => Buffer.from(textOf(text), oneOf(encoding, ENCODINGS)),
  "buffer.decode": (_, bytes, encoding) => bytesOf(bytes).toString(oneOf(encoding, ENCODINGS)),
  "buffer.byteLength": (_, text, encoding) => Buffer.byteLength(textOf(text), oneOf(encoding, ENCODINGS)),
  "buffer.isUtf8": (_, bytes) => isUtf8(bytesOf(bytes)),
  "buffer.isAscii": (_, bytes) => isAscii(bytesOf(bytes)),
  "node.domainToASCII": (_, domain) => domainToASCII(textOf(domain, LONGEST_DOMAIN)),
  "node.domainToUnicode": (_, domain) => domainToUnicode(textOf(domain, LONGEST_DOMAIN)),
  "node.parseArgs"(_, json) {
    const config = JSON.parse(textOf(json, LONGEST_ARGUMENTS)) as ParseArgsConfig;
    // Without `args`, Node would parse the host's own.
    return parseArgs({ ...config, args: config.args ?? [] });
  },
  "path.call"(_, isWindows, method, list) {
    if (!Array.isArray(list) || list.length > MOST_PATHS)
      throw new RangeError(`There are too many paths. A sandbox allows ${MOST_PATHS} here.`);
    const paths = list.map((path) => textOf(path, LONGEST_PATHS));
    textOf(paths.join(""), LONGEST_PATHS);
    const platform = isWindows === true ? win32 : posix;
    const absolute = (index: number) => resolve(platform, paths.slice(index, index + 1));
    if (method === "resolve") return resolve(platform, paths);
    if (method === "relative") return platform.relative(absolute(0), absolute(1));
    if (method === "toNamespacedPath") return platform.toNamespacedPath(absolute(0));
    return platform[oneOf(method, PATH_METHODS)](...(paths as [string]));
  },
};
