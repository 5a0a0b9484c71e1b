import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Bytes } from "../codec/format.js";
import { Channel, createChannel } from "./channel.js";
import { Doorbell } from "./doorbell.js";
import { allocateRing, RingReader, RingWriter } from "./ring.js";

const SEED = { seed: 20260102 };
const CAPACITY = 1024;

/** A frame whose every byte tells which frame it is. */
function frame(serial, length) {
  const bytes = Bytes.allocate(length);
  bytes.u8.fill(serial % 251, 0, length);
  return bytes;
}

function receive(channel) {
  if (!channel.next()) return undefined;
  const content = channel.bytes.u8.subarray(channel.start, channel.end);
  const received = {
    length: content.length,
    fill: content.every((byte) => byte === content[0]) ? content[0] : "torn",
  };
  channel.consume();
  return received;
}

test("frames arrive whole and in order, in any interleaving, at any size, with both rings full", () => {
  const length = fc.oneof(fc.integer({ min: 1, max: 600 }), fc.constantFrom(504, 505, CAPACITY * 3, 70_000));
  const steps = fc.array(fc.record({ side: fc.nat(1), length: fc.option(length, { freq: 3 }) }), {
    maxLength: 200,
    size: "max",
  });
  let wasFullBothWays = false;
  const check = (plan) => {
    const channels = createChannel(new Doorbell(), new Doorbell(), CAPACITY).map((end) => new Channel(end));
    const sent = [[], []];
    const received = [[], []];
    const read = (side) => {
      channels[1 - side].flush();
      const next = receive(channels[side]);
      return next && received[1 - side].push(next);
    };
    for (const [serial, { side, length }] of plan.entries()) {
      if (length === null) read(side);
      else {
        channels[side].send(frame(serial, length), length);
        sent[side].push({ length, fill: serial % 251 });
      }
      wasFullBothWays ||= channels.every((channel) => channel.isBackedUp);
    }
    while (read(0) || read(1));
    for (const channel of channels) channel.close();
    expect(received).toEqual(sent);
  };
  fc.assert(fc.property(steps, check), { ...SEED, numRuns: 60 });
  expect(wasFullBothWays).toBe(true);
});

test("a ring's positions wrap past the 32-bit range", () => {
  for (const start of [2 ** 31 - 512, -512]) {
    const ring = allocateRing(CAPACITY);
    const positions = new Int32Array(ring);
    positions[0] = positions[32] = start;
    const [writer, reader] = [new RingWriter(ring), new RingReader(ring)];
    for (let serial = 0; serial < 50; serial++) {
      expect(writer.write(frame(serial, 100), 100)).toBe(true);
      expect(reader.next()).toBe(true);
      expect([reader.length, reader.bytes.u8[reader.start + 99]]).toEqual([100, serial]);
      reader.consume();
    }
    expect(reader.next()).toBe(false);
  }
});

test("a writer that is killed at any moment leaves only whole frames", async () => {
  const built = (path) => JSON.stringify(new URL(`../../../../${path}`, import.meta.url).href);
  const writer = `
    const { workerData: { end, length }, parentPort } = require("node:worker_threads");
    Promise.all([import(${built("dist/runtime/core/wire/channel/channel.js")}), import(${built("dist/runtime/core/wire/codec/format.js")})]).then(([{ Channel }, { Bytes }]) => {
      const channel = new Channel(end);
      parentPort.postMessage("writing");
      for (let serial = 0; ; serial++) {
        const bytes = Bytes.allocate(length);
        bytes.u8.fill(serial % 251);
        channel.send(bytes, length);
        while (channel.isBackedUp) channel.flush();
      }
    });`;
  const check = async (length, framesBeforeKill) => {
    const [near, far] = createChannel(new Doorbell(), new Doorbell());
    const channel = new Channel(near);
    const worker = new Worker(writer, {
      eval: true,
      workerData: { end: far, length },
      transferList: [far.bulk],
    });
    onTestFinished(() => worker.terminate());
    await once(worker, "message");
    let serial = 0;
    const readUpTo = (count) => {
      for (let next; serial < count && (next = receive(channel)); serial++)
        expect(next).toEqual({ length, fill: serial % 251 });
    };
    while (serial < framesBeforeKill) await delay(0).then(() => readUpTo(framesBeforeKill));
    await worker.terminate();
    readUpTo(serial + 500);
    channel.close();
  };
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(40, 30_000, 70_000), fc.integer({ min: 1, max: 60 }), check),
    { ...SEED, numRuns: 6 },
  );
});
