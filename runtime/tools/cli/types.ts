import { lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { decodeText } from "../../core/contribution/text.js";
import { messageOf } from "../../core/errors/exceptions.js";
import { printable } from "../../core/monitor/printable.js";
import { NOTICE } from "../typings/names.js";
import { typingsOf } from "../typings/typings.js";
import type { CheckFlags } from "./flags.js";
import { readAssembly } from "./read-assembly.js";
import { FAILURE, print, SUCCESS, warn } from "./terminal.js";

export interface TypesFlags extends CheckFlags {
  readonly out?: string;
  readonly added?: boolean;
}

export async function types(source: string, flags: TypesFlags): Promise<number> {
  const read = await readAssembly(source, flags, "Nothing was written.");
  if (read === undefined) return FAILURE;
  const { assembly, contribution } = read;
  const folder = flags.out ?? contribution?.directory ?? ".";
  const files = [...(await typingsOf(assembly, flags.added))].map(([name, text]) => ({
    path: join(folder, name),
    text,
  }));
  try {
    const foreign = files.find(({ path }) => !mayReplace(path));
    if (foreign) throw new Error(`${foreign.path} is not from this command. Move it, or use --out.`);
    mkdirSync(folder, { recursive: true });
    for (const { path, text } of files) {
      writeFileSync(path, text);
      print(printable(relative(".", path)));
    }
    return SUCCESS;
  } catch (error) {
    warn(printable(`pienza: The typings could not be written: ${messageOf(error)}`));
    return FAILURE;
  }
}

/** A link does not count as ours, since it could lead out of the folder. */
function mayReplace(path: string): boolean {
  const entry = lstatSync(path, { throwIfNoEntry: false });
  return entry === undefined || (entry.isFile() && decodeText(readFileSync(path)).includes(NOTICE));
}
