import { ExtensionPointRegistry } from "../extensions/registry.js";
import { MiB, resolveLimits } from "../limits/limits.js";
import { ProblemLog } from "../monitor/monitor.js";
import { assemble } from "./assemble.js";

/** An implementation type whose file is JSON: it says what the code declares, and which modes it has. */
const described = {
  async resolve({ attributes, location }, context) {
    const file = attributes.get("file");
    const found = file === undefined ? undefined : context.locate([file], location);
    if (found === "missing")
      context.monitor.error("UnresolvedComponentImplementation", location, "Absent.", "Add it.");
    if (typeof found === "string") return undefined;
    const text = found ? context.readText(found.path) : "{}";
    if (text === undefined) return undefined;
    const { modes = ["sandbox"], isBroken, ...declared } = JSON.parse(text);
    return {
      language: "Described",
      modes,
      sandboxMemory: { standard: 64 * MiB, least: 16 * MiB },
      componentType: { services: [], references: [], properties: [], isOpen: true, ...declared },
      sideFile: found?.path.replace(".json", ".componentType"),
      runner: new URL(import.meta.url),
      compile: async () => (isBroken ? undefined : text),
    };
  },
};

export const SCA = 'xmlns="http://www.osoa.org/xmlns/sca/1.0" xmlns:xsd="http://www.w3.org/2001/XMLSchema"';

export const component = (name, body = "", file = undefined) =>
  `<component name="${name}"><p:implementation.described${file ? ` file="${file}"` : ""}/>${body}</component>`;

export async function assembled(source, { limits, ...options } = {}) {
  const monitor = new ProblemLog();
  const registry = new ExtensionPointRegistry();
  registry.implementationTypes.add(
    { namespace: "urn:pienza:sca:1", name: "implementation.described" },
    async () => described,
  );
  const defaults = { root: undefined, isTrusted: true, externals: [], registry, monitor };
  const assembly = await assemble(source, { ...defaults, ...options, limits: resolveLimits(limits) });
  const { problems } = monitor;
  return {
    assembly,
    problems,
    ids: problems.map(({ severity, messageId }) =>
      severity === "error" ? messageId : `${severity} ${messageId}`,
    ),
    built: Object.fromEntries(assembly?.components.map((each) => [each.uri, each]) ?? []),
  };
}
