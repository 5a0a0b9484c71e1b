import express from "express";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../../../../test/support/browser.js";
import { listen, serveForTest } from "../../../../test/support/web.js";
import { desk, FILES } from "./ticker.fixture.js";

const PATIENT = { timeout: 20_000 };

let browser;
beforeAll(async () => ((browser = await launchBrowser()), undefined));
afterAll(() => browser?.close());

async function open(url) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  await page.goto(url);
  return (script) => page.evaluate(script);
}

test("a page calls with promises and with trailing callbacks", async () => {
  const { url } = await serveForTest(desk(), FILES);
  const run = await open(`${url}/Site`);
  expect(await run('Desk.echo({ text: "é😀", big: 2n ** 70n })')).toEqual({ text: "é😀", big: 2n ** 70n });
  expect(await run("new Promise((resolve) => Desk.echo(7, resolve))")).toBe(7);
  expect(await run("Desk.refuse().catch(({ name, message, sku }) => [name, message, sku])")).toEqual([
    "OutOfStock",
    "no stock",
    "A1",
  ]);
  expect(await run("new Promise((resolve) => Desk.refuse((_, error) => resolve(error.name)))")).toBe(
    "OutOfStock",
  );
});

test("under a prefix in Express, pushes arrive after open, after a lost connection, and not after close", async () => {
  const domain = await serveForTest(desk(), FILES, { port: false });
  const { url, server } = await listen(express().use("/api", express.json(), domain.handler));
  const run = await open(`${url}/api/Site/`);
  const { announce } = domain.getService("Desk");
  await run(
    "seen = []; Ticker.update = (...args) => seen.push(args); scaDomain.onopen = () => seen.push('open'); 0",
  );
  await announce("early");
  await run("scaDomain.open()");
  const text = '</script>\n\ndata: "\u2028';
  await announce(text, 2);
  await expect.poll(() => run("seen"), PATIENT).toEqual(["open", [text, 2]]);

  server.closeAllConnections();
  await expect.poll(() => run("seen.slice(2)"), PATIENT).toEqual(["open"]);
  await run("Desk.announce('again')");
  await expect.poll(() => run("seen.slice(3)"), PATIENT).toEqual([["again"]]);

  await run(
    "scaDomain.close(); Desk.announce('late').then(scaDomain.open).then(() => Desk.announce('last'))",
  );
  await expect.poll(() => run("seen.slice(4)"), PATIENT).toEqual(["open", ["last"]]);
});

test.each([false, true])("a page of another origin, allowed: %s", async (isAllowed) => {
  const other = await listen((_, response) =>
    response
      .setHeader("content-type", "text/html")
      .end(`<script src="${domain.url}/SCADomain/scaDomain.js"></script>`),
  );
  const domain = await serveForTest(desk(), FILES, { allowOrigins: isAllowed ? [other.url] : [] });
  const run = await open(other.url);
  const calls = () =>
    domain
      .stats()
      .wires.filter(({ source }) => source.startsWith("binding.ajax"))
      .reduce((sum, wire) => sum + wire.calls, 0);
  if (isAllowed) {
    // A call is counted at its reply, which may come after the push that it makes.
    const pushed = `const update = new Promise((resolve) => (Ticker.update = resolve));
      scaDomain.open().then(() => Desk.announce(5)).then(() => update)`;
    expect(await run(pushed)).toBe(5);
    expect(calls()).toBeGreaterThan(0);
    return;
  }
  expect(await run("Desk.echo(1).catch((error) => error.code)")).toBe("UNREACHABLE");
  // Neither of these asks for leave first.
  const service = `${domain.url}/SCADomain/call/Desk`;
  await run(
    `fetch("${service}", { method: "POST", mode: "no-cors", body: '{"id":1,"method":"echo","params":[]}' }).catch(() => 0)`,
  );
  await run(
    `fetch("${service}?method=echo&id=1", { mode: "no-cors", referrerPolicy: "no-referrer" }).catch(() => 0)`,
  );
  expect(calls()).toBe(0);
});
