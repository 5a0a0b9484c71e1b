import { lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { decodeText } from "../contribution/text.js";
import { check } from "../domain/check.js";
import { messageOf } from "../errors/exceptions.js";
import { printable } from "../monitor/printable.js";
import { formatProblem } from "../monitor/problem.js";
import { NOTICE } from "../typings/names.js";
import { typingsOf } from "../typings/typings.js";
import { toOptions, type CheckFlags } from "./flags.js";
import { FAILURE, print, SUCCESS, warn } from "./terminal.js";

export interface TypesFlags extends CheckFlags {
  readonly out?: string;
}

export async function types(source: string, flags: TypesFlags): Promise<number> {
  const { problems, assembly, contribution } = await check(source, {
    ...toOptions(flags),
    externals: flags.services,
    skipsEngines: true,
  });
  const errors = problems.filter(({ severity }) => severity === "error");
  for (const error of errors) warn(formatProblem(error));
  if (assembly === undefined || errors.some(({ messageId }) => !flags.tolerate?.includes(messageId))) {
    warn("Nothing was written. If a target is a service of the host, name it with --services.");
    return FAILURE;
  }
  const folder = flags.out ?? contribution?.directory ?? ".";
  const files = [...(await typingsOf(assembly))].map(([name, text]) => ({ path: join(folder, name), text }));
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
