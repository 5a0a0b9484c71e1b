import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { folder } from "../../../../runtime/core/contribution/files.fixture.js";
import { runPienza } from "../../../../test/support/command.js";

const FILES = {
  "shop.zip": "",
  "bad.txt": "six\n\n-e .\n",
  "loop.txt": "-r loop.txt",
  "build.txt": "--no-binary six",
};

test.each([
  [["six"], 1, "Neither pip nor uv is on this machine's PATH. Install uv, or any Python 3 with pip."],
  [["six", "--installer", "uv"], 1, "uv is not on this machine's PATH."],
  [[], 2, "Name a package, or a requirements file with -r."],
  [["--", "--no-binary=six"], 1, '"--no-binary=six" is not a requirement.'],
  [["six --pre"], 1, "is not a requirement."],
  [["six; os_name=='posix' --pre"], 1, "is not a requirement."],
  [["six\n--pre"], 1, "is not a requirement."],
  [["$(touch x)"], 1, "is not a requirement."],
  [["./source"], 1, 'Pienza runs no build script. If you trust it, run "pip wheel --no-deps ./source"'],
  [["a @ git+https://example.invalid/a"], 1, '"pip wheel --no-deps git+https://example.invalid/a"'],
  [["a-1-py3-none-any.whl"], 1, 'There is no "a-1-py3-none-any.whl".'],
  [["requirements.txt"], 1, "Put -r before it."],
  [["-r", "none.txt"], 1, "none.txt cannot be read."],
  [["-r", "bad.txt"], 1, 'bad.txt:3: "." is not a wheel.'],
  [["-r", "loop.txt"], 1, "includes itself."],
  [["-r", "build.txt"], 1, "build.txt:1: --no-binary cannot be used"],
  [["six", "--to", "none"], 1, 'There is no "none".'],
  [["six", "--to", "shop.zip"], 1, "pack it again"],
])("with Node alone, add %j fails and writes nothing", async (args, status, message) => {
  const cwd = folder(FILES);
  const result = await runPienza(["add", ...args], { cwd, env: { PATH: cwd } });
  expect(result).toEqual({ status, stdout: "", stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd).sort()).toEqual(Object.keys(FILES).sort());
});
