// npm run soak [-- CALLS [SEED]]: tagged calls across languages, while threads are killed and tenants come and go.
import { setTimeout as delay } from "node:timers/promises";
import { SCADomain, ServiceRuntimeException } from "pienza";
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
  ts: `export class Link {
    async relay(call, hops) { call.via += "t"; return hops > 0 ? this.next.relay(call, hops - 1) : call; }
    die() { process.exit(1); }
  }`,
  js: `function relay(call, hops) { call.via += "j"; return hops > 0 ? next.relay(call, hops - 1) : call; }
    function die() { Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1); }`,
  py: `def relay(call, hops):
    call["via"] += "p"
    return next.relay(call, hops - 1) if hops > 0 else call
def die(): sum(range(10**12))`,
  rb: `def relay(call, hops) = (call["via"] += "r"; hops > 0 ? $next.relay(call, hops - 1) : call)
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
const counts = { made: 0, answered: 0, misdelivered: 0, kills: 0, added: 0, removed: 0 };
const rejections = new Map();
const memory = [];
const started = performance.now();
const isRunning = () => counts.made < TOTAL && performance.now() - started < TIME_LIMIT_MS;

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
    const hops = random(8) === 0 ? 1 + random(2) : 0;
    try {
      const reply = await target.service.relay(
        { tag, via: "", padding: [{ text: "x".repeat(random(200)) }] },
        hops,
      );
      counts[
        reply.tag === tag && reply.via === target.route.slice(0, hops + 1) ? "answered" : "misdelivered"
      ]++;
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
