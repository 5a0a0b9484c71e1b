// The package as its users meet it. Nothing in this folder knows how the source is laid out.
import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
export const BIN = join(ROOT, MANIFEST.bin.pienza);

/** Each entry point, by the name of its namespace in frozen/declarations.txt. */
export const ENTRY_POINTS = { pienza: "pienza", spi: "pienza/spi" };

export const frozenPath = (name) => join(ROOT, "test/release/frozen", name);
export const readFrozen = (name) => JSON.parse(readFileSync(frozenPath(name), "utf8"));

export const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, first]) => first);

/** The text of all the files under a folder of the package that end in `extension`. */
export function textOf(folder, extension) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => path.endsWith(extension))
    .map((path) => readFileSync(join(ROOT, folder, path), "utf8"))
    .join("\n");
}

const node = (args, cwd) => promisify(execFile)(process.execPath, args, { cwd });

export const pienza = (args, cwd = ROOT) =>
  node([BIN, ...args], cwd).then(
    (output) => ({ ...output, status: 0 }),
    ({ stdout, stderr, code }) => ({ stdout, stderr, status: code }),
  );

/** Asks another process, since the test runner finds the package by an alias and not by its `exports`. */
export async function exportedValues(specifier) {
  const program = `import("${specifier}").then((all) => console.log(JSON.stringify(Object.keys(all))))`;
  return JSON.parse((await node(["-e", program], ROOT)).stdout);
}

/** What `--help` lists. A flag reads as `-h`, `--json` or `--out <file>`, and once for each of its choices. */
export async function usageOf(command) {
  const { stdout, stderr, status } = await pienza([...command.split(" ").slice(1), "--help"]);
  if (status !== 0) throw new Error(`"${command} --help" failed: ${stderr}`);
  const [options, commands = ""] = stdout.replace(/\n {3,}/g, " ").split("\nCommands:");
  const flagsIn = (section) =>
    [...section.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( [<[]\S+)?(.*)/gm)].flatMap(
      ([, short, long, value = "", description]) => {
        const choices = matches(/\(choices: (.*?)(, default|\))/.exec(description)?.[1] ?? "", /"(.*?)"/g);
        const forms = choices.length > 0 ? choices.map((choice) => ` ${choice}`) : [value];
        return [short, long].flatMap((name) => (name ? forms.map((form) => name + form) : []));
      },
    );
  const [own, ofExtensions = ""] = options.split("\nOptions of bindings and extensions:");
  return {
    arguments: matches(stdout.split("\n")[0], / (?!\[options\])([<[]\S+)/g),
    flags: flagsIn(own),
    extensionFlags: flagsIn(ofExtensions),
    commands: matches(commands.split("\n\n")[0], /^ {2}([\w-]+)/gm),
  };
}
