// Follows pages of the manual as a reader would. A block that opens with a comment naming a file is saved as that file.
// In a console block, each command must print the lines below it, where "..." stands for anything.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { install, project, shell, write } from "../support/project.js";
import { blocksOf } from "./page.js";

const FILE = /^(?:\/\/|#|<!--) ([\w/-]+(?:\.\w+)+)(?:, before (\S+))?(?: -->)?\n/;

function patternOf(printed) {
  const parts = printed.trim().split(/\s*\.\.\.\s*/);
  return new RegExp(`^${parts.map((part) => part.replace(/[^\w\s]/g, "\\$&")).join("[^]*")}$`);
}

/** Gives the number of commands that it ran. */
async function follow(page) {
  let folder = project();
  let commands = 0;
  const run = async (line, printed) => {
    commands++;
    // Without npx, nothing can be fetched.
    const { status, output } = await shell(line.replace(/^npx /, ""), folder);
    expect(output.trim(), line).toMatch(patternOf(printed));
    expect(status, output).toBe(/^pienza: |[1-9] error/m.test(printed) ? 1 : 0);
  };
  for (const { language, text } of blocksOf(page)) {
    const [, name, marker] = FILE.exec(text) ?? [];
    if (name) {
      const whole = marker ? readFileSync(join(folder, name), "utf8").replace(marker, text + marker) : text;
      write(folder, { [name]: whole });
      const printed = [...text.matchAll(/console\.log\(.*; \/\/ (.*)/g)].map(([, line]) => line);
      if (printed.length > 0) await run(`node ${name}`, printed.join("\n"));
    }
    for (const step of language === "console" ? text.split(/^\$ /m).slice(1) : []) {
      const [line, ...printed] = step.split("\n");
      if (line.startsWith("cd ")) folder = join(folder, line.slice(3));
      else if (line === "npm install") install(folder);
      else await run(line, printed.join("\n"));
    }
  }
  return commands;
}

test.each([
  ["README.md", 1],
  ["docs/tutorial.md", 11],
  ["docs/testing.md", 2],
  ["docs/tuscany.md", 1],
])(
  "the examples of %s run",
  async (page, commands) => {
    expect(await follow(page)).toBeGreaterThanOrEqual(commands);
  },
  300_000,
);
