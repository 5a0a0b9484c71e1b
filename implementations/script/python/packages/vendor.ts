import { copyFileSync, existsSync, lstatSync, readFileSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { namesIn } from "../../../../runtime/internal/packages.js";
import { NOTES, labelOf, notesOf, recordOf, type Package } from "./package.js";
import type { Transaction } from "./transaction.js";

const COMPILED = /(^|\/)__pycache__\//;
/** They tell of the machine and the installer. */
const INSTALLERS_OWN = /\.dist-info\/(INSTALLER|REQUESTED|direct_url\.json|uv_\w+\.json)$/;
const SCRIPTS = /^(bin|Scripts)\/[^/]+$/;
const NAMESPACE = /extend_path|declare_namespace/;
/** Careless wheels put these at the top, and nothing imports them. */
const STRAY = /^(tests?|docs?|examples?)\/|^[^/]*(?<!\.py|\.so)$/;

function filesToCopy({ files }: Package): Map<string, string> {
  const isScript = (path: string) => SCRIPTS.test(path) && !files.has(`${posix.dirname(path)}/__init__.py`);
  return new Map(
    [...files].filter(([path]) => !(COMPILED.test(path) || INSTALLERS_OWN.test(path) || isScript(path))),
  );
}

/** Whether two packages can make do with one copy of a file. */
function canShare(path: string, first: Package, second: Package): boolean {
  if (first.files.get(path) === second.files.get(path) || STRAY.test(path)) return true;
  const text = readFileSync(join(second.folder, path), "utf8");
  return path.endsWith("/__init__.py") && (NAMESPACE.test(text) || !/^\s*[^#\s]/m.test(text));
}

/** Takes out the packages that are not `chosen` but share a name with one, and puts in those from elsewhere. */
export function updateVendor(
  vendor: string,
  present: readonly Package[],
  chosen: readonly Package[],
  transaction: Transaction,
): void {
  const incoming = chosen.filter(({ folder }) => folder !== vendor);
  const outgoing = present.filter(({ name }) => incoming.some((each) => each.name === name));
  const owners = new Map<string, Package>();
  for (const each of present)
    if (!outgoing.includes(each)) for (const path of each.files.keys()) owners.set(path, each);

  for (const { files, info } of outgoing) {
    const paths = [...files.keys()].filter((path) => !owners.has(path));
    for (const path of paths) if (!isFolder(join(vendor, path))) transaction.remove(path);
    for (const folder of new Set(paths.map((path) => posix.dirname(path))))
      transaction.remove(`${folder}/__pycache__`);
    for (const name of namesIn(join(vendor, info))) transaction.remove(`${info}/${name}`);
  }

  for (const each of incoming) {
    const files = filesToCopy(each);
    for (const path of files.keys()) {
      const [owner, source, target] = [owners.get(path), join(each.folder, path), join(vendor, path)];
      if (path === `${each.info}/RECORD`) continue;
      if (owner && !canShare(path, owner, each))
        throw new Error(`${labelOf(owner)} and ${labelOf(each)} both have ${path}. Use only one of them.`);
      if (!existsSync(target))
        transaction.create(path, () => {
          copyFileSync(source, target);
        });
      else if (!owner && (isFolder(target) || !readFileSync(target).equals(readFileSync(source))))
        throw new Error(
          `${labelOf(each)} would overwrite ${target}, which belongs to no package. Move it away.`,
        );
      owners.set(path, owner ?? each);
    }
    files.set(`${each.info}/${NOTES}`, ",");
    write(`${each.info}/RECORD`, recordOf(files));
  }

  for (const each of chosen) write(`${each.info}/${NOTES}`, notesOf(each));

  function write(path: string, text: string): void {
    const target = join(vendor, path);
    if (existsSync(target) && readFileSync(target, "utf8") === text) return;
    transaction.remove(path);
    transaction.create(path, () => {
      writeFileSync(target, text);
    });
  }
}

const isFolder = (path: string) => lstatSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
