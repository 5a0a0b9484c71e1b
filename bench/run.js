// npm run bench [-- SUITE...]. Each suite has a process to itself, so that none inherits another's heap or JIT state.
import { spawnSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";

const SUITES = {
  worker: "rivals",
  javascript: "rivals",
  python: "rivals",
  crowded: "rivals",
  jsonrpc: "jsonrpc",
  overlap: "passing",
  streams: "passing",
  handles: "passing",
  payloads: "payloads",
  databinding: "databinding",
  modes: "wires",
  pairs: "wires",
  threads: "wires",
  manners: "footprint",
  growth: "footprint",
  density: "footprint",
  nats: "nats",
  check: "check",
};

const names = process.argv.slice(2);
const unknown = names.find((name) => !Object.hasOwn(SUITES, name));

if (unknown) {
  console.error(`There is no suite "${unknown}". Choose from: ${Object.keys(SUITES).join(", ")}.`);
  process.exitCode = 2;
} else if (names.length === 1) {
  await (await import(`./suites/${SUITES[names[0]]}.js`))[names[0]]();
} else {
  console.log(
    `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}. Medians, ± half the range.\n`,
  );
  for (const name of names.length > 0 ? names : Object.keys(SUITES)) {
    const { status } = spawnSync(process.execPath, [fileURLToPath(import.meta.url), name], {
      stdio: "inherit",
    });
    if (status !== 0) process.exitCode = 1;
  }
}
