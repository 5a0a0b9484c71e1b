import { SCADomain } from "pienza";
import { expect, test } from "vitest";
import { folder } from "../../runtime/core/contribution/files.fixture.js";
import { runPienza } from "../support/command.js";
import { component, rejection, source, start } from "../support/domain.js";

const S = "META-INF/services/org.apache.tuscany";
const problemsOf = async (components, files, options = {}) =>
  (await rejection(SCADomain.newInstance(source(components, files), options))).problems;

class Sinks {
  readonly all = [];
}

test.each([
  ["a Map", (point) => new Map([[Sinks, point]]), Sinks],
  ["a list", (point) => [point], Sinks],
  ["an object", (point) => ({ sinks: point }), "sinks"],
])(
  "adds the points that getExtensionPoints gives as %s, before any activator starts",
  async (_, give, key) => {
    const point = new Sinks();
    const user = {
      getExtensionPoints: () => null,
      start: (registry) => void registry.getExtensionPoint(key).all.push("used"),
    };
    await start([], {}, { extensions: [user, { getExtensionPoints: () => give(point), start() {} }] });
    expect(point.all).toEqual(["used"]);
  },
);

test("refuses anything else from getExtensionPoints", async () => {
  const extensions = [{ getExtensionPoints: () => new Sinks(), start() {} }];
  expect(await problemsOf([], {}, { extensions })).toMatchObject([{ messageId: "ActivationException" }]);
});

test("starts an activator once under any of Tuscany's names, and warns of a file that nothing reads", async () => {
  const heard = [];
  const { domain } = await start(
    [],
    {
      [`${S}.core.ModuleActivator`]: "a.js\nb.js",
      [`${S}.sca.core.ModuleActivator`]: "b.js",
      [`${S}.sca.databinding.PullTransformer`]: "c.js",
      [`${S}.sca.Own`]: "c.js",
      "a.js": `export default { contribute: (r) => r.addExtensionPoint("starts", []), start: (r) => r.services("org.apache.tuscany.sca.Own") };`,
      "b.js": `export default { start: (r) => r.get("starts").push("b") };`,
    },
    { monitor: { problem: (problem) => heard.push(problem) } },
  );
  expect(domain.registry.get("starts")).toEqual(["b"]);
  expect(domain.registry.removeExtensionPoint("starts")).toBe(true);
  expect(heard).toMatchObject([{ severity: "warning", message: expect.stringContaining("PullTransformer") }]);
});

test("lets an extension report through the MonitorFactory", async () => {
  const cause = new Error("why");
  const problem = {
    severity: "error",
    messageId: "Own",
    message: "No.",
    remedy: "Mend it.",
    file: "x",
    cause,
  };
  const extension = {
    start: async (registry) =>
      (await registry.utilities.get("MonitorFactory")).createMonitor().problem(problem),
  };
  const [reported] = await problemsOf([], {}, { extensions: [extension] });
  expect(reported.messageId).toBe("Own");
  expect(reported.cause).toBe(cause);
});

test("gives a problem what was thrown as its cause", async () => {
  const thrown = new RangeError("full");
  const [activator] = await problemsOf([], {}, { extensions: [{ start: () => Promise.reject(thrown) }] });
  expect(activator.cause).toBe(thrown);
  const [script] = await problemsOf([component("A", "a.js")], { "a.js": `throw new RangeError("empty");` });
  expect(script.cause).toBeInstanceOf(RangeError);
  expect(script.cause.message).toBe("empty");
  const [xml] = await problemsOf(["<component"], {});
  expect(xml.cause).toBeInstanceOf(Error);
});

test("prints a problem as JSON whatever its cause holds", async () => {
  const { files } = source([], {
    [`${S}.core.ModuleActivator`]: "a.js",
    "a.js": `const error = new Error("loop"); error.self = error; error.size = 1n; throw error;`,
  });
  const { stdout } = await runPienza(["check", "--json", "."], { cwd: folder(files) });
  expect(JSON.parse(stdout).problems).toMatchObject([{ messageId: "ExtensionLoadFailed" }]);
});
