import type { Diagnostic } from "../diagnostic.js";
import { NEEDS_NODE } from "./modules/contract.js";

export type Complaint = Pick<Diagnostic, "messageId" | "message" | "remedy">;

export type Obstacle = "builtin" | "native" | "missing" | "refused" | "unsupported";

export function complaintAbout(obstacle: Obstacle, specifier: string, isScript: boolean): Complaint {
  const component = isScript ? "TypeScript component" : "component";
  const elsewhere = `a reference to a host service, or give a trusted ${component} mode="worker".`;
  const [messageId, message, remedy] = (
    {
      builtin: ["BuiltInInSandbox", `"${specifier}" ${NEEDS_NODE}`, `Reach it through ${elsewhere}`],
      native: [
        "NativeCodeInSandbox",
        `"${specifier}" is native code, which a sandbox cannot run.`,
        `Use a pure JavaScript package, reach it through ${elsewhere}`,
      ],
      missing: [
        "ImportNotFound",
        `Cannot find the module "${specifier}".`,
        specifier.startsWith(".")
          ? "Correct the path."
          : "Install the package in the contribution's node_modules.",
      ],
      refused: [
        "PathOutsideContribution",
        `The import "${specifier}" leads out of the contribution.`,
        "Put the file inside the contribution.",
      ],
      unsupported: [
        "UnsupportedImport",
        `"${specifier}" cannot be imported.`,
        "Import only TypeScript, JavaScript, .json and .txt files.",
      ],
    } as const
  )[obstacle];
  return { messageId, message, remedy };
}

export const textOf = ({ message, remedy }: Complaint): string => `${message} ${remedy}`;
