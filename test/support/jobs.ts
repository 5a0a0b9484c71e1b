import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { component, composite } from "./domain.js";

/** Calls `run` in a script of `folder`, as an untrusted contribution under the default limits. */
export async function inSandbox(domain, folder, file) {
  const path = join(folder, "job.composite");
  writeFileSync(path, composite(component("Job", file)));
  const tenant = await domain.addContribution(path, { trust: "untrusted" });
  onTestFinished(() => tenant.remove());
  return tenant.getService("Job").run();
}
