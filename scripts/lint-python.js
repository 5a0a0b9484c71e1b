// Lints all Python with Ruff, and checks its layout. With --write it formats instead.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { PositionEncoding, Workspace } from "@astral-sh/ruff-wasm-nodejs";

const SOURCE = "implementations";
const COMPONENTS = ["bench", "samples", "test"];
const RULES = ["E", "W", "F", "I", "N", "B", "UP", "ANN", "C4", "SIM", "RET", "PIE", "RUF"];
// A message from the host can hold any value.
const ANY_IS_ALLOWED = "ANN401";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const workspace = (ignore) =>
  new Workspace(
    { "line-length": 110, "target-version": "py314", lint: { select: RULES, ignore } },
    PositionEncoding.Utf16,
  );
const strict = workspace([ANY_IS_ALLOWED]);
// A component's references are globals that it does not define, and its names are its callers' to choose.
const lenient = workspace(["ANN", "F821", "N802", "N803", "N815", "N818"]);
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".py"))
    .map((name) => join(folder, name));

function complain(message) {
  console.error(message);
  process.exitCode = 1;
}

for (const file of [SOURCE, ...COMPONENTS].flatMap(filesIn)) {
  const ruff = file.startsWith(SOURCE) ? strict : lenient;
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
