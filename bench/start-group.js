// Run in a process of its own for each measurement, so that memory starts from the same place.
import { component, start } from "./domain.js";

const [kind, count] = process.argv.slice(2);
const components = Array.from({ length: Number(count) }, (_, index) =>
  component(`C${index}`, kind, { isolate: 'group="all"' }),
);
const before = { ms: performance.now(), bytes: process.memoryUsage.rss() };
const domain = await start(...components);
const sums = await Promise.all(components.map((_, index) => domain.getService(`C${index}`).add(index, 1)));
if (sums.some((sum, index) => sum !== index + 1)) throw new Error("A sum is wrong.");
console.log(
  JSON.stringify({ ms: performance.now() - before.ms, bytes: process.memoryUsage.rss() - before.bytes }),
);
await domain.close();
