import { PYTHON_VERSION, WHEEL_PLATFORM } from "../platform.js";
import type { Installer } from "./installer.js";
import { BUILD_IT_YOURSELF, lineOf, named, NAME, SPECIFIER, type Requirement } from "./requirement.js";

const REQUIREMENT = String.raw`(${NAME})(?:\[[^\]]*\])?(${SPECIFIER})?`;
/** How pip and uv name what they could not find, the surest first. */
const SUSPECTS = [
  String.raw`No matching distribution found for ${REQUIREMENT}`,
  String.raw`available for your environment:\s+(${NAME})`,
  String.raw`${REQUIREMENT} (?:ha(?:s|ve) no (?:usable )?wheels|was not found)`,
  String.raw`Wheels are required for \W(${NAME})`,
  String.raw`(?:no version of|depends on) ${REQUIREMENT}`,
].map((pattern) => new RegExp(pattern, "g"));
const MOST_SUSPECTS = 4;
const MOST_LINES = 20;
const PROGRESS =
  /^\s*(Collecting|Downloading|Using|Looking in|Processing|Obtaining|Ignoring|INFO:|Link requires|$)/;

const KNOWN_FAILURES: [RegExp, string][] = [
  [
    /Retrying \(|Could not fetch URL|Failed to fetch|User for |40[13] (Error|Unauthorized|Forbidden)/,
    "The package index cannot be reached, or refuses the request. Check the network, and the installer's settings.",
  ],
  [
    /DO NOT MATCH THE HASHES|Hash mismatch/,
    "A wheel does not have the hash that is listed for it. If you trust the wheel, list its hash too.",
  ],
  [
    /Building (from source|source distributions)[^\n]* disabled(?! for all packages)/,
    `A dependency is given as source code. ${BUILD_IT_YOURSELF("ITS-URL")}`,
  ],
  [
    /not a supported wheel on this platform|dependency is incompatible with the current platform/,
    `A wheel is for another platform. Use one for any platform, or for ${WHEEL_PLATFORM}.`,
  ],
];

function suspectsIn(output: string): Requirement[] {
  const all = SUSPECTS.flatMap((pattern) => [...output.matchAll(pattern)]);
  const requirements = all.map(([, name = "", specifier]) => named(name, specifier));
  return requirements.filter(
    ({ name }, index) => requirements.findIndex((each) => each.name === name) === index,
  );
}

/** Undefined if it can be had by itself. */
async function whyMissing(requirement: Requirement, installer: Installer): Promise<string | undefined> {
  const { name, specifier } = requirement;
  const [line, requirements] = [lineOf(requirement), [requirement]];
  const { isOk, output } = await installer.install({ requirements });
  if (isOk) return undefined;
  const [other] = specifier ? (await installer.install({ requirements: [named(name)] })).packages : [];
  if (other)
    return `${line} has no wheel that the sandbox can run. Ask for another version, such as ${other.version}.`;
  if ((await installer.install({ requirements: [named(name)], onLinux: PYTHON_VERSION })).isOk)
    return (
      `${name} has native code, and no wheel for ${WHEEL_PLATFORM}. Use another package, or build that wheel ` +
      `with pyodide-build and add the file. If it works without its native code, add --pure ${name}.`
    );
  const isListed = await installer.isListed(name, output);
  if (isListed === false)
    return `The package index has no "${name}". Check the name, and ${installer.name}'s settings.`;
  const doubt = isListed ? "" : " is not in the package index, or";
  return `${line}${doubt} has no wheel for Python ${PYTHON_VERSION}, and may be source code only. ${BUILD_IT_YOURSELF(name)}`;
}

/** The cause and remedy of an installer's failure, and then its own words. `inStock` are known to be there. */
export async function explain(
  output: string,
  installer: Installer,
  inStock: (name: string) => boolean,
  earlier: readonly Requirement[] = [],
): Promise<Error> {
  let cause = KNOWN_FAILURES.find(([pattern]) => pattern.test(output))?.[1];
  const suspects = suspectsIn(output).filter(({ name }) => !inStock(name));
  for (const suspect of suspects.slice(0, MOST_SUSPECTS)) cause ??= await whyMissing(suspect, installer);
  const limits = earlier.filter(({ specifier }) => specifier !== "").map(lineOf);
  const reminder =
    limits.length > 0 ? ` Earlier you added ${limits.join(", ")}: name one again to change that.` : "";
  cause ??= /ResolutionImpossible|No solution found|No matching distribution/.test(output)
    ? `No set of versions meets all the requirements. Loosen one.${reminder}`
    : `${installer.name} failed. Correct what it reports, or try the other --installer.`;
  const lines = output.split("\n").filter((line) => !PROGRESS.test(line));
  const quoted = lines.slice(-MOST_LINES).map((line) => `  ${line.slice(0, 400)}`);
  return new Error([`${cause} Nothing was changed.`, `${installer.name} said:`, ...quoted].join("\n"));
}
