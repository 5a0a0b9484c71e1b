import { readdirSync, readFileSync } from "node:fs";
import { SCADomain } from "pienza";

const folder = new URL("components/", import.meta.url);
const files = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder))]),
);

export const KINDS = {
  "TypeScript inline": { file: "subject.ts", isolate: 'mode="inline"' },
  "TypeScript worker": { file: "subject.ts", isolate: "" },
  "TypeScript process": { file: "subject.ts", isolate: 'process="true"' },
  "TypeScript sandbox": { file: "subject.ts", isolate: 'mode="sandbox"' },
  JavaScript: { file: "subject.js", isolate: "" },
  Python: { file: "subject.py", isolate: "" },
  Ruby: { file: "subject.rb", isolate: "" },
};

export function component(name, kind, { next, isolate = "" } = {}) {
  const { file, isolate: mode } = KINDS[kind];
  const implementation = file.endsWith(".ts")
    ? `<p:implementation.ts module="${file}"/>`
    : `<implementation.script script="${file}"/>`;
  const reference = next ? `<reference name="next" target="${next}"/>` : "";
  return `<component name="${name}">${implementation}${reference}<p:isolate ${mode} ${isolate}/></component>`;
}

export function source(...components) {
  const composite = `<composite xmlns="http://www.osoa.org/xmlns/sca/1.0" xmlns:p="urn:pienza:sca:1"
    targetNamespace="urn:bench" name="Bench">${components.join("\n")}</composite>`;
  return { files: { ...files, "bench.composite": composite } };
}

export const start = (...components) => SCADomain.newInstance(source(...components));

/** One component with default settings, in the form that the rivals have. */
export async function pienza(kind, options) {
  const domain = await start(component("Subject", kind, options));
  return { service: domain.getService("Subject"), close: () => domain.close() };
}

export const NATS_COMPONENTS = [
  component("Inline", "TypeScript inline"),
  component("Worker", "TypeScript worker"),
];
