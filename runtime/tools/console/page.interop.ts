import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { component, composite } from "../../../test/support/domain.js";
import { COMPONENTS, MARKUP, runShop } from "./console.fixture.js";

const PATIENCE = { timeout: 30_000 };

let browser, page, shop;
const complaints = [];

beforeAll(async () => {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);
  if (executablePath === undefined) throw new Error("These tests need chromium on the PATH.");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  browser = await chromium.launch({ executablePath, args });
  shop = await runShop("--console", "--watch");
  page = await browser.newPage();
  // A breach of the content policy is an error on the browser's console.
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  await page.goto(shop.url);
  await page.locator("#picture svg").waitFor();
});
afterAll(() => Promise.all([browser?.close(), shop?.stop()]));

async function call(service, operation, args = "") {
  await page.locator(`[data-component="${service}"]`).click();
  await page.getByLabel("Operation").fill(operation);
  await page.getByLabel("Arguments").fill(args);
  await page.getByRole("button", { name: "Call" }).click();
  return page.locator("#reply:not(:empty)").textContent();
}
const shown = (selector) => expect.poll(() => page.locator(selector).allTextContents(), PATIENCE);

test("a call from the form shows on its wire, in the diagram and the table", async () => {
  expect(await call("Shop", "gross", "100")).toBe("120");
  await shown("[data-line] text").toEqual([expect.stringMatching(/^[\d.]+\/s · [\d.]+ [µm]s$/)]);
  await shown('#wires tr:has-text("Shop/tax") td').toEqual([
    "Shop/tax",
    "Tax",
    "0/s",
    expect.stringMatching(/s$/),
    expect.stringMatching(/s$/),
    "1",
    "0",
  ]);
  await shown("#logs li span:last-child").toEqual(["open for business"]);
});

test("a restart is counted and marked", async () => {
  expect(await call("Tax", "spin")).toMatch(/^TIMEOUT/);
  await shown('#components tr:has-text("Tax") td:last-child').toEqual(["1"]);
  await shown("#operations option").toEqual(["on", "spin"]);
  await shown(".restarted title").toEqual(["Tax"]);
});

test("a guest's results, errors, logs and names stay text, and the diagram follows a reload", async () => {
  expect(await call("Shop", "say", JSON.stringify(MARKUP))).toBe(JSON.stringify(MARKUP));
  expect(await call("Shop", "refuse", JSON.stringify(MARKUP))).toContain(MARKUP);
  await shown("#logs li span:last-child").toContain(MARKUP);

  const group = "&lt;img src=x&gt;";
  await shop.write(
    "Shop.composite",
    composite(...COMPONENTS, component("Extra", "tax.ts", { isolate: { group } })),
  );
  await shown('[data-component="Extra"] text').toEqual(["Extra", "TypeScript · worker · group <img src=x>"]);
  await shown("#service option").toEqual(["Shop", "Tax", "Extra"]);
  expect(await page.locator("main img, main script").count()).toBe(0);
  expect(await page.title()).toBe("Shop · Pienza console");
  expect(complaints).toEqual([]);
});

test("without its key, the page shows nothing and says what to open", async () => {
  const other = await browser.newPage();
  await other.goto(shop.url.split("#")[0]);
  await other.getByText("Open the whole address").waitFor();
  expect(await other.locator("td").count()).toBe(0);
});

test("it says when the server has gone", async () => {
  await shop.stop();
  await shown("#status").toEqual([expect.stringContaining("Not connected")]);
});
