import { mkdtempSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { PYTHON_VERSION, WHEEL_PLATFORM } from "../platform.js";
import { run, UV_PLATFORM, type Outcome, type Program } from "./find-installer.js";
import { readPackages, type Package } from "./package.js";
import { lineOf, type Requirement } from "./requirement.js";
import type { Wanted } from "./requirements-file.js";

export interface Job {
  readonly requirements: readonly Requirement[];
  /** With these, even none, dependencies are installed too. */
  readonly resolving?: { readonly constraints: readonly Requirement[]; readonly links: string };
  /** Takes Linux's wheels for this version of Python, in place of the sandbox's. */
  readonly onLinux?: string;
}

export interface Result extends Outcome {
  readonly packages: readonly Package[];
}

const RUN_PIP = fileURLToPath(new URL("./run_pip.py", import.meta.url));
const LINUX = ["manylinux_2_28_x86_64", "manylinux_2_17_x86_64", "manylinux2014_x86_64"];

const { info: pyodide } = createRequire(import.meta.url)("pyodide/pyodide-lock.json") as {
  info: { python: string; platform: string };
};

/** What the sandbox's own `packaging` would find. */
const MARKERS = JSON.stringify({
  implementation_name: "cpython",
  implementation_version: pyodide.python,
  os_name: "posix",
  platform_machine: "wasm32",
  platform_python_implementation: "CPython",
  platform_release: pyodide.platform.replace("emscripten_", "").replaceAll("_", "."),
  platform_system: "Emscripten",
  platform_version: "#1",
  python_full_version: pyodide.python,
  python_version: PYTHON_VERSION,
  sys_platform: "emscripten",
});

function pipArguments(onLinux: string | undefined): string[] {
  const abi = `cp${(onLinux ?? PYTHON_VERSION).replace(".", "")}`;
  return [
    ...[
      RUN_PIP,
      MARKERS,
      "install",
      "--progress-bar=off",
      "--no-user",
      "--no-compile",
      "--no-warn-conflicts",
    ],
    ...["--disable-pip-version-check", "--implementation=cp", `--abi=${abi}`],
    ...(onLinux === undefined ? [WHEEL_PLATFORM] : LINUX).map((platform) => `--platform=${platform}`),
  ];
}

const uvArguments = (onLinux: string | undefined) => [
  ...["pip", "install", "--no-progress"],
  `--python-platform=${onLinux === undefined ? UV_PLATFORM : "x86_64-manylinux_2_28"}`,
];

/** The user's pip or uv, with their own settings. It installs only wheels, each time into a new folder. */
export class Installer {
  constructor(
    private readonly program: Program,
    private readonly wanted: Wanted,
    private readonly scratch: string,
    private readonly signal: AbortSignal,
  ) {}

  get name(): string {
    return this.program.kind;
  }

  async install({ requirements, resolving, onLinux }: Job): Promise<Result> {
    const folder = mkdtempSync(join(this.scratch, "job-"));
    const target = join(folder, "target");
    const write = (name: string, lines: string[]) => {
      writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
      return join(folder, name);
    };
    // In the file, a link adds to the user's own. As a flag of uv's, it would replace them.
    const links = resolving ? [`--find-links ${resolving.links}`] : [];
    write("constraints.txt", resolving?.constraints.map(lineOf) ?? []);
    const lines = [...this.wanted.settings, ...links, "-c constraints.txt", ...requirements.map(lineOf)];
    const isPip = this.program.kind === "pip";
    const args = [
      ...(isPip ? pipArguments(onLinux) : uvArguments(onLinux)),
      ...[`--python-version=${onLinux ?? pyodide.python}`, "--only-binary=:all:", `--target=${target}`],
      ...(this.wanted.allowsPreReleases ? [isPip ? "--pre" : "--prerelease=allow"] : []),
      ...(resolving ? [] : ["--no-deps"]),
      ...["-r", write("requirements.txt", lines)],
    ];
    const outcome = await run(this.program.command, args, this.signal);
    return { ...outcome, packages: outcome.isOk ? readPackages(target) : [] };
  }

  /** Whether the index has the package in any form, as `failure` to install it may say. Undefined if not known. */
  async isListed(name: string, failure: string): Promise<boolean | undefined> {
    if (this.program.kind === "uv") return !failure.includes("was not found in the");
    const settings = this.wanted.settings.flatMap((line) => line.split(/\s+/));
    const args = [RUN_PIP, MARKERS, "index", "versions", "--pre", ...settings, name];
    const { isOk, output } = await run(this.program.command, args, this.signal);
    return isOk || (output.includes("No matching distribution") ? false : undefined);
  }
}
