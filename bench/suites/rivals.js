import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { pienza } from "../domain.js";
import { ADD, RECORDS } from "../loads.js";
import { race } from "../race.js";
import * as rivals from "../rivals/index.js";

const heats = ([add1, add64, record1, record64], records = RECORDS) => [
  [ADD, 1, add1],
  [ADD, 64, add64],
  ...records.flatMap((record) => [
    [record, 1, record1],
    [record, 64, record64],
  ]),
];

const workerContenders = async () => ({
  Pienza: await pienza("TypeScript worker"),
  Comlink: rivals.comlink(),
  Piscina: rivals.piscina(),
  birpc: rivals.birpc(),
});

export async function worker() {
  await race("TypeScript worker", await workerContenders(), heats([8, 5, 4, 5]), {
    chart: process.env.BENCH_CHART,
  });
}

export async function javascript() {
  const contenders = { Pienza: await pienza("JavaScript"), "Comlink + QuickJS": rivals.quickjs() };
  await race("JavaScript sandbox", contenders, heats([5, 5, 2.5, 2.5]));
}

export async function python() {
  const contenders = {
    Pienza: await pienza("Python"),
    "Comlink + Pyodide": rivals.pyodide(),
    "The same, JSON": rivals.pyodideJson(),
  };
  await Promise.all(Object.values(contenders).map(({ service }) => service.add(1, 2)));
  await race("Python sandbox", contenders, heats([3, 3, 1.5, 1.5]));
}

export async function crowded() {
  const hogs = Array.from({ length: availableParallelism() }, () => new Worker("for (;;);", { eval: true }));
  await race(
    "TypeScript worker, beside one spinning thread a core",
    await workerContenders(),
    heats([1, 1, 1, 1], RECORDS.slice(0, 1)),
    // Turns must span many of the scheduler's slices.
    { turnMs: 500 },
  );
  await Promise.all(hogs.map((hog) => hog.terminate()));
}
