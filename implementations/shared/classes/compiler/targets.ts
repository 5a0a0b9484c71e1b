import { resolve } from "node:path";
import { isInSandbox } from "../sources/browser-builds.js";
import type { Resolver } from "../sources/resolver.js";
import { isCode, isInPackage } from "../syntax.js";
import type { Obstacle } from "./import-problems.js";
import type { Bundling } from "./job.js";
import { spiPath } from "./own-modules.js";

/** What an import leads to. "native" is left to Node, or to the sandbox's copy of Node's module. */
export type Target =
  | { readonly kind: "file"; readonly path: string }
  | { readonly kind: "native"; readonly name: string }
  | { readonly kind: "api" | "empty" }
  | { readonly kind: "none"; readonly obstacle: Obstacle };

const none = (obstacle: Obstacle): Target => ({ kind: "none", obstacle });

export async function targetOf(
  job: Bundling,
  resolver: Resolver,
  { specifier, importer, isRequire }: { specifier: string; importer: string; isRequire: boolean },
): Promise<Target> {
  const isNode = job.platform === "node";
  if (specifier === "pienza") return { kind: "api" };
  if (specifier === "pienza/spi") return isNode ? { kind: "native", name: spiPath() } : none("builtin");
  const found = await resolver.resolve(specifier, importer, isRequire);
  if (found === "empty") return { kind: "empty" };
  if (found === "builtin") {
    const name = `node:${specifier.replace(/^node:/, "")}`;
    // A package gets a stand-in for what a sandbox lacks, which has `createRequire`.
    const isGiven = isNode || isInSandbox(name) || isInPackage(importer) || name === "node:module";
    return isGiven ? { kind: "native", name } : none("builtin");
  }
  if (found === "missing" && !isNode && (await resolver.isBuildOfAddon(specifier, importer))) {
    return none("native");
  }
  if (typeof found === "string") return none(found);
  const { path } = found;
  if (isCode(path) || /\.(json|txt)$/.test(path)) return { kind: "file", path };
  if (!path.endsWith(".node")) return none("unsupported");
  if (!isNode) return none("native");
  return job.directory === undefined
    ? none("unsupported")
    : { kind: "native", name: resolve(job.directory, path) };
}
