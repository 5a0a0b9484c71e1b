import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { WASI } from "node:wasi";
import { RubyVM } from "@ruby/wasm-wasi";
import { byReference, SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { component, rejection, source } from "../../../test/support/domain.js";
import { locateBinary } from "./locate.js";

vi.setConfig({ testTimeout: 60_000, hookTimeout: 60_000 });

const SECRET = "canary-7f3a";
const folder = mkdtempSync(join(tmpdir(), "pienza-ruby-"));
const visits = [];
const listener = createServer((request, response) => {
  visits.push(request.url);
  response.end();
});
let domain, sealed, stock;

beforeAll(async () => {
  writeFileSync(join(folder, "canary"), SECRET);
  vi.stubEnv("PIENZA_CANARY", SECRET);
  await new Promise((resolve) => listener.listen(0, "127.0.0.1", resolve));
  const components = ["Probe", "Other"].map((name) =>
    component(name, "probe.rb", { isolate: { group: "one" } }),
  );
  domain = await SCADomain.newInstance(
    source(components, {
      "probe.rb": "def run(code, value = nil) = eval(code).to_s\ndef give(code) = eval(code)",
    }),
    { onLog() {} },
  );
  sealed = domain.getService("Probe");

  // The control: the same Ruby with its own bridge, and a WASI that is given the canaries.
  ({ vm: stock } = await RubyVM.instantiateModule({
    module: await WebAssembly.compile(readFileSync(await locateBinary())),
    wasip1: new WASI({ version: "preview1", env: { PIENZA_CANARY: SECRET }, preopens: { [folder]: folder } }),
    args: ["ruby", "-EUTF-8", "--disable-gems", "-e_=0"],
  }));
});

afterAll(async () => {
  vi.unstubAllEnvs();
  listener.close();
  rmSync(folder, { recursive: true });
  await domain.close();
});

test("a host file can be neither read nor written", async () => {
  const read = `File.read("${folder}/canary")`;
  const write = `File.write("${folder}/new", "x")`;
  expect(await rejection(sealed.run(read))).toMatchObject({ name: "Errno::ENOENT" });
  expect(await rejection(sealed.run(write))).toMatchObject({ name: "Errno::ENOENT" });
  expect(() => readFileSync(join(folder, "new"))).toThrow();
  expect([stock.eval(read).toString(), stock.eval(write).toString()]).toEqual([SECRET, "1"]);
});

test("the environment is empty", async () => {
  expect(await sealed.run("ENV.to_h")).toBe("{}");
  expect(stock.eval("ENV.to_h").toString()).toContain(SECRET);
});

test("components on one thread share no state", async () => {
  await sealed.run(`$kept = "${SECRET}"`);
  expect([await sealed.run("$kept"), await domain.getService("Other").run("$kept")]).toEqual([SECRET, ""]);
});

test("the JavaScript bridge reaches no host object", async () => {
  const probe = 'require "js.so"; JS.eval("return process.env.PIENZA_CANARY")';
  expect(await rejection(sealed.run(probe))).toMatchObject({
    code: "CRASHED",
    message: expect.stringContaining("bridge is closed"),
  });
  expect(stock.eval(probe).toString()).toBe(SECRET);
});

test("the network is out of reach", async () => {
  const probe = (path) =>
    `require "js.so"; JS.eval("fetch('http://127.0.0.1:${listener.address().port}${path}')")`;
  expect(await rejection(sealed.run(probe("/sealed")))).toMatchObject({ code: "CRASHED" });
  expect(await rejection(sealed.run('require "socket"'))).toMatchObject({ name: "LoadError" });
  const ungranted = await rejection(
    sealed.run(`Pienza.fetch("http://127.0.0.1:${listener.address().port}/ungranted")`),
  );
  expect(ungranted.message).toContain("this sandbox may make no requests");
  stock.eval(probe("/stock"));
  await expect.poll(() => visits, { timeout: 20_000 }).toEqual(["/stock"]);
});

test("the id of a handle means nothing to another component, which can neither call, pass on nor release it", async () => {
  const other = domain.getService("Other");
  const id = await sealed.run(
    "Pienza::Held.lease_of($handle = value).id",
    byReference(() => SECRET),
  );
  const forged = `Pienza.by_reference {}; forged = Pienza::Held._load("${id} function 9 9 Host")`;
  for (const use of ["forged.call", "forged"])
    expect((await rejection(other.give(`${forged}; ${use}`))).code).toBe("CLOSED");
  await other.run(`${forged}; Pienza.release(forged)`);
  expect(await sealed.run("$handle.call")).toBe(SECRET);
});

test("a producer that will not stop gets no more than its batch to the host", async () => {
  const flood = "Pienza::Server::PIPE.syswrite(Pienza::Server::ITEMS_SO_FAR.chr + Marshal.dump([7] * 5000))";
  const items = [];
  for await (const item of await sealed.give(`Enumerator.new { 20.times { ${flood} } }`)) items.push(item);
  expect(items).toEqual([7]);
});

test("tampering with the pipe harms only the script", async () => {
  const other = domain.getService("Other");
  const garbage = 'Pienza::Server::PIPE.syswrite("garbage")';
  expect(await rejection(other.run(garbage))).toMatchObject({ code: "CRASHED" });
  const forged =
    'raise Pienza::Error.new("name" => "X", "message" => "m", "fields" => {}, "code" => "TIMEOUT", "component" => "Probe")';
  const error = await rejection(other.run(forged));
  expect([error.name, error.code, error.component]).toEqual(["X", undefined, "Other"]);
});
