// Both directions, against the JDK's own RMI.
import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ROOT } from "../../../../test/support/child.js";
import { rejection, source, start } from "../../../../test/support/domain.js";
import { launch } from "../../../../test/support/nats.js";
import { freePort } from "../../../../test/support/web.js";
import { caller, ECHOES, FILES, shop } from "./shop.fixture.js";

const run = promisify(execFile);
const LEASE_MS = 4000;
const folder = mkdtempSync(join(tmpdir(), "pienza-rmi-"));
const JVM = ["-cp", folder, "-Djava.rmi.server.hostname=127.0.0.1", "-XX:TieredStopAtLevel=1"];

beforeAll(async () => {
  const sources = ["test/java/rmi/shop", "samples/calculator-rmi/java/calculator"].flatMap((path) =>
    readdirSync(join(ROOT, path)).map((file) => join(ROOT, path, file)),
  );
  await run("javac", ["-d", folder, ...sources]);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("the JDK looks a service up and calls it", async () => {
  const port = await freePort();
  await start([shop(`port="${port}" serviceName="Shop"`)], FILES);
  const internals = ["transport", "transport.tcp", "server"].map(
    (name) => `--add-exports=java.rmi/sun.rmi.${name}=ALL-UNNAMED`,
  );
  const { stdout } = await run("java", [...JVM, ...internals, "shop.Client", `rmi://127.0.0.1:${port}/`]);
  expect(stdout.trim()).toBe("all answers were right");
});

test("the sample's Java client calls its calculator", async () => {
  const [port, sample] = [await freePort(), join(folder, "sample")];
  cpSync(join(ROOT, "samples/calculator-rmi"), sample, { recursive: true });
  const composite = join(sample, "Calculator.composite");
  writeFileSync(composite, readFileSync(composite, "utf8").replaceAll("8099", String(port)));
  const domain = await SCADomain.newInstance(composite);
  onTestFinished(() => domain.close());
  const url = `rmi://127.0.0.1:${port}/Calculator`;
  const { stdout } = await run("java", [...JVM, "calculator.Client", url]);
  expect(stdout.trim().split(/\r?\n/)).toEqual([
    "3 + 2 = 5.0",
    "3 / 2 = 1.5",
    "3 / 0: Cannot divide by zero.",
  ]);
  expect(await domain.getService("Average").of(3, 2)).toBe(2.5);
});

describe("a reference to an object that a JVM exports", () => {
  let jvm, domain;
  const at = (name) => `uri="rmi://127.0.0.1:${jvm.match[1]}/${name}"`;
  const call = (...args) => domain.getService("Caller").call(...args);
  const output = () => expect.poll(() => jvm.output, { timeout: 30_000 });

  beforeAll(async () => {
    const lease = [`-Djava.rmi.dgc.leaseValue=${LEASE_MS}`, "-Dsun.rmi.dgc.checkInterval=200"];
    jvm = await launch("java", [...JVM, ...lease, "shop.Server"], /round 1 on (\d+)\./);
    domain = await SCADomain.newInstance(source([caller(at("Shop")), caller(at("None"), "Lost")], FILES));
  });
  afterAll(async () => {
    await domain?.close();
    await jvm?.stop();
  });

  test("carries every type", async () => {
    for (const [name, value] of ECHOES) expect(await call(name, value), name).toEqual(value);
    expect(await call("primitives", true, -8, "è", 300, 70_000, 5, 1.5)).toMatch(
      /^true -8 è 300 70000 5 1.5$/,
    );
    expect(await call("boxes", false, -8, "x", 300, null, 5)).toBe("false -8 x 300 null 5 null");
    expect(await call("count", "a", "b")).toBe(2);
    expect(await call("fail", "not")).toBeUndefined();
  });

  test("makes many calls at once", async () => {
    const numbers = Array.from({ length: 200 }, (_, index) => index);
    expect(await Promise.all(numbers.map((each) => call("add", each, 0)))).toEqual(numbers);
  });

  test.each([
    [["fail", "declared"], { name: "SoldOut", message: "No more pici.", left: 3 }],
    [["fail", "other"], { name: "IllegalStateException", message: "Closed for lunch." }],
    [["fail", "remote"], { name: "ServerException", message: expect.stringContaining("The depot is shut.") }],
    [["missing"], { code: "NO_SUCH_OPERATION", message: expect.stringContaining("missing()V") }],
  ])("throws for %j, and carries on", async (args, expected) => {
    expect(await rejection(call(...args))).toMatchObject(expected);
    expect(await call("add", 1, 2)).toBe(3);
  });

  test("says that a name is not bound", async () => {
    const error = await rejection(domain.getService("Lost").call("add", 1, 2));
    expect(error).toMatchObject({
      code: "UNREACHABLE",
      message: expect.stringContaining("Nothing is bound"),
    });
  });

  test("finds an object that has been exported anew", async () => {
    expect(await call("add", 1, 2)).toBe(3);
    jvm.child.stdin.write("\n");
    await output().toContain("round 2");
    expect(await call("add", 2, 2)).toBe(4);
  });

  test("keeps its lease until it closes", async () => {
    const leased = await start([caller(at("Leased"))], FILES);
    expect(await leased.service("Caller").call("add", 1, 2)).toBe(3);
    await sleep(LEASE_MS * 1.5);
    expect(jvm.output).not.toContain("unreferenced");
    expect(await leased.service("Caller").call("add", 1, 2)).toBe(3);
    await leased.domain.close();
    await output().toContain("unreferenced");
  });
});
