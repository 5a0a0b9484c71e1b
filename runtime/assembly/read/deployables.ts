import { posix } from "node:path";
import { Documents } from "../../contribution/documents.js";
import { MANIFESTS } from "../../contribution/source.js";
import { ProblemLog } from "../../monitor/monitor.js";
import type { Location } from "../../monitor/problem.js";
import { rationedSuggestions } from "../../monitor/suggest.js";
import { expandName, splitName, tagOf, type XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import { childrenOf, readRoot, reportFeature } from "./vocabulary.js";

const DEPLOYABLES_FOLDER = "META-INF/sca-deployables/";
const MAX_NAMED = 10;

/** The paths of the composites to run, where the source does not name one. Empty after reporting why. */
export function findDeployables(source: Location, context: Context): string[] {
  const { documents, monitor } = context;
  const composites = documents.contribution.list().filter((path) => path.endsWith(".composite"));
  const declared: XmlElement[] = [];
  for (const path of MANIFESTS) {
    const found = documents.locate([path], "", source);
    if (found === "missing") continue;
    const manifest = found === "refused" ? undefined : readRoot(path, "contribution", context);
    if (manifest === undefined) return [];
    for (const deployable of readManifest(manifest, context)) declared.push(deployable);
  }
  const implied = composites.filter((path) => path.startsWith(DEPLOYABLES_FOLDER));
  if (declared.length > 0 || implied.length > 0) {
    const index = new CompositeIndex(composites, context);
    return [...new Set([...declared.flatMap((element) => index.find(element) ?? []), ...implied])];
  }
  const topLevel = composites.filter((path) => !path.includes("/"));
  const candidates = topLevel.length > 0 ? topLevel : composites;
  if (candidates.length === 1) return candidates;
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
  return [];
}

function readManifest(manifest: XmlElement, context: Context): XmlElement[] {
  const kinds = [
    "deployable",
    ...["import", "export"].flatMap((kind) => [kind, `${kind}.java`, `${kind}.resource`]),
  ];
  const { deployable = [] } = childrenOf(manifest, kinds, context);
  for (const child of manifest.children) {
    if (/^import\b/.test(child.name)) {
      reportFeature(
        context,
        child.location,
        "Importing from another contribution is",
        "Copy the files into this one.",
      );
    } else if (/^export\b/.test(child.name)) {
      const message = `${tagOf(child)} has no effect: contributions cannot import from one another.`;
      context.monitor.warning("UnsupportedFeature", child.location, message, "Remove it.");
    }
  }
  return deployable;
}

interface Header {
  readonly path: string;
  readonly namespace: string;
}

/** Finds composites by QName, reading no more of them than it must. */
class CompositeIndex {
  private readonly headers = new Map<string, Header[]>();
  private readonly unread: Set<string>;
  private readonly byFileName: ReadonlyMap<string, string>;
  /** A faulty composite matters only if it may be the one that is wanted. */
  private readonly faults = new ProblemLog();
  private readonly documents: Documents;
  private readonly suggest = rationedSuggestions(() => [...this.headers.keys()]);

  constructor(
    paths: readonly string[],
    private readonly context: Context,
  ) {
    this.unread = new Set(paths);
    this.byFileName = new Map(paths.map((path) => [posix.basename(path, ".composite"), path]));
    this.documents = new Documents(context.documents.contribution, context.limits, this.faults);
  }

  /** Undefined after reporting why the `deployable` element names no composite. */
  find(deployable: XmlElement): string | undefined {
    const { monitor } = this.context;
    const written = deployable.attributes.get("composite")?.trim();
    if (!written) {
      const remedy = 'Add composite="prefix:Name".';
      monitor.error(
        "AttributeCompositeMissing",
        deployable.location,
        "The deployable names no composite.",
        remedy,
      );
      return undefined;
    }
    const [prefix, name] = splitName(written);
    const namespace = expandName(deployable, written)?.namespace;
    const match = () => this.headers.get(name)?.find((header) => header.namespace === namespace);
    this.read(this.byFileName.get(name));
    for (const path of this.unread) {
      if (match()) break;
      this.read(path);
    }
    const [namesake, another] = this.headers.get(name) ?? [];
    const found = match() ?? (prefix === "" && another === undefined ? namesake : undefined);
    if (found) return found.path;
    for (const fault of this.faults.problems.splice(0)) monitor.problem(fault);
    const remedy = namesake
      ? `Write it with a prefix that stands for "${namesake.namespace}", the targetNamespace of ${namesake.path}.`
      : this.suggest(name);
    monitor.error("DeployableNotFound", deployable.location, `There is no composite "${written}".`, remedy);
    return undefined;
  }

  private read(path: string | undefined): void {
    if (path === undefined || !this.unread.delete(path)) return;
    const attributes = this.documents.readXml(path)?.attributes;
    const name = attributes?.get("name")?.trim();
    if (name === undefined) return;
    const header = { path, namespace: attributes?.get("targetNamespace")?.trim() ?? "" };
    if (this.headers.get(name)?.push(header) === undefined) this.headers.set(name, [header]);
  }
}
