// Lints the Python that Pienza ships with Ruff, and checks its layout. With --write it formats instead.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { PositionEncoding, Workspace } from "@astral-sh/ruff-wasm-nodejs";

const FOLDER = "implementations";
const RULES = ["E", "W", "F", "I", "N", "B", "UP", "ANN", "C4", "SIM", "RET", "PIE", "RUF"];
// A message from the host can hold any value.
const ANY_IS_ALLOWED = "ANN401";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const ruff = new Workspace(
  { "line-length": 110, "target-version": "py314", lint: { select: RULES, ignore: [ANY_IS_ALLOWED] } },
  PositionEncoding.Utf16,
);

function complain(message) {
  console.error(message);
  process.exitCode = 1;
}

for (const name of readdirSync(FOLDER, { recursive: true }).filter((name) => name.endsWith(".py"))) {
  const file = join(FOLDER, name);
  const source = readFileSync(file, "utf8");
  if (process.argv.includes("--write")) {
    writeFileSync(file, ruff.format(source));
    continue;
  }
  const findings = ruff.check(source);
  for (const { start_location: start, code, message } of findings) {
    complain(`${file}:${start.row}:${start.column}: ${code} ${message}`);
  }
  if (findings.length === 0 && ruff.format(source) !== source) complain(`${file}: run "npm run format".`);
}
