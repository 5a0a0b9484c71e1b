import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { decodeText } from "../../../../runtime/internal/packages.js";
import { messageOf } from "../../../../runtime/spi.js";
import { BUILD_IT_YOURSELF, parseRequirement, urlOf, type Requirement } from "./requirement.js";

export interface Wanted {
  readonly requirements: Requirement[];
  readonly constraints: Requirement[];
  /** Lines that tell the installer where to look. */
  readonly settings: string[];
  allowsPreReleases: boolean;
}

const OPTION = /^(--[\w-]+|-\w)[ =]*["']?(.*?)["']?$/;
const HASH = /\s+--hash[ =](\w+:[0-9a-f]+)/gi;
const INDEX_OPTIONS = ["-i", "--index-url", "--extra-index-url", "--no-index", "--trusted-host"];
/** They ask for what is done anyway. */
const NEEDLESS_OPTIONS = ["--only-binary", "--prefer-binary", "--require-hashes"];

class LocatedError extends Error {}

/** Each line with its number, without comments, and joined to those that continue it. */
function logicalLines(text: string): [number, string][] {
  const lines: [number, string][] = [];
  let open: [number, string] | undefined;
  for (const [index, raw] of text.split("\n").entries()) {
    const line = raw.replace(/(^|\s)#.*/, "").trimEnd();
    if (open === undefined) lines.push((open = [index + 1, ""]));
    open[1] += line.replace(/\\$/, "");
    if (!line.endsWith("\\")) open = undefined;
  }
  return lines.filter(([, line]) => line.trim() !== "");
}

/** Read here, since pip and uv differ over encodings, and a line could make either run a build script. */
export function readRequirementsFile(
  file: string,
  wanted: Wanted,
  list = wanted.requirements,
  parents: readonly string[] = [],
): void {
  if (parents.includes(resolve(file))) throw new Error(`${file} includes itself. Remove this line.`);
  let text;
  try {
    text = decodeText(readFileSync(file));
  } catch (error) {
    const remedy = "Name a requirements file in UTF-8 or UTF-16.";
    throw new Error(`${file} cannot be read. ${remedy} ${messageOf(error)}`, { cause: error });
  }
  const folder = dirname(file);
  const include = (path: string, into: Requirement[]) => {
    readRequirementsFile(resolve(folder, path), wanted, into, [...parents, resolve(file)]);
  };
  const read = (line: string) => {
    const [, option, value = ""] = OPTION.exec(line) ?? [];
    if (option === undefined) {
      const hashes = [...line.matchAll(HASH)].map(([, hash = ""]) => hash);
      list.push({ ...parseRequirement(line.replace(HASH, ""), [".", folder]), hashes });
    } else if (option === "-r" || option === "--requirement") include(value, list);
    else if (option === "-c" || option === "--constraint") include(value, wanted.constraints);
    else if (option === "-f" || option === "--find-links")
      wanted.settings.push(`--find-links ${urlOf(value, [folder, "."])}`);
    else if (option === "--pre") wanted.allowsPreReleases = true;
    else if (option === "-e" || option === "--editable")
      throw new Error(`"${value}" is not a wheel. ${BUILD_IT_YOURSELF(value)}`);
    else if (INDEX_OPTIONS.includes(option) && !/^-|[\s\p{Cc}]/u.test(value)) wanted.settings.push(line);
    else if (!NEEDLESS_OPTIONS.includes(option))
      throw new Error(`${option} cannot be used like this. Remove it, or give each option its own line.`);
  };
  for (const [number, line] of logicalLines(text)) {
    try {
      read(line.trim());
    } catch (error) {
      if (error instanceof LocatedError) throw error;
      throw new LocatedError(`${file}:${String(number)}: ${messageOf(error)}`, { cause: error });
    }
  }
}
