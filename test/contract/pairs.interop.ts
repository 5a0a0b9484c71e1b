import { release, SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { source } from "../support/domain.js";
import { Host, peerComponent, PEERS } from "./peers.js";
import { files } from "./subjects.js";

let domain;

beforeAll(async () => {
  const components = PEERS.map((peer, index) => peerComponent(`Peer${index}`, peer));
  domain = await SCADomain.newInstance(source(components, files), { services: { Host: new Host() } });
});
afterAll(() => domain.close());

const pairs = PEERS.flatMap((first, from) =>
  PEERS.map((second, to) => [first.title, second.title, from, to]),
);

test.each(pairs)("%s passes a callback and streams to and from %s", async (_, __, from, to) => {
  const other = await domain.getService(`Peer${to}`).itself();
  expect(await domain.getService(`Peer${from}`).drive(other)).toEqual([2, 5050, 55]);
  release(other);
});

test("no handle is left once the components have gone", async () => {
  expect(domain.stats().handles).toBeGreaterThan(0);
  await domain.update(source([]));
  await vi.waitFor(() => expect(domain.stats().handles).toBe(0));
});
