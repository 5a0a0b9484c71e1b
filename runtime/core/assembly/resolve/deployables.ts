import type { Location } from "../../monitor/problem.js";
import type { Context } from "../context.js";
import type { Library } from "../library.js";
import { compositesOf, type CompositeFile, type CompositeFinder } from "./composite-finder.js";

const DEPLOYABLES_FOLDER = "META-INF/sca-deployables/";
const MAX_NAMED = 10;

/** The composites to run, where the source does not name one. Undefined after reporting why there are none. */
export function findDeployables(
  library: Library,
  source: Location,
  finder: CompositeFinder,
  { monitor }: Context,
): CompositeFile[] | undefined {
  const { isSound, deployables, exports } = library.manifest;
  if (!isSound) return undefined;
  const composites = compositesOf(library);
  const filesOf = (paths: readonly string[]) => paths.map((path) => ({ library, path }));
  const implied = composites.filter((path) => path.startsWith(DEPLOYABLES_FOLDER));
  if (deployables.length > 0 || implied.length > 0) {
    const declared = deployables.flatMap(
      (element) => finder.find(element, "composite", { library, path: "" }, "DeployableNotFound") ?? [],
    );
    const files = [...declared, ...filesOf(implied)];
    return files.length > 0 ? files : undefined;
  }
  // It is there for others to import from.
  if (exports.length > 0) return [];
  const topLevel = composites.filter((path) => !path.includes("/"));
  const candidates = topLevel.length > 0 ? topLevel : composites;
  const outermost = candidates.length > 1 ? finder.withoutParts(library, candidates) : candidates;
  if (outermost.length === 1) return filesOf(outermost);
  if (candidates.length === 0) {
    monitor.error("NoDeployableComposite", source, "There is no .composite file here.", "Add one.");
  } else {
    monitor.error(
      "AmbiguousDeployable",
      source,
      `There are ${candidates.length} composites, and none is declared deployable: ${candidates.slice(0, MAX_NAMED).join(", ")}.`,
      'Name the file to run, or add <deployable composite="..."/> to META-INF/sca-contribution.xml.',
    );
  }
  return undefined;
}
