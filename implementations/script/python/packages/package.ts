import { existsSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { leavesRoot, namesIn } from "../../../../runtime/internal/packages.js";
import { WHEEL_PLATFORM } from "../platform.js";
import { lineOf, normalizeName, parseRequirement, type Requirement } from "./requirement.js";

/** An unpacked wheel. */
export interface Package {
  readonly name: string;
  readonly version: string;
  readonly folder: string;
  /** The name of its `.dist-info` folder. */
  readonly info: string;
  /** By path in the folder, each with the hash and size that RECORD gives it. */
  readonly files: ReadonlyMap<string, string>;
  readonly tags: readonly string[];
  /** Normalised. */
  readonly extras: readonly string[];
  /** Whether it is another platform's wheel, less the native code. */
  readonly isStripped: boolean;
  /** What the user asked for, if it is not just a dependency. */
  readonly requests: readonly Requirement[];
}

/** Pienza's own notes, in the `.dist-info` folder. */
export const NOTES = "pienza.json";

interface Notes {
  readonly requests?: string[];
  readonly isStripped?: boolean;
}

const NATIVE = /\.so(\.\d+)*$/;
const RECORD_ROW = /^(?:"((?:[^"]|"")+)"|([^,]+)),(.*)$/;
const PURE_TAG = /-none-any$/;

const textOf = (path: string) => (existsSync(path) ? readFileSync(path, "utf8") : "");
const fieldsOf = (text: string, name: string) =>
  [...text.matchAll(new RegExp(`^${name}: *(\\S+)`, "gim"))].map(([, value = ""]) => value);

function readRecord(text: string): Map<string, string> {
  const files = new Map<string, string>();
  for (const row of text.split(/[\r\n]+/)) {
    const [, quoted, plain, digest = ""] = RECORD_ROW.exec(row) ?? [];
    const path = (quoted?.replaceAll('""', '"') ?? plain)?.replaceAll("\\", "/");
    if (path !== undefined && !leavesRoot(path)) files.set(posix.normalize(path), digest);
  }
  return files;
}

export const recordOf = (files: ReadonlyMap<string, string>): string =>
  [...files]
    .map(([path, digest]) => `${/[",]/.test(path) ? `"${path.replaceAll('"', '""')}"` : path},${digest}\n`)
    .sort()
    .join("");

function readNotes(path: string): Pick<Package, "requests" | "isStripped"> {
  try {
    const { requests = [], isStripped = false } = JSON.parse(textOf(path).trim() || "{}") as Notes;
    return { requests: requests.map((line) => parseRequirement(line)), isStripped };
  } catch (error) {
    throw new Error(`${path} is damaged. Delete it.`, { cause: error });
  }
}

export const notesOf = ({ requests, isStripped }: Package): string =>
  `${JSON.stringify({ requests: requests.map(lineOf), isStripped } satisfies Notes)}\n`;

export function readPackages(folder: string): Package[] {
  return namesIn(folder)
    .filter((info) => info.endsWith(".dist-info"))
    .flatMap((info) => {
      const read = (file: string) => textOf(join(folder, info, file));
      const metadata = read("METADATA");
      const [[name], [version]] = [fieldsOf(metadata, "Name"), fieldsOf(metadata, "Version")];
      if (name === undefined || version === undefined) return [];
      const [files, tags] = [readRecord(read("RECORD")), fieldsOf(read("WHEEL"), "Tag")];
      const notes = readNotes(join(folder, info, NOTES));
      const extras = fieldsOf(metadata, "Provides-Extra").map(normalizeName);
      return { name: normalizeName(name), version, folder, info, files, tags, extras, ...notes };
    });
}

/** Whether it is whole, and the sandbox can run it. */
export function isUsable({ folder, files, tags, isStripped }: Package): boolean {
  const fits = isStripped || tags.some((tag) => PURE_TAG.test(tag) || tag.endsWith(WHEEL_PLATFORM));
  const isThere = (path: string) => /^bin\/|\.pyc$/.test(path) || existsSync(join(folder, path));
  return fits && files.size > 0 && [...files.keys()].every(isThere);
}

export function withoutNativeCode(whole: Package): Package {
  if (whole.tags.some((tag) => PURE_TAG.test(tag))) return whole;
  return {
    ...whole,
    isStripped: true,
    files: new Map([...whole.files].filter(([path]) => !NATIVE.test(path))),
  };
}

export const labelOf = ({ name, version }: Package): string => `${name} ${version}`;
