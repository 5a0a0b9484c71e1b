import { setTimeout as delay } from "node:timers/promises";
import { byReference, SCADomain } from "pienza";
import { component, pienza, source } from "../domain.js";
import { ADD } from "../loads.js";
import { elapsed, takeTurns } from "../measure.js";
import { race } from "../race.js";
import { atLeast, atMost, figure, rate, table } from "../report.js";
import * as rivals from "../rivals/index.js";

const MiB = 2 ** 20;
const WAIT_MS = 100;
const OVERLAPPING = 200;
const TURN_MS = 300;

export async function overlap() {
  const rows = [];
  for (const kind of ["JavaScript", "Python"]) {
    const xml = component("Subject", kind, { next: "Host" }).replace(
      "<implementation.script",
      '$& p:async="true"',
    );
    const Host = { add: (a, b) => delay(WAIT_MS, a + b) };
    const domain = await SCADomain.newInstance(source(xml), { services: { Host } });
    const subject = domain.getService("Subject");
    const together = (count) => async () => {
      const sums = await Promise.all(Array.from({ length: count }, (_, index) => subject.ask(index)));
      if (sums.some((sum, index) => sum !== index + 1)) throw new Error("A wrong reply.");
    };
    const { one, many } = await takeTurns({ one: together(1), many: together(OVERLAPPING) }, elapsed);
    await domain.close();
    const ratio = many.median / one.median;
    rows.push({
      Script: kind,
      "One call, ms": figure(one.median),
      [`${OVERLAPPING} calls, ms`]: figure(many.median),
      Ratio: `${figure(ratio)}x`,
      Target: atMost(ratio, 3),
    });
  }
  table(`Calls that each wait ${WAIT_MS} ms on the host, in a script with p:async`, rows);
}

/** Items a second, with each one checked. */
async function flow({ service }) {
  const started = performance.now();
  let count = 0;
  for await (const row of await service.rows()) {
    if (row.id !== count++) throw new Error("A wrong item.");
    if (count % 256 === 0 && performance.now() - started >= TURN_MS) break;
  }
  return (count / (performance.now() - started)) * 1000;
}

export async function streams() {
  const targets = { "TypeScript worker": 10, "TypeScript sandbox": 2, JavaScript: 2, Python: 2, Ruby: 2 };
  const contenders = { rival: rivals.readableStream() };
  for (const kind of Object.keys(targets)) contenders[kind] = await pienza(kind);
  const { rival, ...results } = await takeTurns(contenders, flow);
  table(
    "Small records in a stream to the host, items a second",
    Object.entries(results).map(([kind, result]) => ({
      From: kind,
      Pienza: rate(result),
      "Transferred ReadableStream": rate(rival),
      Ratio: `${figure(result.median / rival.median)}x`,
      Target: atLeast(result.median / rival.median, targets[kind]),
    })),
  );
  await slowReader(contenders["TypeScript worker"].service);
  await Promise.all(Object.values(contenders).map(({ close }) => close()));
}

async function slowReader(service) {
  const [items, fifths] = [10_000_000, []];
  for await (const { id } of await service.rows()) {
    if (id === items) break;
    // The producer could make several times as many meanwhile.
    if (id % 2000 !== 0) continue;
    await delay(2);
    const fifth = Math.floor((id * 5) / items);
    fifths[fifth] = Math.max(fifths[fifth] ?? 0, process.memoryUsage.rss() / MiB);
  }
  table("A stream of 10 million records to a slow reader", [
    {
      "Most resident MiB in each fifth": fifths.map(Math.round).join(", "),
      "Last over second": `${figure(fifths[4] / fifths[1])}x`,
      Target: atMost(fifths[4] / fifths[1], 1.1),
    },
  ]);
}

export async function handles() {
  const heats = [
    [ADD, 1, 8],
    [ADD, 64, 8],
  ];
  const through = async ({ service, close }) => ({ service: { add: await service.adder() }, close });
  const contenders = {
    Pienza: await through(await pienza("TypeScript worker")),
    Comlink: await through(rivals.comlinkProxy()),
  };
  await race("From the host through a worker's handle", contenders, heats);

  const { service, close } = await pienza("TypeScript worker");
  const rival = rivals.comlinkProxy();
  const calls = 5000;
  const add = (a, b) => a + b;
  const callsBack = (drive) => async () => {
    if ((await drive()) !== calls) throw new Error("A wrong sum.");
  };
  const drivers = {
    own: callsBack(() => service.callBack(byReference(add), calls)),
    comlink: callsBack(() => rival.service.callBack(add, calls)),
  };
  const { own, comlink } = await takeTurns(drivers, async (drive) => (calls / (await elapsed(drive))) * 1000);
  const ratio = own.median / comlink.median;
  table("From a worker through the host's callback, sequential calls a second", [
    { Pienza: rate(own), Comlink: rate(comlink), Ratio: `${figure(ratio)}x`, Target: atLeast(ratio, 8) },
  ]);
  await Promise.all([close(), rival.close()]);
}
