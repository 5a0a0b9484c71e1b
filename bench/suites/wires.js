import { component, KINDS, pienza, start } from "../domain.js";
import { ADD, RECORDS } from "../loads.js";
import { elapsed, takeTurns, throughput } from "../measure.js";
import { atLeast, figure, rate, table } from "../report.js";

const DRIVE_MS = 100;
const WARM_UP_MS = 700;

/** Adds a second that a component makes, one at a time, on its own reference. */
async function driven(service) {
  let calls = 100;
  const drive = async () => {
    const ms = await elapsed(async () => {
      if ((await service.drive(calls)) !== calls) throw new Error("The sum is wrong.");
    });
    const perSecond = (calls / ms) * 1000;
    calls = Math.ceil((perSecond * DRIVE_MS) / 1000);
    return perSecond;
  };
  for (const until = performance.now() + WARM_UP_MS; performance.now() < until;) await drive();
  return (await takeTurns({ service }, drive)).service;
}

export async function modes() {
  const rows = [];
  for (const kind of Object.keys(KINDS)) {
    const subject = await pienza(kind);
    const row = { Component: kind };
    await throughput(subject.service, ADD, 64, WARM_UP_MS);
    for (const load of [ADD, RECORDS[0]]) {
      for (const inFlight of [1, 64]) {
        row[`${load.name}, ${inFlight}`] = rate(
          (await takeTurns({ subject }, ({ service }) => throughput(service, load, inFlight))).subject,
        );
      }
    }
    rows.push(row);
    await subject.close();
  }
  table("From the host to each language and mode, calls a second", rows);
}

export async function pairs() {
  const kinds = ["TypeScript worker", "TypeScript sandbox", "JavaScript", "Python", "Ruby"];
  const rows = [];
  for (const from of kinds) {
    const domain = await start(
      ...kinds.map((_, index) =>
        component(`From${index}`, from, { next: `To${index}`, isolate: 'group="callers"' }),
      ),
      ...kinds.map((to, index) => component(`To${index}`, to)),
    );
    const row = { "From \\ to": from };
    for (const [index, to] of kinds.entries())
      row[to] = rate(await driven(domain.getService(`From${index}`)));
    rows.push(row);
    await domain.close();
  }
  table("Between components on two threads, sequential adds a second", rows);
}

export async function threads() {
  const rows = [];
  for (const kind of ["TypeScript worker", "JavaScript", "Python"]) {
    const isolate = 'group="shared"';
    const domain = await start(
      component("From", kind, { next: "To", isolate }),
      component("To", kind, { isolate }),
    );
    const result = await driven(domain.getService("From"));
    const target = kind === "TypeScript worker" ? atLeast(result.median / 1e6, 2, " million") : "";
    rows.push({
      Measure: `Two ${kind} components on one thread, adds a second`,
      Result: rate(result),
      Target: target,
    });
    await domain.close();
  }

  const contenders = {
    one: await pienza("TypeScript worker"),
    two: await pienza("TypeScript worker", { isolate: 'workers="2"' }),
  };
  const expected = await contenders.one.service.crunch(2e6);
  const crunch = {
    callsPerClockCheck: 1,
    call: (service) => service.crunch(2e6),
    check(reply) {
      if (reply !== expected) throw new Error("The hash is wrong.");
    },
  };
  const { one, two } = await takeTurns(contenders, ({ service }) => throughput(service, crunch, 8, 400));
  const ratio = two.median / one.median;
  rows.push({
    Measure: 'CPU-bound work, `workers="2"` over one worker',
    Result: `${figure(ratio)}x`,
    Target: atLeast(ratio, 1.7),
  });
  await Promise.all(Object.values(contenders).map(({ close }) => close()));
  table("Threads", rows);
}
