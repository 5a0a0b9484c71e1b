import { readContract } from "../contract/read-contract.js";
import { readReferenceContracts } from "../contract/reference-contracts.js";
import type { Outcome } from "../diagnostic.js";
import { introspect } from "../introspection/introspect.js";
import type { Files } from "../sources/files.js";
import type { Job } from "./job.js";
import { compileScript } from "./script.js";

export async function runJob(job: Job, files: Files): Promise<Outcome<unknown>> {
  if (job.kind === "contract") return readContract(job, files);
  if (job.kind === "signatures") return readReferenceContracts(job, files);
  if (job.kind === "script") return compileScript(job, files);
  return job.kind === "bundle" ? (await import("./bundle.js")).bundle(job, files) : introspect(job, files);
}
