import { deepStrictEqual } from "node:assert";

const DISTINCT = 1024;
const pick = (list, index) => list[index % list.length];

const order = (id) => ({
  id,
  customer: `customer-${id}`,
  currency: "EUR",
  lines: Array.from({ length: 14 }, (_, line) => ({
    sku: `SKU-${id}-${line}`,
    name: `Widget number ${line}`,
    quantity: 1 + ((id + line) % 9),
    price: 0.25 + line * 1.5,
  })),
  last: `end-${id}`,
});

/** Nested objects, lists of varying length, and null beside strings. */
const profile = (id) => ({
  id,
  account: {
    name: { given: `given-${id}`, middle: id % 3 === 0 ? null : "Middle", family: "Familyname" },
    address: {
      street: `${id} Long Street`,
      unit: id % 2 === 0 ? null : "4B",
      place: { lat: 43.07 + id / 1e4, lon: 11.67 },
    },
    active: id % 5 !== 0,
  },
  tags: Array.from({ length: 2 + (id % 9) }, (_, tag) => `label-${tag}`),
  visits: Array.from({ length: 4 + (id % 7) }, (_, visit) => ({
    at: 1_700_000_000_000 + id * 1000 + visit,
    page: `/catalogue/section-${visit}`,
    referrer: visit % 2 === 0 ? null : "/search",
    scores: Array.from({ length: (id + visit) % 5 }, (_, score) => score * 37),
  })),
  last: `end-${id}`,
});

const PHRASES = [
  "Città del Rinascimento",
  "理想の都市と広場",
  "Идеальный город",
  "Ιδανική πόλη 🏛️",
  "Straße am Dom",
];

const thread = (id) => ({
  id,
  title: pick(PHRASES, id),
  posts: Array.from({ length: 8 + (id % 5) }, (_, post) => ({
    author: `écrivain-${post}`,
    body: `${pick(PHRASES, id + post)} ${pick(PHRASES, post)}`,
    votes: id * post,
  })),
  last: `fin-${id}`,
});

function fail(index, reply) {
  throw new Error(`Call ${index} got a wrong reply: ${JSON.stringify(reply)}`);
}

function echoOf(name, make) {
  // Parsed from text, as records from a network or a database are.
  const records = Array.from({ length: DISTINCT }, (_, id) => JSON.parse(JSON.stringify(make(id))));
  return {
    name,
    call: (service, index) => service.echo(pick(records, index)),
    // Comparing every field of every reply would cost more than the call, so that is sampled.
    check(reply, index) {
      const sent = pick(records, index);
      if (reply === sent || reply.id !== sent.id || reply.last !== sent.last) fail(index, reply);
      if (index % 4099 === 0) deepStrictEqual(reply, sent);
    },
  };
}

export const ADD = {
  name: "add",
  call: (service, index) => service.add(index, 1),
  check: (reply, index) => reply === index + 1 || fail(index, reply),
};

/** Each is about 1 KB of JSON. */
export const RECORDS = [echoOf("order", order), echoOf("profile", profile), echoOf("non-ASCII", thread)];
