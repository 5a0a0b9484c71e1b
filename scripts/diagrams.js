// Draws each sample, and shows the picture in its README. With --check, it only lists what is stale.
// A README says what to draw in a comment above each picture: <!-- pienza graph SOURCE [FLAGS] -->
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const COMMAND = join(process.cwd(), "dist/runtime/cli/main.js");
const PICTURE = /<!-- pienza graph (.+?) -->\s+!\[.*?\]\((.+?)\)/g;
const FIRST_PICTURE = "<!-- pienza graph . -->\n\n![The composite's components and wires](diagram.svg)";

const isCheck = process.argv.includes("--check");
const read = (path) => (existsSync(path) ? readFileSync(path, "utf8").replaceAll("\r\n", "\n") : "");

function save(path, text) {
  if (read(path) === text) return;
  console.log(`${path} ${isCheck ? 'is stale. Run "npm run diagrams".' : "written"}`);
  if (isCheck) process.exitCode = 1;
  else writeFileSync(path, text);
}

function drawSample(folder) {
  const path = join(folder, "README.md");
  let readme = read(path);
  if (readme === "") throw new Error("It has no README.md.");
  if (readme.match(PICTURE) === null) {
    const paragraphs = readme.trimEnd().split("\n\n");
    readme = `${paragraphs.toSpliced(2, 0, FIRST_PICTURE).join("\n\n")}\n`;
  }
  for (const [, args, file] of readme.matchAll(PICTURE)) {
    const options = { cwd: folder, encoding: "utf8", stdio: "pipe" };
    save(join(folder, file), execFileSync(process.execPath, [COMMAND, "graph", ...args.split(" ")], options));
  }
  save(path, readme);
}

for (const entry of readdirSync("samples", { withFileTypes: true })) {
  try {
    if (entry.isDirectory()) drawSample(join("samples", entry.name));
  } catch (error) {
    console.error(`samples/${entry.name} was not drawn. ${error.stderr || error.message}`);
    process.exitCode = 1;
  }
}
