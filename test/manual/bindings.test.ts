import * as http from "node:http";
import express from "express";
import Fastify from "fastify";
import { expect, onTestFinished } from "vitest";
import { component, composite } from "../support/domain.js";
import { project, shell } from "../support/project.js";
import { get, listen, post, rpc, serveForTest } from "../support/web.js";
import { domainsIn, evaluate, examplesOf } from "./page.js";

const MATHS = `function subtract(minuend, subtrahend) { return minuend - subtrahend; }
  function twice(n) { if (n > 100) throw new Error("too big"); return 2 * n; }`;

examplesOf("docs/hosting.md", async (example) => {
  const shop = (service) => ({
    "shop/a.composite": composite(
      service,
      component("TaxComponent", "tax.js"),
      example("<implementation.resource"),
    ),
    "shop/tax.js": "function rate() { return 22; }",
    "shop/web/index.html": "Welcome",
  });
  const [expressApp, fastifyApp] = [express(), Fastify()];
  onTestFinished(() => fastifyApp.close());
  const program = example("expressApp").replace("http.createServer", "return http.createServer");
  const SCADomain = domainsIn(project(shop(example("<binding.jsonrpc/>"))));
  const { url } = await listen(await evaluate(program, { SCADomain, expressApp, fastifyApp, http }));
  const mounted = [(await listen(expressApp)).url, await fastifyApp.listen({ port: 0, host: "127.0.0.1" })];
  for (const base of [url, ...mounted.map((each) => `${each}/api`)])
    expect((await rpc(`${base}/Tax`, "rate")).json.result).toBe(22);
  expect((await get(`${url}/Site/`)).text).toBe("Welcome");

  const guarded = domainsIn(
    project(shop(example("<binding.jsonrpc/>").replace(">", ' requires="authentication">'))),
  );
  await evaluate(example("authenticate:"), {
    SCADomain: guarded,
    sessions: { find: (token) => token === "key" },
  });
  const statusWith = async (authorization) =>
    (await rpc(`${guarded.started[0].url}/Tax`, "rate", [], { authorization })).status;
  expect([await statusWith("key"), await statusWith("guess")]).toEqual([200, 401]);
});

examplesOf("docs/jsonrpc.md", async (example) => {
  const { url } = await serveForTest([example('name="Maths"'), component("MathsComponent", "maths.js")], {
    "maths.js": MATHS,
  });
  const [, type, path, body] = /content-type: (.*)' http:\/\/[^/]*(\S+) [^]*-d '(.*)'/.exec(example("curl"));
  expect((await post(url + path, body, { "content-type": type })).json).toEqual({
    jsonrpc: "2.0",
    id: 1,
    result: 2,
  });

  const [request, result, error] = example("Maths.twice").trim().split("\n");
  expect((await post(`${url}/Maths`, request)).json).toEqual(JSON.parse(result));
  expect((await post(`${url}/Maths`, request.replace("21", "121"))).json).toEqual(JSON.parse(error));

  const reference = example('name="rates"').replace(/https:[^"]*/, `${url}/Maths`);
  const client = await serveForTest(
    [`<component name="Client"><implementation.script script="a.js"/>${reference}</component>`],
    { "a.js": "function ask() { return rates.twice(4); }" },
  );
  expect(await client.getService("Client").ask()).toBe(8);
});

examplesOf("docs/ws.md", async (example) => {
  const [service, cart] = example("<binding.ws/>").split("\n\n");
  const { url } = await serveForTest([service, component("MathsComponent", "maths.js")], {
    "maths.js": MATHS,
    "com/acme/Maths.ts": 'import type { Int } from "pienza"; export interface Maths { twice(n: Int): Int }',
  });
  const [request, response] = example("<m:twice ").trim().split("\n");
  const envelope = `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>${request}</e:Body></e:Envelope>`;
  const { text } = await post(`${url}/Maths`, envelope, { "content-type": "text/xml" });
  expect(text).toMatch(new RegExp(`twiceResponse [^>]*>${/<return.*return>/.exec(response)[0]}`));

  const wsdl = (await get(`${url}/Maths?wsdl`)).text;
  const client = await serveForTest(
    [cart.replace("urn:shop", "http://acme.com/").replaceAll("Shop", "Maths")],
    {
      "maths.wsdl": wsdl,
      "cart.py": "def ask():\n    return shop.twice(4)",
    },
  );
  expect(await client.getService("Cart").ask()).toBe(8);
});

// What it does with a broker is for the binding's interop tests.
examplesOf("docs/jms.md", async (example) => {
  const stall = `<component name="Stall"><implementation.script script="a.js"/>${example("<binding.jms")}</component>`;
  const { output } = await shell("pienza check .", project({ "a.composite": composite(stall), "a.js": "" }));
  expect(output).toBe("1 component, 0 errors, 0 warnings.\n");
});
