import { join } from "node:path";
import { SCADomain } from "pienza";
import { expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "./support/browser.js";
import { ROOT } from "./support/child.js";

test("the store pushes one window's changes to another", async () => {
  const domain = await SCADomain.newInstance(join(ROOT, "samples/store"), { port: 0 });
  onTestFinished(() => domain.close());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const errors = [];
  const [buyer, watcher] = [await browser.newPage(), await browser.newPage()];
  for (const page of [buyer, watcher]) {
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(domain.url);
    await page.getByText("Live", { exact: true }).waitFor();
  }
  for (const name of ["Apples", "Apples", "Lemons", "Olives"]) await buyer.getByLabel(`Add ${name}`).click();
  const total = () => watcher.locator("#total").textContent();
  await expect.poll(total, { timeout: 20_000 }).toBe("€11.00");
  await watcher.getByLabel("Currency").selectOption("GBP");
  expect(await total()).toBe("£9.36");
  if (process.env.STORE_SCREENSHOT)
    await buyer.screenshot({ path: process.env.STORE_SCREENSHOT, fullPage: true });
  await buyer.getByLabel("Empty the cart").click();
  await expect.poll(total, { timeout: 20_000 }).toBe("£0.00");
  expect(errors).toEqual([]);
});
