import { setTimeout as delay } from "node:timers/promises";
import { currentCall, release, SCADomain } from "pienza";
import { afterAll, beforeAll, beforeEach } from "vitest";
import { component, source } from "../support/domain.js";
import { natsServer } from "../support/nats.js";
import { files, SUBJECTS } from "./subjects.js";

/** Every language, mode and way of waiting. Each implements the operations of subjects/peer.ts. */
export const PEERS = [
  ...SUBJECTS.map(({ title, file, isolate }) => ({
    title,
    file: file.replace("subject", "peer"),
    isolate,
    awaits: file.endsWith(".ts"),
  })),
  { title: "JavaScript with p:async", file: "async-peer.js", isolate: {}, awaits: true },
  { title: "Python with p:async", file: "async_peer.py", isolate: { memory: "128MiB" }, awaits: true },
];

/** These run with `npm test`, and the others with `test:interop`. */
export const isQuick = ({ title }) => ["TypeScript in a worker", "JavaScript"].includes(title);

export function peerComponent(name, { file, isolate }, overrides = {}) {
  const xml = component(name, file, { references: { host: "Host" }, isolate: { ...isolate, ...overrides } });
  return file.startsWith("async") ? xml.replace("<implementation.script", '$& p:async="true"') : xml;
}

export function deferred() {
  const parts = {};
  return Object.assign(new Promise((resolve) => (parts.resolve = resolve)), parts);
}

/** The host service that every peer is wired to. */
export class Host {
  /** What `currentCall` gave in each call of `wait` and `next`. */
  _waits = [];
  _kept = [];
  _items = [];
  _meeting = { size: 0, count: 0, isFull: deferred() };

  echo(value) {
    return value;
  }

  async apply(callback, value) {
    await delay(1);
    try {
      return await callback(value);
    } finally {
      release(callback);
    }
  }

  keep(handle) {
    this._kept.push(handle);
  }

  async sum(numbers) {
    let sum = 0;
    for await (const number of numbers) sum += number;
    return sum;
  }

  /** It is answered only when nobody wants it any more. */
  async wait() {
    await delay(1);
    const call = currentCall();
    this._waits.push(call);
    if (!call.signal.aborted) await new Promise((resolve) => call.signal.addEventListener("abort", resolve));
  }

  next() {
    return this._items.length > 0 ? this._items.shift() : this.wait();
  }

  /** No call is answered until all have come. */
  async meet(value) {
    const meeting = this._meeting;
    if (++meeting.count === meeting.size) meeting.isFull.resolve();
    await meeting.isFull;
    return value;
  }

  _reset() {
    for (const handle of this._kept) release(handle);
    Object.assign(this, new Host());
  }
}

/** Runs a peer for the length of a suite. With `isRemote`, its callers are on another node. */
export function usePeer(definition, options = {}) {
  const running = { host: new Host(), logs: [], domain: undefined, home: undefined, peer: undefined };
  const closers = [];
  beforeAll(async () => {
    const startNode = async (more) => {
      const given = source([peerComponent("Peer", definition)], files);
      const node = await SCADomain.newInstance(given, {
        services: { Host: running.host },
        onLog: ({ text }) => running.logs.push(text),
        ...options,
        ...more,
      });
      closers.unshift(() => node.close());
      return node;
    };
    if (definition.isRemote) {
      const { url: nats, stop } = await natsServer();
      closers.unshift(stop);
      running.home = await startNode({ nats, components: ["Peer"] });
      running.domain = await startNode({ nats, components: [] });
    } else running.home = running.domain = await startNode();
    running.peer = running.domain.getService("Peer");
  }, 120_000);
  beforeEach(async () => {
    running.host._reset();
    await running.peer.state();
  });
  afterAll(async () => {
    for (const close of closers) await close();
  });
  return running;
}
