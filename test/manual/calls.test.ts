import { byReference, currentCall } from "pienza";
import { expect } from "vitest";
import { component, rejection, start } from "../support/domain.js";
import { evaluate, examplesOf } from "./page.js";

const WORK = `export const build = () => orders.list();
export const load = (_, progress) => progress(1);
export function* rows(year) { yield year; }`;

examplesOf("docs/calls.md", async (example) => {
  const seen = [];
  const controller = new AbortController();
  const db = {
    ordersOf(contribution, { signal }) {
      seen.push(contribution, signal.aborted);
      controller.abort();
    },
  };
  const { Orders } = await evaluate(`${example("currentCall")}\nreturn services;`, { currentCall, db });
  const { domain, service } = await start(
    [example("<component"), component("Report", "work.js", { references: { orders: "Orders" } })],
    { "cart.py": example("asyncio"), "work.js": WORK },
    { services: { Orders, Stock: { count: (sku) => sku.length } } },
  );
  expect(await service("Cart").available(["tea", "pici"])).toEqual([3, 4]);

  const cancelled = evaluate(example("report.build"), { domain, signal: controller.signal });
  expect((await rejection(cancelled)).code).toBe("CANCELLED");
  const note = (value) => void seen.push(value);
  await evaluate(example("importer"), { byReference, importer: service("Report"), bar: { update: note } });
  await evaluate(example("exporter"), { exporter: service("Report"), write: note });
  expect(seen).toEqual([undefined, false, 1, 2026]);
});
