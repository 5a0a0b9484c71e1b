import { setTimeout as delay } from "node:timers/promises";

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const WARM_UP_ROUNDS = 2;
const TURN_MS = Number(process.env.BENCH_TURN_MS ?? 200);

/** Calls a second, with every reply checked. */
export async function throughput(service, load, inFlight, ms = TURN_MS) {
  const started = performance.now();
  let next = 0;
  let isOver = false;
  const caller = async () => {
    while (!isOver) {
      const index = next++;
      load.check(await load.call(service, index), index);
      if (index % (load.callsPerClockCheck ?? 16) === 0) isOver = performance.now() - started >= ms;
    }
  };
  await Promise.all(Array.from({ length: inFlight }, caller));
  return (next / (performance.now() - started)) * 1000;
}

export function summarize(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  const median = sorted[sorted.length >> 1];
  return { median, spread: (sorted.at(-1) - sorted[0]) / 2 / median };
}

/** Runs the contenders in turns, so that all meet the same noise. */
export async function takeTurns(contenders, measure, rounds = ROUNDS) {
  const entries = Object.entries(contenders);
  const samples = entries.map(() => []);
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
    for (const [index, [, contender]] of entries.entries()) {
      const sample = await measure(contender);
      if (round >= 0) samples[index].push(sample);
      await delay(5);
    }
  }
  return Object.fromEntries(entries.map(([name], index) => [name, summarize(samples[index])]));
}

export async function elapsed(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}
