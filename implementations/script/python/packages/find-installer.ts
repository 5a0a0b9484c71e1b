import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { PackageRequest } from "../../../../runtime/internal/packages.js";
import { WHEEL_PLATFORM } from "../platform.js";

export interface Program {
  readonly kind: "pip" | "uv";
  /** For pip, the Python that has it. */
  readonly command: string;
}

export interface Outcome {
  readonly isOk: boolean;
  readonly output: string;
}

/** uv's `wasm32-pyodide2025` and the like are other ABIs. */
export const UV_PLATFORM = `wasm32-${WHEEL_PLATFORM.replace(/_wasm32$/, "")}`;
/** The first pip that resolves conflicts, as major * 100 + minor. */
const OLDEST_PIP = 2003;
const UV_INDEX = /^UV_(INDEX|INDEX_URL|DEFAULT_INDEX|EXTRA_INDEX_URL|FIND_LINKS|CONFIG_FILE)$/;
const ENVIRONMENT = {
  // Nothing goes into the interpreter's own environment.
  PIP_REQUIRE_VIRTUALENV: "0",
  PYTHONIOENCODING: "utf-8",
  UV_NO_WRAP: "1",
};

/** Uses no shell. A program that cannot start has failed like any other. */
export async function run(command: string, args: string[], signal: AbortSignal): Promise<Outcome> {
  signal.throwIfAborted();
  const env = { ...process.env, ...ENVIRONMENT };
  const child = spawn(command, args, { env, signal, stdio: ["ignore", "pipe", "pipe"], windowsHide: true });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text: string) => (output += text));
  const closed = new Promise((resolve) => child.on("close", resolve));
  await once(child, "exit").catch((error: unknown) => (output += String(error)));
  const isOk = (await closed) === 0;
  signal.throwIfAborted();
  return { isOk, output: stripVTControlCharacters(output).replaceAll("\r\n", "\n").trim() };
}

/** pipx and Homebrew put a pip on the path whose Python is not there. */
function pythonsBehindPip(): string[] {
  const scripts = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => {
    return folder === "" ? [] : [join(folder, "pip3"), join(folder, "pip")];
  });
  return scripts.flatMap((script) => {
    try {
      return /^#!(\/\S*python[\d.]*)\s/.exec(readFileSync(script, "latin1"))?.[1] ?? [];
    } catch {
      return [];
    }
  });
}

async function findPip(signal: AbortSignal, tooOld: string[]): Promise<Program | undefined> {
  const pythons = process.platform === "win32" ? ["py", "python"] : ["python3", "python"];
  // `-m pip` would run a pip.py in the working folder.
  const probe =
    "import sys; sys.path = [p for p in sys.path if p]; import pip; print('pip', pip.__version__)";
  for (const command of new Set([...pythons, ...pythonsBehindPip()])) {
    const { output } = await run(command, ["-c", probe], signal);
    const [found, major, minor] = /^pip (\d+)\.(\d+)/m.exec(output) ?? [];
    if (found === undefined) continue;
    if (Number(major) * 100 + Number(minor) >= OLDEST_PIP) return { kind: "pip", command };
    tooOld.push(`${found} is too old. Run "${command} -m pip install --upgrade pip".`);
  }
  return undefined;
}

async function findUv(signal: AbortSignal, tooOld: string[]): Promise<Program | undefined> {
  const { isOk, output } = await run("uv", ["pip", "install", "--help"], signal);
  if (output.includes(UV_PLATFORM)) return { kind: "uv", command: "uv" };
  if (isOk) tooOld.push(`This uv does not know the platform ${UV_PLATFORM}. Upgrade uv, or install pip.`);
  return undefined;
}

export async function findInstaller({ installer, signal }: PackageRequest): Promise<Program> {
  // Neither reads the other's settings, so pip would look in the wrong index.
  const choice = installer ?? (Object.keys(process.env).some((name) => UV_INDEX.test(name)) ? "uv" : "pip");
  const finders = choice === "pip" ? [findPip, findUv] : [findUv, findPip];
  const tooOld: string[] = [];
  for (const find of installer === undefined ? finders : finders.slice(0, 1)) {
    const program = await find(signal, tooOld);
    if (program) return program;
  }
  throw new Error(
    tooOld[0] ??
      (installer === undefined
        ? "Neither pip nor uv is on this machine's PATH. Install uv, or any Python 3 with pip."
        : `${installer} is not on this machine's PATH. Install it, or leave out --installer.`),
  );
}
