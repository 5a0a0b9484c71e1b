import { readContract } from "../contract/read-contract.js";
import { readReferenceContracts } from "../contract/reference-contracts.js";
import type { Outcome } from "../diagnostic.js";
import { introspect } from "../introspection/introspect.js";
import { bundle } from "./bundle.js";
import type { Files } from "./files.js";
import type { Job } from "./job.js";

export function runJob(job: Job, files: Files): Promise<Outcome<unknown>> {
  if (job.kind === "contract") return readContract(job, files);
  if (job.kind === "signatures") return readReferenceContracts(job, files);
  return job.kind === "bundle" ? bundle(job, files) : introspect(job, files);
}
