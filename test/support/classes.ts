import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe } from "vitest";
import { source } from "./domain.js";

export const IMPORTS = `import { AllowsPassByReference, Callback, ComponentName, Constructor, Context, Conversational,
  ConversationAttributes, ConversationEndedException, ConversationID, Destroy, EagerInit, EndsConversation, Init, OneWay,
  Property, Reference, Scope, Service, ServiceUnavailableException, type ServiceReference } from "pienza";
const sleep = (ms: number) => new Promise((done) => setTimeout(done, ms));`;

/** A component whose class is the export `type` of classes.ts. Each wire is a reference's name and its target. */
export const ofClass = (name, wires = {}, { type = name, xml = "" } = {}) =>
  `<component name="${name}"><p:implementation.ts module="classes.ts" export="${type}"/>${Object.entries(
    wires,
  )
    .map(([reference, target]) => `<reference name="${reference}" target="${target}"/>`)
    .join("")}${xml}</component>`;

/** Runs the same tests on one domain for each mode. */
export function inEveryMode(components, files, define) {
  describe.each(["inline", "worker", "sandbox"])("in mode %s", (mode) => {
    const logs = [];
    let domain;
    beforeAll(async () => {
      const isolate = `<p:isolate mode="${mode}"${mode === "sandbox" ? ' group="all"' : ""}/>`;
      const listed = typeof components === "function" ? components(mode) : components;
      domain = await SCADomain.newInstance(source([isolate, ...listed], files), {
        onLog: ({ text }) => logs.push(text),
      });
    });
    afterAll(() => domain?.close());
    define({ mode, logs, service: (name) => domain.getService(name), close: () => domain.close() });
  });
}

/** Puts a component on a thread of its own, in the given mode. */
export const apart = (mode, group) =>
  `<p:isolate mode="${mode === "inline" ? "worker" : mode}" group="${group}"/>`;
