import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { runPienza, startPienza } from "../../../test/support/command.js";
import { component, source } from "../../../test/support/domain.js";
import { folder, zip } from "../../core/contribution/files.fixture.js";

const TOOLS = `import { byReference } from "pienza";
export default class Tools {
  echo(...args: unknown[]) { return args; }
  long(length: number) { return "x".repeat(length); }
  nothing() {}
  *rows(count: number) { for (let row = 1; row <= count; row++) yield row === 2 ? { on: byReference(() => 1) } : row; }
  spin() { for (;;); }
  fail() { throw Object.assign(new RangeError("too far", { cause: new Error("no road") }), { miles: 9 }); }
}`;
const APP = source([component("Tools", "tools.ts")], { "tools.ts": TOOLS }).files;

async function pienza(files, ...args) {
  const { stdout, stderr, status } = await runPienza(args, { cwd: folder(files) });
  expect(stdout + stderr).not.toMatch(/dist\/runtime|node:internal/);
  return { stdout, stderr, status };
}

describe("usage", () => {
  test.each([
    [["--help"], 0, /Example:\n {2}pienza call/],
    [["--version"], 0, /^\d+\.\d+\.\d+\n$/],
    [[], 2, /Usage:/],
    [["chekc", "."], 2, /Did you mean check/],
    [["help", "chek"], 2, /Did you mean "check"/],
    [["help", "run"], 0, /--port[^]*Example:\n {2}pienza run/],
    [["types", "--help"], 0, /^(?![^]*--port)[^]*--services/],
    [["help", "rnu"], 2, /Did you mean "run"/],
    [["init", ""], 2, /name is empty/],
    [["call", ".", "Tools"], 2, /missing required argument 'operation'/],
    [["run", ".", "--memory", "64"], 2, /a size with a unit/],
  ])("%j", async (args, expected, output) => {
    const { stdout, stderr, status } = await pienza({}, ...args);
    expect([status, status === 0 ? stdout : stderr]).toEqual([expected, expect.stringMatching(output)]);
  });
});

describe("call", () => {
  test("takes JSON, strings and negative numbers, from an archive", async () => {
    const result = await pienza(
      { "a.zip": zip(APP) },
      "call",
      "a.zip",
      "Tools",
      "echo",
      "-3",
      "IT",
      '{"$set":[-1.5]}',
    );
    expect(result).toEqual({ stdout: '[-3,"IT",{"$set":[-1.5]}]\n', stderr: "", status: 0 });
  });

  test("a large result reaches a pipe whole", async () => {
    expect((await pienza(APP, "call", ".", "Tools", "long", "5000000")).stdout).toHaveLength(5_000_003);
  });

  test("prints a stream an item a line, until its reader has had enough", async () => {
    const child = startPienza(["call", ".", "Tools", "rows", "1e15"], { cwd: folder(APP) });
    const closed = once(child, "close");
    let printed = "";
    for await (const chunk of child.stdout) if ((printed += chunk).length > 100) break;
    expect(printed.split("\n", 3)).toEqual(["1", '{"on":{"$handle":"function"}}', "3"]);
    expect((await closed)[0]).toBe(0);
  });

  test("warnings go to standard error", async () => {
    const files = {
      ...APP,
      "test.composite": APP["test.composite"].replace('targetNamespace="urn:test"', ""),
    };
    const result = await pienza(files, "call", ".", "Tools", "nothing");
    expect(result).toEqual({
      stdout: "null\n",
      stderr: expect.stringContaining("warning NoCompositeNamespace"),
      status: 0,
    });
  });

  test.each([
    [["Tools", "fail"], /"Tools" threw RangeError: too far\n {4}miles: 9\n[^]*Caused by Error: no road/],
    [["Tools", "spin", "--timeout", "2s"], /TIMEOUT: /],
    [["Tool", "echo"], /NO_SUCH_SERVICE: .*Did you mean "Tools"/],
    [["Tools", "echo", "--components", "Tools"], /^pienza: .*needs "nats".*\n$/],
    [["Tools", "ecko"], /NO_SUCH_OPERATION: /],
    [["Tools", "toString"], /NO_SUCH_OPERATION: /],
  ])("%j fails", async (args, message) => {
    expect(await pienza(APP, "call", ".", ...args)).toEqual({
      stdout: "",
      stderr: expect.stringMatching(message),
      status: 1,
    });
  });
});

test("graph takes - for standard output, and makes the folder of a file", async () => {
  const draw = (out) => pienza(APP, "graph", ".", "--format", "mermaid", "--out", out);
  expect((await draw("-")).stdout).toMatch(/^flowchart/);
  expect(await draw("docs/a.mmd")).toEqual({ stdout: "", stderr: "", status: 0 });
});

test("run serves until a signal", async () => {
  const child = startPienza(["run", "."], { cwd: folder(APP) });
  expect(String(await once(child.stdout, "data"))).toMatch(/^ready/);
  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([0, null]);
});

describe("check", () => {
  const faulty = source([component("Tax", "tax.rb", { references: { next: "Taxx" } })], {
    "tax.rb": "exit 3",
  }).files;

  test("suggests a file after a typo, but none beside an untrusted source", async () => {
    expect((await pienza(APP, "check", "test.compsite")).stdout).toContain('Did you mean "test.composite"?');
    expect((await pienza(APP, "check", "test.compsite", "--untrusted")).stdout).toContain(
      "Name a composite file",
    );
  });

  test("shows each problem's line, and a caret", async () => {
    const { stdout, status } = await pienza(faulty, "check", ".", "--xml-only");
    expect(status).toBe(1);
    expect(stdout.split("\n")).toEqual([
      expect.stringMatching(
        /^test.composite:4:1: error ComponentReferenceTargetNotFound: .* Did you mean "Tax"\?$/,
      ),
      '    4 | <reference name="next" target="Taxx"/>',
      "      | ^",
      "1 component, 1 error, 0 warnings.",
      "",
    ]);
  });

  test.each([["--tolerate=ComponentReferenceTargetNotFound"], ["--services=Taxx"]])(
    "%s passes it",
    async (flag) => {
      expect((await pienza(faulty, "check", ".", "--xml-only", flag)).status).toBe(0);
    },
  );

  test("finds a syntax error in an engine once, and runs no code", async () => {
    const components = [component("A", "a.rb"), component("B", "a.rb"), component("C", "c.rb")];
    const { files } = source(components, {
      "a.rb": "def f\n  1\n  )\nend\n",
      "c.rb": "puts 'ran'; raise 'ran'",
    });
    const { stdout, stderr, status } = await pienza(files, "check", ".", "--json");
    expect([status, stderr]).toEqual([1, ""]);
    expect(JSON.parse(stdout)).toMatchObject({
      problems: [{ severity: "error", messageId: "SyntaxError", file: "a.rb", line: 3 }],
      components: [{ uri: "A" }, { uri: "B" }, { uri: "C" }],
    });
  });
});
