import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { PackageAdder, PackageRequest } from "../../../../runtime/internal/packages.js";
import { Chooser } from "./choose.js";
import { findInstaller } from "./find-installer.js";
import { Installer } from "./installer.js";
import { isUsable, readPackages, type Package } from "./package.js";
import { reportOf } from "./report.js";
import { parseRequirement, type Requirement } from "./requirement.js";
import { readRequirementsFile, type Wanted } from "./requirements-file.js";
import { HAVE_FALLBACKS, Stock } from "./stock.js";
import { Transaction } from "./transaction.js";
import { updateVendor } from "./vendor.js";

const EXACT = /^===?[^*,]+$/;

export const addPackages: PackageAdder = async (request) => {
  const wanted = readWanted(request);
  if (wanted.requirements.length === 0) return { lines: ["There is nothing to add."], warnings: [] };
  const program = await findInstaller(request);
  const scratch = mkdtempSync(join(tmpdir(), "pienza-add-"));
  let transaction: Transaction | undefined;
  try {
    const vendor = join(request.root, "vendor");
    transaction = new Transaction(vendor);
    const present = readPackages(vendor);
    const installer = new Installer(program, wanted, scratch, request.signal);
    const pure = [
      ...HAVE_FALLBACKS,
      ...request.pure.map((name) => parseRequirement(name).name),
      ...present.filter(({ isStripped }) => isStripped).map(({ name }) => name),
    ];
    const stock = new Stock(installer, join(scratch, "stock"), new Set(pure));
    // pip's own --upgrade leaves two versions' metadata, and files from both.
    const isAlone = (one: Package) => present.every((other) => other === one || other.name !== one.name);
    const chooser = new Chooser(installer, stock, wanted, present.filter(isUsable).filter(isAlone));
    const requests = withEarlierRequests(wanted.requirements, present);
    const chosen = (await chooser.choose(requests, request)).map((each) => withRequests(each, requests));
    const mayBeHeldBack = wanted.requirements.filter(
      ({ name, url, specifier }) =>
        url === undefined &&
        !EXACT.test(specifier) &&
        chosen.some(
          (each) => each.name === name && !each.isStripped && (request.upgrade || each.folder !== vendor),
        ),
    );
    const newest = await chooser.newestOf(mayBeHeldBack);
    updateVendor(vendor, present, chosen, transaction);
    transaction.commit();
    return reportOf(wanted, vendor, present, chosen, newest);
  } finally {
    transaction?.close();
    rmSync(scratch, { recursive: true, force: true });
  }
};

function readWanted({ packages, requirementFiles, allowsPreReleases }: PackageRequest): Wanted {
  const requirements = packages.map((text) => parseRequirement(text));
  const wanted = { requirements, constraints: [], settings: [], allowsPreReleases };
  for (const file of requirementFiles) readRequirementsFile(file, wanted);
  return wanted;
}

/** A package that is named again loses its earlier version limits, but keeps its extras. */
function withEarlierRequests(asked: readonly Requirement[], present: readonly Package[]): Requirement[] {
  const earlier = present.flatMap(({ requests }) => requests);
  const renewed = asked.map((requirement) => {
    const extras = earlier.filter(({ name }) => name === requirement.name).flatMap((each) => each.extras);
    return { ...requirement, extras: [...new Set([...extras, ...requirement.extras])] };
  });
  return [...renewed, ...earlier.filter(({ name }) => !asked.some((each) => each.name === name))];
}

/** A wheel's place is not kept, as it may be gone by the next time. Its version holds it instead. */
function withRequests(chosen: Package, all: readonly Requirement[]): Package {
  const requests = all
    .filter(({ name }) => name === chosen.name)
    .map((each) => ({
      ...each,
      url: undefined,
      hashes: [],
      specifier: each.url === undefined ? each.specifier : `==${chosen.version}`,
    }));
  return { ...chosen, requests };
}
