import { writeFileSync } from "node:fs";
import { barChart } from "../dist/runtime/tools/measurement/bar-chart.js";
import { takeTurns, throughput } from "./measure.js";
import { atLeast, figure, rate, table } from "./report.js";

const CHARTED_HEATS = 4;

/** Prints Pienza's rate over the best rival's for each `[load, calls in flight, target ratio]`, then closes them all. */
export async function race(title, contenders, heats, { chart, turnMs } = {}) {
  const rows = [];
  const panels = [];
  for (const [load, inFlight, target] of heats) {
    const results = await takeTurns(contenders, ({ service }) => throughput(service, load, inFlight, turnMs));
    const { Pienza, ...rivals } = results;
    const ratio = Pienza.median / Math.max(...Object.values(rivals).map(({ median }) => median));
    const bars = Object.entries(results).map(([label, result]) => ({
      label,
      value: result.median,
      caption: rate(result),
      isHighlighted: label === "Pienza",
    }));
    if (panels.length < CHARTED_HEATS) panels.push({ title: `${load.name}, ${inFlight} in flight`, bars });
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
  if (chart) writeFileSync(chart, barChart(`${title}, calls a second`, panels));
  await Promise.all(Object.values(contenders).map(({ close }) => close()));
}
