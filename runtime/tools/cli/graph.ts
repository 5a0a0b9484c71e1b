import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { messageOf } from "../../core/errors/exceptions.js";
import { describe } from "../diagram/describe.js";
import { toMermaid } from "../diagram/mermaid.js";
import { toSvg } from "../diagram/svg.js";
import type { CheckFlags } from "./flags.js";
import { showWhileBusy } from "./progress.js";
import { readAssembly } from "./read-assembly.js";
import { FAILURE, print, SUCCESS, USAGE, warn } from "./terminal.js";

export interface GraphFlags extends CheckFlags {
  readonly out?: string;
  readonly format?: "svg" | "mermaid";
}

export async function graph(source: string, flags: GraphFlags): Promise<number> {
  const { out, format = /\.(mmd|mermaid)$/i.test(out ?? "") ? "mermaid" : "svg" } = flags;
  if (out !== undefined && /\.(composite|zip|jar|png|jpe?g|pdf)$/i.test(out)) {
    warn(`pienza: A diagram is SVG or Mermaid, which ${out} is not. Name a .svg or .mmd file.`);
    return USAGE;
  }
  const hint = flags.xmlOnly ? "" : " --xml-only draws without the code.";
  const read = await readAssembly(source, flags, `Nothing was drawn.${hint}`);
  if (read === undefined) return FAILURE;
  const diagram = describe(read.assembly);
  const text = format === "svg" ? await showWhileBusy("Drawing", () => toSvg(diagram)) : toMermaid(diagram);
  if (out === undefined || out === "-") {
    print(text);
    return SUCCESS;
  }
  try {
    await mkdir(dirname(out), { recursive: true });
    await writeFile(out, `${text}\n`);
    return SUCCESS;
  } catch (error) {
    warn(`pienza: The diagram could not be written: ${messageOf(error)}`);
    return FAILURE;
  }
}
