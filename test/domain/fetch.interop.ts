// What needs a process of its own, or a thread to be killed. Every request goes to our own server on loopback.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { runProgram } from "../support/child.js";
import { runPienza } from "../support/command.js";
import { component, rejection, source, start } from "../support/domain.js";
import { loopbackServer, until } from "../support/loopback.js";

const files = {
  "guest.js": `
    let calls = 0;
    const count = () => ++calls;
    const get = async (url) => (await fetch(url)).text();
    const leave = (url) => void fetch(url);
    // The engine cannot interrupt this search, so its thread is killed.
    const hang = () => Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1);`,
};
const components = [component("Guest", "guest.js")];
const folder = mkdtempSync(join(tmpdir(), "pienza-"));
let ours;

beforeAll(async () => void (ours = await loopbackServer()));
afterAll(() => {
  ours.close();
  rmSync(folder, { recursive: true });
});

it.each([false, true])("with process: %s, requests end when the thread is killed", async (process) => {
  const held = component("Held", "guest.js", { isolate: { group: "one", timeout: "100s" } });
  const stuck = component("Stuck", "guest.js", { isolate: { group: "one", timeout: "1s" } });
  const { service } = await start([held, stuck], files, { process, fetch: { allow: [ours.origin] } });
  await service("Held").leave(`${ours.origin}/never`);
  await until(() => ours.open.size === 1);
  expect((await rejection(service("Stuck").hang())).code).toBe("TIMEOUT");
  await until(() => ours.open.size === 0);
  expect(await service("Held").get(`${ours.origin}/encoded?as=gzip&size=3`)).toBe("abc");
});

it.each(["trusted", "untrusted"])(
  "a request ends at the deadline, and %s code keeps its state",
  async (trust) => {
    const { service } = await start(components, files, {
      trust,
      limits: { timeout: "2s" },
      fetch: { allow: [ours.origin] },
    });
    await service("Guest").count();
    for (const path of ["/never", "/begun"]) {
      expect((await rejection(service("Guest").get(ours.origin + path))).code).toBe("TIMEOUT");
      await until(() => ours.open.size === 0);
    }
    expect(await service("Guest").count()).toBe(2);
  },
);

it("a request may take as long as its component's own timeout allows", async () => {
  const patient = component("Guest", "guest.js", { isolate: { timeout: "100s" } });
  const { service } = await start([patient], files, {
    limits: { timeout: 50 },
    fetch: { allow: [ours.origin] },
  });
  const answer = service("Guest").get(`${ours.origin}/never`);
  await until(() => ours.open.size === 1);
  setTimeout(() => [...ours.open][0].end("late"), 600);
  expect(await answer).toBe("late");
});

const PROGRAM = `
  const domain = await SCADomain.newInstance(input.source, { fetch: { allow: [input.origin] }, limits: { timeout: "1000s" } });
  const guest = domain.getService("Guest");
  await guest.leave(input.origin + "/never");
  console.log(JSON.stringify(await guest.get(input.origin + "/status?code=200").catch((error) => error.cause.message)));
  await domain.close();`;

it("takes no proxy from the environment, and lets Node exit with a request unanswered", async () => {
  const proxy = await loopbackServer();
  onTestFinished(() => (proxy.close(), vi.unstubAllEnvs()));
  for (const name of ["HTTP_PROXY", "http_proxy"]) vi.stubEnv(name, proxy.origin);
  for (const name of ["NO_PROXY", "no_proxy"]) vi.stubEnv(name, "");
  vi.stubEnv("NODE_USE_ENV_PROXY", "1");
  expect(await runProgram(PROGRAM, { source: source(components, files), origin: ours.origin })).toBe("body");
  expect(proxy.seen).toEqual([]);
});

it("checks a server's certificate", async () => {
  const [key, cert] = [join(folder, "key.pem"), join(folder, "cert.pem")];
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (_, out) =>
    out.end("secure"),
  );
  onTestFinished(() => (server.close(), vi.unstubAllEnvs()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const input = { source: source(components, files), origin: `https://127.0.0.1:${server.address().port}` };
  expect(await runProgram(PROGRAM, input)).toBe("the server's certificate is not trusted");
  vi.stubEnv("NODE_EXTRA_CA_CERTS", cert);
  expect(await runProgram(PROGRAM, input)).toBe("secure");
});

it("--allow-fetch grants origins", async () => {
  for (const [name, text] of Object.entries(source(components, files).files))
    writeFileSync(join(folder, name), text);
  const call = (...flags) =>
    runPienza([
      "call",
      join(folder, "test.composite"),
      "Guest",
      "get",
      `${ours.origin}/status?code=200`,
      ...flags,
    ]);
  expect(await call("--allow-fetch", ours.origin)).toMatchObject({ stdout: '"body"\n', status: 0 });
  expect((await call()).stderr).toContain("--allow-fetch");
  expect(await call("--allow-fetch", `${ours.origin}/v1`)).toMatchObject({ status: 2 });
});
