import { files } from "../contract/subjects.js";
import { runProgram } from "../support/child.js";
import { component, source } from "../support/domain.js";

export const MiB = 2 ** 20;

/** A host that allocates without bound dies here rather than taking the machine with it. */
const CAPPED = { flags: ["--max-old-space-size=256", "--expose-gc"] };

/** Runs `program` in a process of its own. Its `input` has one component, Subject. */
export function runOnSubject(program, file, isolate) {
  const references = { relay: "Subject", host: "Subject" };
  return runProgram(program, source([component("Subject", file, { references, isolate })], files), CAPPED);
}
