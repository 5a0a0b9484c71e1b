// npm run soak [-- CALLS [SEED]]: tagged calls across languages, while threads are killed and tenants come and go.
import { setTimeout as delay } from "node:timers/promises";
import { byReference, release, SCADomain, ServiceRuntimeException } from "pienza";
import { figure, table } from "./report.js";

const TOTAL = Number(process.argv[2] ?? 1_000_000);
const CALLERS = 48;
const TIME_LIMIT_MS = 20 * 60_000;
const EXPECTED_CODES = ["CRASHED", "TIMEOUT", "CLOSED"];

let seed = Number(process.argv[3] ?? 1);
const random = (below) =>
  Math.floor(((seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32) * below);
const pick = (list) => list[random(list.length)];

// Each signs the call and passes it on, so a reply shows both whose call it was and the way it went.
const CODE = {
  ts: `import { byReference, release } from "pienza";
  export class Link {
    *count(tag, count) { for (let n = 0; n < count; n++) yield [tag, n]; }
    async apply(callback, tag) { try { return await callback(tag); } finally { release(callback); } }
    signer(tag) { return byReference(() => tag); }
    async passOn(tag, count) { return this.next.count(tag, count); }
    async relay(call, hops) { call.via += "t"; return hops > 0 ? this.next.relay(call, hops - 1) : call; }
    die() { process.exit(1); }
  }`,
  js: `import { byReference, release } from "pienza";
    export function* count(tag, count) { for (let n = 0; n < count; n++) yield [tag, n]; }
    export function apply(callback, tag) { try { return callback(tag); } finally { release(callback); } }
    export const signer = (tag) => byReference(() => tag);
    export const passOn = (tag, count) => next.count(tag, count);
    export function relay(call, hops) { call.via += "j"; return hops > 0 ? next.relay(call, hops - 1) : call; }
    export function die() { Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1); }`,
  py: `from pienza import by_reference
def count(tag, count): return ([tag, n] for n in range(count))
def apply(callback, tag): return callback(tag)
def signer(tag): return by_reference(lambda _: tag)
def passOn(tag, count): return next.count(tag, count)
def relay(call, hops):
    call["via"] += "p"
    return next.relay(call, hops - 1) if hops > 0 else call
def die(): sum(range(10**12))`,
  rb: `def count(tag, count) = Enumerator.new { |out| count.times { out << [tag, _1] } }
    def apply(callback, tag)
      callback.call(tag)
    ensure
      Pienza.release(callback)
    end
    def signer(tag) = Pienza.by_reference(->(_) { tag })
    def passOn(tag, count) = $next.count(tag, count)
    def relay(call, hops) = (call["via"] += "r"; hops > 0 ? $next.relay(call, hops - 1) : call)
    def die = (nil while true)`,
};

const RING = ["ts", "js", "py", "rb"];

function source(links) {
  const components = links.map(
    ([name, language, next]) => `<component name="${name}">
      ${language === "ts" ? '<p:implementation.ts module="link.ts"/>' : `<implementation.script script="link.${language}"/>`}
      <reference name="next" target="${next}"/>
    </component>`,
  );
  const composite = `<composite xmlns="http://www.osoa.org/xmlns/sca/1.0" xmlns:p="urn:pienza:sca:1" name="Soak">${components.join("")}</composite>`;
  return {
    files: {
      "soak.composite": composite,
      ...Object.fromEntries(RING.map((language) => [`link.${language}`, CODE[language]])),
    },
  };
}

const domain = await SCADomain.newInstance(
  source(RING.map((language, index) => [language, language, RING[(index + 1) % 4]])),
  {
    limits: { timeout: "1s" },
    onLog: () => undefined,
  },
);
const route = (from) => Array.from({ length: 4 }, (_, hop) => RING[(from + hop) % 4][0]).join("");
const residents = RING.map((language, index) => ({
  service: domain.getService(language),
  route: route(index),
}));
const tenants = [];
const counts = {
  made: 0,
  streams: 0,
  callbacks: 0,
  answered: 0,
  misdelivered: 0,
  kills: 0,
  added: 0,
  removed: 0,
};
const rejections = new Map();
const memory = [];
const started = performance.now();
const isRunning = () => counts.made < TOTAL && performance.now() - started < TIME_LIMIT_MS;

async function relay({ service, route }, tag) {
  const hops = random(8) === 0 ? 1 + random(2) : 0;
  const reply = await service.relay({ tag, via: "", padding: [{ text: "x".repeat(random(200)) }] }, hops);
  return reply.tag === tag && reply.via === route.slice(0, hops + 1);
}

/** Some are read to their end, and some are left early. */
async function read({ service }, tag) {
  const [count, wanted] = [random(40), random(60)];
  let got = 0;
  for await (const item of await service[pick(["count", "passOn"])](tag, count)) {
    if (item[0] !== tag || item[1] !== got++) return false;
    if (got > wanted) return true;
  }
  return got === count;
}

/** One component calls a handle of another's, or of the host's. */
async function callBack({ service }, tag) {
  const signer =
    random(2) === 0 ? byReference(() => tag) : await pick([...residents, ...tenants]).service.signer(tag);
  try {
    return (await service.apply(signer, tag)) === tag;
  } finally {
    release(signer);
  }
}

async function caller() {
  let target;
  let moveOnAt = 0;
  while (isRunning()) {
    const tag = counts.made++;
    if (tag % Math.ceil(TOTAL / 200) === 0) memory.push(process.memoryUsage.rss() / 2 ** 20);
    // Choosing anew for each call would soon park every caller at whichever component is stuck.
    if (performance.now() > moveOnAt) {
      target = pick([...residents, ...tenants]);
      moveOnAt = performance.now() + 1000;
    }
    const action = [read, callBack][random(40)] ?? relay;
    if (action !== relay) counts[action === read ? "streams" : "callbacks"]++;
    try {
      counts[(await action(target, tag)) ? "answered" : "misdelivered"]++;
    } catch (error) {
      const kind = error instanceof ServiceRuntimeException ? error.code : `${error.name}: ${error.message}`;
      moveOnAt = 0;
      rejections.set(kind, (rejections.get(kind) ?? 0) + 1);
    }
  }
}

async function killer() {
  for (; isRunning(); await delay(3000 + random(8000))) {
    counts.kills++;
    await pick([...residents, ...tenants])
      .service.die()
      .catch(() => undefined);
  }
}

async function landlord() {
  for (; isRunning(); await delay(random(1500))) {
    if (random(5) < tenants.length) {
      const [{ contribution }] = tenants.splice(random(tenants.length), 1);
      await contribution.remove();
      counts.removed++;
      continue;
    }
    const language = pick(["js", "js", "js", "js", "py", "rb"]);
    const options = {
      trust: "untrusted",
      grants: ["ts"],
      ...pick([{}, { pool: "shared" }, { pool: "shared" }, { process: true }]),
    };
    const contribution = await domain.addContribution(source([["Tenant", language, "ts"]]), options);
    tenants.push({ contribution, service: contribution.getService("Tenant"), route: language[0] + route(0) });
    counts.added++;
  }
}

const progress = setInterval(
  () =>
    console.error(
      JSON.stringify({ ...counts, ...Object.fromEntries(rejections), MiB: Math.round(memory.at(-1)) }),
    ),
  5000,
);
await Promise.all([killer(), landlord(), ...Array.from({ length: CALLERS }, caller)]);
// The last releases may be on their way, or wait for a thread that was made to hang.
await delay(3000);
const { handles, components } = domain.stats();
const liveHandles = handles + components.reduce((sum, each) => sum + each.handles, 0);
await domain.close();
clearInterval(progress);

const rejected = [...rejections.values()].reduce((sum, count) => sum + count, 0);
// Tenants come and go, so compare the floor of each fifth of the run rather than single readings.
const floors = Array.from({ length: 5 }, (_, fifth) =>
  Math.min(...memory.slice((fifth * memory.length) / 5, ((fifth + 1) * memory.length) / 5)),
);
const verdicts = {
  "Every call was made and settled":
    counts.made === TOTAL && counts.answered + counts.misdelivered + rejected === TOTAL,
  "No reply reached the wrong caller": counts.misdelivered === 0,
  "Every rejection follows from a kill or a removal": [...rejections.keys()].every((kind) =>
    EXPECTED_CODES.includes(kind),
  ),
  "No handle was left": liveHandles === 0,
  "Memory levelled off": floors[4] < 1.25 * Math.max(floors[1], floors[2]),
};
const results = {
  ...counts,
  ...Object.fromEntries([...rejections].map(([kind, count]) => [`rejected with ${kind}`, count])),
  seconds: figure((performance.now() - started) / 1000),
  "least resident MiB in each fifth": floors.map(Math.round).join(", "),
  ...verdicts,
};
table(
  "Soak",
  Object.entries(results).map(([Measure, Result]) => ({ Measure, Result })),
);
process.exitCode = Object.values(verdicts).every(Boolean) ? 0 : 1;
