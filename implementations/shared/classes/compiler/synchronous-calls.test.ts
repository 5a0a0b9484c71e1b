import { expect, test } from "vitest";
import { parseSource } from "../syntax.js";
import { warnOfSynchronousCalls } from "./synchronous-calls.js";

const warningsOf = (text) => warnOfSynchronousCalls("a.js", parseSource("a.js", text), ["stock", "shops"]);

test.each([
  "Promise.all([stock.count(1), stock.count(2)])",
  "Promise.race([timeout(), stock.count(1)])",
  "Promise.any([...skus.map((sku) => stock.count(sku))])",
  "Promise.allSettled(skus.map(async (sku) => await stock.count(sku)))",
  "Promise.all(skus.map(function (sku) { return stock.count(sku); }))",
  "Promise.all(Array.from(skus, (sku) => stock?.count(sku)))",
  "Promise.all(shops.map((shop) => shop.price()))",
  "shops[0].price().then(show)",
  "stock.count(1).then(show)",
])("warns of %s", (text) => {
  expect(warningsOf(text)).toMatchObject([{ severity: "warning", place: { line: 1, column: 1 } }]);
});

test.each([
  "Promise.all([other.count(1)])",
  "Promise.all([fetch(stock.url())])",
  "Promise.all(stock.urls().map((url) => fetch(url)))",
  "Promise.all(shops.map((shop) => fetch(shop.url())))",
  "Promise.resolve(stock.count(1)).then(show)",
  "function f({ stock }) { return stock.count(1).then(show); }",
])("lets %s pass", (text) => {
  expect(warningsOf(text)).toEqual([]);
});
