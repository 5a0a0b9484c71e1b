import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
import { leavesRoot } from "../contribution/paths.js";

export const SERVICES = "META-INF/services";
export const OWN_PACKAGE = dirname(createRequire(import.meta.url).resolve("pienza/package.json"));

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

const ancestorsOf = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];

function manifestOf(folder: string): Partial<Record<string, unknown>> {
  try {
    return Object(JSON.parse(readFileSync(join(folder, "package.json"), "utf8"))) as Record<string, unknown>;
  } catch {
    return {};
  }
}

function applicationOf(start: string): string | undefined {
  // A tool that runs from node_modules works for the application that installed it.
  const [outside = start] = (resolve(start) + sep).split(`${sep}node_modules${sep}`);
  return ancestorsOf(resolve(outside)).find(
    (folder) => existsSync(join(folder, "package.json")) || existsSync(join(folder, "node_modules")),
  );
}

/** All in its own node_modules, and those of its dependencies that a workspace keeps further up. */
function packagesOf(application: string): string[] {
  const modules = join(application, "node_modules");
  const own = namesIn(modules).flatMap((name) =>
    name.startsWith("@") ? namesIn(join(modules, name)).map((inner) => `${name}/${inner}`) : [name],
  );
  const { dependencies, devDependencies, optionalDependencies } = manifestOf(application);
  const present = new Set(own);
  const hoisted = [dependencies, devDependencies, optionalDependencies]
    .flatMap((listed) => Object.keys(listed ?? {}))
    .filter((name) => !present.has(name))
    .flatMap(
      (name) =>
        ancestorsOf(application)
          .map((up) => join(up, "node_modules", name))
          .find(existsSync) ?? [],
    );
  return [...own.map((name) => modules + sep + name), ...hoisted];
}

function applicationsOf(isTrusted: boolean, directory?: string): string[] {
  const main = process.argv[1] === undefined ? undefined : dirname(process.argv[1]);
  const starts = isTrusted ? [main, process.cwd(), directory] : [main];
  return [...new Set(starts.flatMap((start) => (start && applicationOf(start)) || []))];
}

const scan = (application: string) =>
  packagesOf(application).filter((folder) => existsSync(`${folder}/${SERVICES}`));

/** Empty in a host program, which may install a package between two domains. */
const keptScans = new Map<string, string[]>();

/** For the command line, which needs the packages for its flags: their domain will not search for them again. */
export function scanPackagesOnce(): string[] {
  for (const application of applicationsOf(true)) keptScans.set(application, scan(application));
  return extensionPackages(true);
}

/**
 * The folders of the installed packages that have service files. The application is found from the
 * main script, the working folder and the contribution. Only the first counts for an untrusted
 * source, since the others may be a stranger's.
 */
export function extensionPackages(isTrusted: boolean, directory?: string): string[] {
  const found = applicationsOf(isTrusted, directory).flatMap((each) => keptScans.get(each) ?? scan(each));
  const isStrangers = (folder: string) =>
    !isTrusted &&
    directory !== undefined &&
    (!leavesRoot(relative(directory, folder)) ||
      !leavesRoot(relative(realpathSync(directory), realpathSync(folder))));
  const admitted = found.filter((folder) => !isStrangers(folder) && manifestOf(folder).name !== "pienza");
  return [...new Set(admitted.map((folder) => realpathSync(folder)))];
}
