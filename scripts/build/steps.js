// A step of the build has `inputs()`, which lists the files that it reads, `owns(file)`, which tells the
// files of dist/ that it writes, and perhaps `settings`. Its stamp is a digest of all three, written last.
// Contents are compared, because checkouts and copies give files misleading times.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { filesIn } from "./files.js";

const STAMPS = "dist/.stamps";

function digest(files, settings) {
  const hash = createHash("sha256").update(JSON.stringify([settings]));
  for (const file of files.filter((file) => existsSync(file))) {
    const bytes = readFileSync(file);
    hash.update(`${file}\0${bytes.length}\0`).update(bytes);
  }
  return hash.digest("hex");
}

const stampFile = (step) => `${STAMPS}/${step.name}`;
const outputs = (step) => filesIn(["dist"]).filter((file) => !file.startsWith(STAMPS) && step.owns(file));
const inputDigest = (step) => digest(step.inputs(), step.settings);
const stamp = (step, inputs) => `${inputs} ${digest(outputs(step))}\n`;

function remove(file) {
  rmSync(file);
  for (let folder = dirname(file); readdirSync(folder).length === 0; folder = dirname(folder))
    rmdirSync(folder);
}

/** Removes what the step wrote unless it is up to date, and tells whether it was stale. */
export function discardIfStale(step) {
  const file = stampFile(step);
  if (existsSync(file) && readFileSync(file, "utf8") === stamp(step, inputDigest(step))) return false;
  rmSync(file, { force: true });
  outputs(step).forEach(remove);
  return true;
}

export async function update(step) {
  while (discardIfStale(step)) {
    const inputs = inputDigest(step);
    await step.run();
    mkdirSync(STAMPS, { recursive: true });
    // If a file was saved meanwhile, this stamp is stale already, and the step runs again.
    writeFileSync(stampFile(step), stamp(step, inputs));
  }
}
