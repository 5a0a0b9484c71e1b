import { takeTurns, throughput } from "./measure.js";
import { atLeast, figure, rate, table } from "./report.js";

/** Prints Pienza's rate over the best rival's for each `[load, calls in flight, target ratio]`, then closes them all. */
export async function race(title, contenders, heats) {
  const rows = [];
  for (const [load, inFlight, target] of heats) {
    const results = await takeTurns(contenders, ({ service }) => throughput(service, load, inFlight));
    const { Pienza, ...rivals } = results;
    const ratio = Pienza.median / Math.max(...Object.values(rivals).map(({ median }) => median));
    const rates = Object.entries(results).map(([name, result]) => [name, rate(result)]);
    rows.push({
      Load: load.name,
      "In flight": inFlight,
      ...Object.fromEntries(rates),
      Ratio: `${figure(ratio)}x`,
      Target: atLeast(ratio, target),
    });
  }
  table(`${title}, calls a second`, rows);
  await Promise.all(Object.values(contenders).map(({ close }) => close()));
}
