import type { PackageReport } from "../../../../runtime/internal/packages.js";
import { labelOf, type Package } from "./package.js";
import { lineOf, normalizeName } from "./requirement.js";
import type { Wanted } from "./requirements-file.js";

const PRE_RELEASE = /^[\d.!]+(a|b|rc|dev)\d/;

/** `newest` are the versions that some of the packages would have had by themselves. */
export function reportOf(
  { requirements }: Wanted,
  vendor: string,
  present: readonly Package[],
  chosen: readonly Package[],
  newest: readonly Package[],
): PackageReport {
  const lines = chosen.flatMap((each) => {
    if (each.folder === vendor)
      return requirements.some(({ name }) => name === each.name) ? `Kept ${labelOf(each)}` : [];
    const old = present.filter(({ name }) => name === each.name).map(({ version }) => version);
    const remarks = [
      labelOf(each),
      ...(old.length > 0 ? [`in place of ${old.join(" and ")}`] : []),
      ...(PRE_RELEASE.test(each.version) ? ["a pre-release"] : []),
      ...(each.isStripped ? ["without its native code"] : []),
    ];
    return `Added ${remarks.join(", ")}`;
  });
  const skipped = requirements
    .filter(({ name }) => !chosen.some((each) => each.name === name))
    .map((each) => `Skipped ${lineOf({ ...each, hashes: [] })}, which is not for the sandbox's platform`);
  const warnings = newest
    .filter((each) => !chosen.some((other) => labelOf(other) === labelOf(each)))
    .map(
      ({ name, version }) =>
        `${name} is held back from its newest version. To see why, run "pienza add ${name}==${version}".`,
    );
  for (const { name, extras } of requirements) {
    const found = chosen.find((each) => each.name === name);
    for (const extra of extras)
      if (found && !found.extras.includes(normalizeName(extra)))
        warnings.push(
          `${labelOf(found)} has no extra "${extra}". It has: ${found.extras.join(", ") || "none"}.`,
        );
  }
  return { lines: [...lines.sort(), ...skipped], warnings };
}
