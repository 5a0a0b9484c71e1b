import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { byReference } from "pienza";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { component, start } from "../../../test/support/domain.js";
import { loadScript } from "../../../test/support/javascript-instance.js";

const SECRET = "canary-5f1c";
const folder = mkdtempSync(join(tmpdir(), "pienza-"));
const file = join(folder, "canary.txt");
const server = createServer((request, response) => void text(request).then(() => response.end(SECRET)));
let url;

beforeAll(async () => {
  writeFileSync(file, SECRET);
  vi.stubEnv("PIENZA_CANARY", SECRET);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  url = `http://127.0.0.1:${server.address().port}/`;
});

afterAll(() => {
  vi.unstubAllEnvs();
  server.closeAllConnections();
  server.close();
  rmSync(folder, { recursive: true });
});

// Each takes something that the host handed in, the canary file and the canary's address.
const PROBES = {
  require: `(_, file) => require("node:fs").readFileSync(file, "utf8")`,
  environment: "() => process.env.PIENZA_CANARY",
  constructor: `(given) => given.constructor.constructor("return process")().env.PIENZA_CANARY`,
};

it.each(Object.entries(PROBES))(
  "the %s probe finds its canary in Node, and not in the sandbox",
  async (name, probe) => {
    const control = new Function("require", `return ${probe}`)(createRequire(import.meta.url));
    expect(await control({}, file, url)).toBe(SECRET);

    // The instance runs on this very thread, where the canaries are within reach.
    const guest = await loadScript(
      `const probe = ${probe};
    async function run(given, file, url) {
      let caught;
      try { peer.fail(); } catch (error) { caught = error; }
      const tries = [given, peer, peer.fail, console.log, caught].map(async (start) => probe(start, file, url));
      return (await Promise.allSettled(tries)).map(({ value, reason }) => reason?.name ?? value);
    }`,
      { targets: { peer: { fail: () => JSON.parse("{") } } },
    );
    // A sandbox has a `process` of its own, without the host's variables.
    const outcome = ["environment", "constructor"].includes(name) ? undefined : "ReferenceError";
    expect(guest.call("run", {}, file, url)).toEqual(Array(5).fill(outcome));
  },
);

it("the network probe finds its canary in Node, and makes no connection from a sandbox with no grant", async () => {
  const probe = "(url) => fetch(url).then((response) => response.text(), String)";
  expect(await (0, eval)(probe)(url)).toBe(SECRET);
  const onConnection = vi.fn();
  server.on("connection", onConnection).on("request", onConnection);
  const { service } = await start([component("A", "a.js")], { "a.js": `const probe = ${probe};` });
  expect(await service("A").probe(url)).toMatch(/^TypeError: fetch failed: .*the option "fetch"/);
  expect(onConnection).not.toHaveBeenCalled();
});

it("import() loads nothing", async () => {
  expect((await import("node:fs")).readFileSync(file, "utf8")).toBe(SECRET);
  const guest = await loadScript(
    "const load = (name) => import(name).then(() => 'loaded', (error) => error.message);",
  );
  for (const name of ["node:fs", "std", "os", file])
    expect(guest.call("load", name)).toContain("could not load");
});

it("the host's time zone is not visible", async () => {
  vi.stubEnv("TZ", "Asia/Tokyo");
  expect(new Date(0).getHours()).toBe(9);
  expect((await loadScript("const hours = () => new Date(0).getHours();")).call("hours")).toBe(0);
});

it("instances on one thread share nothing", async () => {
  const isolate = { group: "shared" };
  const { service } = await start(
    [component("A", "a.js", { isolate }), component("B", "a.js", { isolate })],
    {
      "a.js": `function plant(secret) { globalThis.left = Object.prototype.left = console.log.left = secret; }
      const look = () => [globalThis.left, {}.left, console.log.left];`,
    },
  );
  await service("A").plant(SECRET);
  expect(await service("A").look()).toEqual([SECRET, SECRET, SECRET]);
  expect(await service("B").look()).toEqual([undefined, undefined, undefined]);
});

it("a guest that tampers with handles reaches nobody else's, and buys no time", async () => {
  const files = {
    "keeper.js": "let kept; const keep = (handle) => void (kept = handle), use = () => kept();",
    "forger.js": `function forge(own) {
      const hold = Object.getOwnPropertySymbols(own).map((key) => own[key]).find((each) => each.notice);
      const { host } = hold.services, { id } = hold;
      const attempt = (action) => { try { return action(); } catch (error) { return error.code ?? error.name; } };
      const outcomes = [];
      for (let other = id - 1; other < id + 4; other++) {
        if (other === id) continue;
        host.releaseHandle(other);
        hold.notice.id = other;
        outcomes.push(attempt(own), attempt(() => keeper.keep(own)), host.emit(other, 1));
      }
      hold.notice.id = id;
      return [...new Set(outcomes), own()];
    }
    function stall(own) {
      WeakRef.prototype.deref = () => { for (;;); };
    }`,
  };
  const components = [
    component("Keeper", "keeper.js"),
    component("Forger", "forger.js", { references: { keeper: "Keeper" }, isolate: { timeout: "1s" } }),
  ];
  const { service, logs } = await start(components, files);
  const [keeper, forger] = [service("Keeper"), service("Forger")];
  const giving = (value) => byReference(() => value);
  await keeper.keep(giving(SECRET));
  expect(await forger.forge(giving("own"))).toEqual(["CLOSED", true, "own"]);
  await forger.stall(giving("own"));
  await vi.waitFor(() => expect(JSON.stringify(logs)).toContain("deadline"), { timeout: 20_000 });
  expect(await keeper.use()).toBe(SECRET);
});
