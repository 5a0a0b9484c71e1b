import { SCADomain } from "pienza";
import { onTestFinished } from "vitest";

const attributes = (values) =>
  Object.entries(values)
    .map(([name, value]) => ` ${name}="${value}"`)
    .join("");

/** `file` picks the implementation by its extension. */
export function component(name, file, { references = {}, properties = {}, isolate = undefined } = {}) {
  return [
    `<component name="${name}">`,
    file.endsWith(".ts")
      ? `<p:implementation.ts module="${file}"/>`
      : `<implementation.script script="${file}"/>`,
    ...Object.entries(references).map(([name, target]) => `<reference${attributes({ name, target })}/>`),
    ...Object.entries(properties).map(([name, value]) => `<property name="${name}">${value}</property>`),
    isolate ? `<p:isolate${attributes(isolate)}/>` : "",
    "</component>",
  ].join("\n");
}

export function composite(...children) {
  return `<composite xmlns="http://www.osoa.org/xmlns/sca/1.0" xmlns:p="urn:pienza:sca:1" xmlns:xsd="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:test" name="Test">
${children.join("\n")}
</composite>`;
}

export const source = (components, files = {}) => ({
  files: { "test.composite": composite(...components), ...files },
});

/** Starts a domain that closes when the test ends. */
export async function start(components, files = {}, options = {}) {
  const logs = [];
  const domain = await SCADomain.newInstance(source(components, files), {
    onLog: (entry) => logs.push(entry),
    ...options,
  });
  onTestFinished(() => domain.close());
  return { domain, logs, service: (name) => domain.getService(name) };
}

/** The error that a promise rejects with. */
export const rejection = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a rejection, got ${String(value)}`)),
    (error) => error,
  );
