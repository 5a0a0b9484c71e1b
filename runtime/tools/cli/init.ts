import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { check } from "../../core/domain/check.js";
import { messageOf } from "../../core/errors/exceptions.js";
import { OWN_PACKAGE } from "../../core/extensions/packages.js";
import { printable } from "../../core/monitor/printable.js";
import { typingsOf } from "../typings/typings.js";
import { FAILURE, print, SUCCESS, USAGE, warn } from "./terminal.js";

const TEMPLATE = join(OWN_PACKAGE, "templates", "starter");
/** npm leaves a .gitignore out of a tarball. */
const RENAMED = new Map([["gitignore", ".gitignore"]]);

interface Manifest {
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
}

export async function init(folder: string): Promise<number> {
  if (folder === "") {
    warn('pienza: The folder\'s name is empty. Name one, or "." for this one.');
    return USAGE;
  }
  const files = await projectFiles(folder);
  try {
    const taken = [...files.keys()].filter((name) =>
      lstatSync(join(folder, name), { throwIfNoEntry: false }),
    );
    if (taken.length > 0) {
      warn(
        printable(
          `pienza: ${folder} already has ${taken.join(", ")}. Nothing was written: name a new folder.`,
        ),
      );
      return FAILURE;
    }
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of files) writeFileSync(join(folder, name), text, { flag: "wx" });
  } catch (error) {
    warn(
      printable(
        `pienza: The project could not be written. Name a folder that you can write to: ${messageOf(error)}`,
      ),
    );
    return FAILURE;
  }
  const steps = [`cd ${shellWord(folder)}`, "npm install", "npm start", "npm test"];
  print(printable(`Created a project in ${folder}. Next:\n\n${steps.map((step) => `  ${step}`).join("\n")}`));
  return SUCCESS;
}

async function projectFiles(folder: string): Promise<Map<string, string>> {
  const files = new Map(
    readdirSync(TEMPLATE).map((name) => [
      RENAMED.get(name) ?? name,
      readFileSync(join(TEMPLATE, name), "utf8"),
    ]),
  );
  const { assembly } = await check({ files: Object.fromEntries(files) }, { skipsStart: true });
  if (assembly === undefined) throw new Error(`${TEMPLATE} is damaged. Install Pienza again.`);
  const manifest = {
    name: packageName(folder),
    ...readManifest(TEMPLATE),
    dependencies: { pienza: ownSpecifier() },
  };
  files.set("package.json", `${JSON.stringify(manifest, undefined, 2)}\n`);
  return new Map([...files, ...(await typingsOf(assembly))]);
}

const readManifest = (folder: string) =>
  JSON.parse(readFileSync(join(folder, "package.json"), "utf8").trimStart()) as Manifest;

function packageName(folder: string): string {
  const words =
    basename(resolve(folder))
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  const name = words.join("-").slice(0, 200);
  return name === "" || name === "pienza" ? "shop" : name;
}

/** The project gets Pienza from where this copy came: a registry, a repository, a tarball or a checkout. */
function ownSpecifier(): string {
  const owner = resolve(OWN_PACKAGE, "../..");
  const isInstalled =
    basename(dirname(OWN_PACKAGE)) === "node_modules" && existsSync(join(owner, "package.json"));
  const { dependencies, devDependencies }: Manifest = isInstalled ? readManifest(owner) : {};
  const specifier = dependencies?.pienza ?? devDependencies?.pienza ?? `file:${OWN_PACKAGE}`;
  return specifier.startsWith("file:")
    ? `file:${resolve(owner, specifier.slice("file:".length))}`
    : specifier;
}

function shellWord(path: string): string {
  const word = path.startsWith("-") ? `./${path}` : path;
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
