import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { SCADomain } from "pienza";
import { afterAll, beforeAll } from "vitest";
import { component, source } from "../support/domain.js";
import { natsServer } from "../support/nats.js";

const folder = new URL("subjects/", import.meta.url);

export const files = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), "utf8")]),
);

/** Every language in every mode that it runs in. Each implements the same operations. */
export const SUBJECTS = [
  { title: "TypeScript inline", file: "subject.ts", isolate: { mode: "inline" } },
  {
    title: "TypeScript in a worker",
    file: "subject.ts",
    isolate: { mode: "worker", group: "own", memory: "64MiB" },
  },
  {
    title: "TypeScript in a worker process",
    file: "subject.ts",
    isolate: { process: true, memory: "64MiB" },
  },
  { title: "TypeScript in the sandbox", file: "subject.ts", isolate: { mode: "sandbox" } },
  { title: "JavaScript", file: "subject.js", isolate: {} },
  { title: "JavaScript in a process", file: "subject.js", isolate: { process: true } },
  { title: "Python", file: "subject.py", isolate: { memory: "128MiB" } },
  { title: "Ruby", file: "subject.rb", isolate: { memory: "128MiB" } },
];

/** Runs a subject, wired both ways to a relay on another thread and to a host service, for the length of a suite. */
export function useSubject({ file, isolate, isRemote }, overrides = {}) {
  const running = { logs: [], domain: undefined, subject: undefined, relay: undefined };
  const others = [];
  const host = {
    echo: (value) => value,
    pause: () => delay(2),
    async callBack(operation) {
      await delay(1);
      // A host service continues a chain through its own node.
      return (running.local ?? running.subject)[operation]();
    },
    fail() {
      throw Object.assign(new TypeError("not in stock"), { sku: "C-3" });
    },
  };
  beforeAll(async () => {
    const subject = component("Subject", file, {
      references: { relay: "Relay", host: "Host" },
      properties: { greeting: " 007 &amp;lt; " },
      isolate: { ...isolate, ...overrides },
    }).replace("</component>", '<property name="limit" type="xsd:int">42</property></component>');
    const relay = component("Relay", "relay.ts", { references: { subject: "Subject" } });
    const onLog = (entry) => running.logs.push(entry);
    const startNode = (options) =>
      SCADomain.newInstance(source([subject, relay], files), { services: { Host: host }, onLog, ...options });
    if (isRemote) {
      const { url: nats, stop } = await natsServer();
      others.push({ close: stop });
      others.unshift(await startNode({ nats, components: ["Subject"] }));
      running.domain = await startNode({ nats, components: ["Relay"] });
      running.local = others[0].getService("Subject");
    } else running.domain = await startNode();
    running.subject = running.domain.getService("Subject");
    running.relay = running.domain.getService("Relay");
  });
  afterAll(async () => {
    for (const each of [running.domain, ...others]) await each?.close();
  });
  return running;
}
