import { writeFile } from "node:fs/promises";
import { describe } from "../diagram/describe.js";
import { toMermaid } from "../diagram/mermaid.js";
import { toSvg } from "../diagram/svg.js";
import { check } from "../domain/check.js";
import { messageOf } from "../errors/exceptions.js";
import { formatProblem } from "../monitor/problem.js";
import { toOptions, type CheckFlags } from "./flags.js";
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
  const { problems, assembly } = await check(source, {
    ...toOptions(flags),
    externals: flags.services,
    isXmlOnly: flags.xmlOnly,
    skipsEngines: true,
  });
  const errors = problems.filter(({ severity }) => severity === "error");
  for (const error of errors) warn(formatProblem(error));
  if (assembly === undefined) return FAILURE;
  if (errors.some(({ messageId }) => !flags.tolerate?.includes(messageId))) {
    warn("Nothing was drawn. --services names the host's services, and --xml-only draws without the code.");
    return FAILURE;
  }
  const diagram = describe(assembly);
  const text = format === "svg" ? await toSvg(diagram) : toMermaid(diagram);
  if (out === undefined) {
    print(text);
    return SUCCESS;
  }
  try {
    await writeFile(out, `${text}\n`);
    return SUCCESS;
  } catch (error) {
    warn(`pienza: The diagram could not be written: ${messageOf(error)}`);
    return FAILURE;
  }
}
