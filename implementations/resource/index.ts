import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join, posix, sep } from "node:path";
import { spellingsOf } from "../../runtime/internal/guest.js";
import {
  didYouMean,
  MiB,
  type Contribution,
  type Implementation,
  type ImplementationType,
  type ResolveContext,
  type XmlElement,
} from "../../runtime/spi.js";
import { LANGUAGE, type FolderSpec } from "./folder.js";

const RUNNER = new URL("./runner.js", import.meta.url);
const BINDING = { namespace: "http://tuscany.apache.org/xmlns/sca/1.0", name: "binding.http" };

function onDisk(root: string, path: string): FolderSpec | "outside" | undefined {
  const stats = statSync(join(root, path), { throwIfNoEntry: false });
  if (stats === undefined) return undefined;
  const real = realpathSync(join(root, path));
  if (!join(real, sep).startsWith(join(realpathSync(root), sep))) return "outside";
  return stats.isDirectory() ? { directory: real } : { directory: dirname(real), only: basename(real) };
}

function inMemory(contribution: Contribution, path: string): FolderSpec | undefined {
  const only = contribution.has(path) ? posix.basename(path) : undefined;
  const prefix = posix.join(only === undefined ? path : posix.dirname(path), "/").replace(/^\.\//, "");
  const paths = only === undefined ? contribution.list().filter((each) => each.startsWith(prefix)) : [path];
  const files = new Map(
    paths.map((each) => [each.slice(prefix.length), contribution.read(each) as Uint8Array]),
  );
  return files.size > 0 ? { files, only } : undefined;
}

function findFolder({ attributes, location }: XmlElement, context: ResolveContext): FolderSpec | undefined {
  const { contribution, monitor, document } = context;
  const written = attributes.get("location")?.trim() ?? "";
  if (written === "") {
    monitor.error(
      "LocationAttributeMissing",
      location,
      "The resource has no location.",
      'Add location="web".',
    );
    return undefined;
  }
  for (const base of [".", posix.dirname(document)]) {
    const path = posix.join(base, written.replaceAll("\\", "/"));
    const { directory } = contribution;
    const isAbove = path === ".." || path.startsWith("../");
    if (isAbove && base !== posix.dirname(document)) continue;
    const find = (each: string) =>
      directory === undefined ? inMemory(contribution, each) : onDisk(directory, each);
    const found = isAbove ? "outside" : spellingsOf(path).map(find).find(Boolean);
    if (found === undefined) continue;
    if (found !== "outside") return found;
    const message = `The location "${written}" leads out of the contribution.`;
    monitor.error("PathOutsideContribution", location, message, "Put the files inside it.");
    return undefined;
  }
  const folders = [...new Set(contribution.list().map((path) => posix.dirname(path)))].filter(
    (path) => path !== ".",
  );
  const remedy = folders.length > 0 ? didYouMean(written, folders) : "Add the folder to the contribution.";
  monitor.error("CouldNotResolveLocation", location, `The location "${written}" was not found.`, remedy);
  return undefined;
}

function resolve(element: XmlElement, context: ResolveContext): Implementation | undefined {
  if (!context.contribution.isTrusted) {
    const message = "An untrusted contribution cannot serve files.";
    context.monitor.error("BindingNotAllowed", element.location, message, "Remove the component.");
    return undefined;
  }
  const folder = findFolder(element, context);
  return (
    folder && {
      language: LANGUAGE,
      modes: ["inline", "worker"],
      sandboxMemory: { standard: MiB, least: MiB },
      componentType: {
        services: [{ name: "Resource", defaultBinding: BINDING }],
        references: [],
        properties: [],
        isOpen: false,
      },
      runner: RUNNER,
      compile: () => Promise.resolve(folder),
    }
  );
}

export default {
  resolve: (element, context) => Promise.resolve(resolve(element, context)),
} satisfies ImplementationType;
