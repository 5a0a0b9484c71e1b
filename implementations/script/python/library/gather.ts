import { append, cached } from "../../../../runtime/internal/engines.js";
import type { ResolveContext } from "../../../../runtime/spi.js";
import type { Script } from "../../../shared/sandbox/script.js";
import { searchFolders } from "../../library.js";
import type { LibraryFiles } from "../code.js";
import { installedIn } from "./folders.js";
import { importedNames } from "./imports.js";
import { OwnFiles } from "./own-files.js";
import { remedyFor } from "./platforms.js";
import type { Site } from "./site.js";
import { mayProvide, wheelsOf, type Wheels } from "./wheels.js";

const NEEDS_FILES = /\b(__file__|__import__|exec|eval)\b/;
const MOST_FAULTS_SHOWN = 3;

/** The scripts of a contribution share what is found in its folders. */
const found = new WeakMap<object, Map<string, ReturnType<typeof installedIn>>>();

/** Warns of each wheel that cannot be used. Throws the fault of one that seems to hold a `missing` module. */
function reportFaults(
  { faults }: Wheels,
  missing: string[],
  { monitor, contribution }: ResolveContext,
): string[] {
  for (const [path, fault] of faults) if (missing.some((name) => mayProvide(path, name))) throw fault;
  for (const [path, { messageId, message, remedy }] of faults)
    monitor.warning(messageId, { file: contribution.display(path) }, message, remedy);
  return [...faults.values()]
    .slice(0, MOST_FAULTS_SHOWN)
    .map(({ message, remedy }) => `${message} ${remedy}`);
}

/** Only a warning, since many such packages have Python code to fall back on. */
function reportPlatforms(sites: readonly Site[], { monitor, contribution }: ResolveContext): void {
  for (const from of new Set(sites.flatMap((site) => [...site.foreignModules.values()]))) {
    if (from === undefined) continue;
    const platform = from.platforms.find((each) => each !== "any") ?? "another platform";
    const message = `"${from.path}" was built for ${platform}, so a sandbox cannot load its compiled modules.`;
    monitor.warning(
      "WheelForAnotherPlatform",
      { file: contribution.display(from.path) },
      message,
      remedyFor(from),
    );
  }
}

/**
 * Takes the user's modules that the script imports, directly or not. Gives the installed packages among
 * those imports, as far as they fit in `mostRead` bytes. Such a package may need a module that was copied in by hand.
 */
function followImports(
  direct: ReadonlySet<string>,
  own: OwnFiles,
  sites: readonly Site[],
  mostRead: number,
): Map<Site, string[]> {
  const wanted = new Set(direct);
  const packages = new Map<Site, string[]>();
  let left = mostRead;
  for (const name of wanted) {
    for (const imported of own.take(name)) wanted.add(imported);
    for (const site of sites) {
      const size = site.sizeOf(name);
      if (size === 0 || size > left) continue;
      left -= size;
      append(packages, site, name);
      for (const imported of site.importsOf(name)) wanted.add(imported);
    }
  }
  return packages;
}

/** Every installed package, and those of the user's own files that a script imports or reads. Rejects with PathRefusal. */
export async function gatherLibrary(script: Script, context: ResolveContext): Promise<LibraryFiles> {
  const direct = importedNames(script.text);
  if (direct.size === 0 && !NEEDS_FILES.test(script.text))
    return { library: { roots: [], foreignModules: [], faults: [] }, files: new Map(), installed: [] };
  const { contribution, limits } = context;
  const folders = searchFolders(script, ["lib", "vendor"]);
  const wheels = await wheelsOf(context);
  const known = cached(found, contribution, () => new Map<string, ReturnType<typeof installedIn>>());
  const unpacked = folders.flatMap((root) => cached(known, root, () => installedIn(root, context)) ?? []);
  const sites = [...unpacked.map(({ site }) => site), ...wheels.sites];
  const own = new OwnFiles(script, folders, new Set(unpacked.flatMap(({ paths }) => paths)), context);
  // A host may delete or replace a folder once it has loaded, so what is small enough does not wait to be opened.
  const pinned = [...followImports(direct, own, sites, limits.sourceSize)].flatMap(([site, names]) => {
    const store = site.pin(names);
    return store ? [{ root: site.root, store }] : [];
  });
  own.takeNamedFiles();
  // Only the script's own imports, as a package often tries for a module that it can do without.
  const missing = [...direct].filter(
    (name) => !own.provides(name) && !sites.some((site) => site.provides(name)),
  );
  reportPlatforms(sites, context);
  const computed = own.forComputedImports();
  const mounted = computed ? [...sites, computed] : sites;
  const places = [...own.files.keys(), ...sites.map(({ root }) => root)];
  const foreign = [own, ...mounted].flatMap(({ foreignModules }) => [...foreignModules]);
  return {
    library: {
      roots: [
        ...folders.filter((root) => computed ?? places.some((place) => place.startsWith(root))),
        ...wheels.sites.map(({ root }) => root),
      ],
      foreignModules: foreign.map(([name, from]) => [name, remedyFor(from)]),
      faults: reportFaults(wheels, missing, context),
    },
    files: own.files,
    installed: [...pinned, ...mounted].map(({ root, store }) => [root, store]),
  };
}
