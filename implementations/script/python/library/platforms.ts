import { pipCommand, PYTHON_VERSION, WHEEL_PLATFORM } from "../platform.js";

export const NATIVE = /\.(so(\.[\d.]+)?|pyd|dylib|dll)$/;
const OUR_SUFFIX = `.cpython-${PYTHON_VERSION.replace(".", "")}-wasm32-emscripten.so`;
const NAMES_NO_PLATFORM = /(^|\/)[^./]+(\.abi3)?\.so(\.[\d.]+)?$/;
const FITTING = ["any", WHEEL_PLATFORM, WHEEL_PLATFORM.replace("pyemscripten", "pyodide")];
const PLAIN_WORD = /^\w[\w.+]{0,99}$/;

/** A wheel, or what an installer has unpacked from one. */
export interface Distribution {
  /** Of the wheel or of its `.dist-info` folder. Both names start with the package's name and version. */
  readonly path: string;
  /** Empty if they are not known. */
  readonly platforms: readonly string[];
}

/** A tag is as in `cp314-cp314-linux_x86_64.manylinux1_x86_64`. */
export const platformsOf = (tag: string): string[] => tag.slice(tag.lastIndexOf("-") + 1).split(".");

const isForAnotherPlatform = ({ platforms }: Distribution): boolean =>
  platforms.length > 0 && !platforms.some((platform) => FITTING.includes(platform));

/** Whether a file is compiled code that a sandbox cannot load. `read` is called only if nothing else tells. */
export function isForeign(
  path: string,
  from: Distribution | undefined,
  read: () => Uint8Array | undefined,
): boolean {
  if (!NATIVE.test(path)) return false;
  if (from && isForAnotherPlatform(from)) return true;
  if (path.endsWith(OUR_SUFFIX)) return false;
  if (from?.platforms.some((platform) => platform !== "any")) return false;
  return !NAMES_NO_PLATFORM.test(path) || Buffer.from(read()?.subarray(0, 4) ?? []).toString() !== "\0asm";
}

export function remedyFor(from: Distribution | undefined): string {
  const name = from?.path.slice(from.path.lastIndexOf("/") + 1).replace(/\.(whl|dist-info)$/, "") ?? "";
  const parts = name.split("-", 2);
  const requirement = parts.every((part) => PLAIN_WORD.test(part)) ? parts.join("==") : "PACKAGE";
  return (
    `Remove it, then run "pienza add ${requirement}" or "${pipCommand(requirement)}". ` +
    "If it has no such wheel, use a pure-Python package, or reach this one through a reference to a service outside the sandbox."
  );
}

/** The name by which Python imports a file. */
export const moduleNameOf = (path: string): string => path.replace(/\.[^/]*$/, "").replaceAll("/", ".");

export const isModule = (path: string): boolean => path.endsWith(".py") || NATIVE.test(path);

/** The top-level module that a file belongs to. */
export function topNameOf(path: string): string {
  const [first = ""] = path.split(path.includes("/") ? "/" : NATIVE.test(path) ? "." : /\.py$/, 1);
  return first.normalize();
}
