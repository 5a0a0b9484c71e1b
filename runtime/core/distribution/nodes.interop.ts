import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, runProgram } from "../../../test/support/child.js";
import { COMMAND, runPienza } from "../../../test/support/command.js";
import { component, rejection, source, start } from "../../../test/support/domain.js";
import { launch, natsServer } from "../../../test/support/nats.js";
import { folder } from "../contribution/files.fixture.js";

const run = promisify(execFile);

const COMPONENTS = [
  component("Front", "front.js", { references: { back: "Back" } }),
  component("Back", "back.ts"),
];
const FILES = {
  "front.js": "function ask(tag) { return back.tag(tag); }",
  "back.ts": `export class Back {
    async tag(tag) { console.log("took " + tag); await new Promise((resolve) => setTimeout(resolve, 20)); return [tag, process.pid]; }
  }`,
};

async function server(...args) {
  const started = await natsServer(...args);
  onTestFinished(() => started.stop());
  return started;
}

async function backNode(url, ...flags) {
  const args = [
    COMMAND,
    "run",
    folder(source(COMPONENTS, FILES).files),
    "--nats",
    url,
    "--components",
    "Back",
    ...flags,
  ];
  const node = await launch(process.execPath, args, /^ready/m);
  onTestFinished(() => node.stop());
  return node;
}

const frontNode = (url, options = {}) =>
  start(COMPONENTS, FILES, { nats: url, components: ["Front"], ...options });

/** `stop` gives each call's outcome: the pid that answered it, or an error's code. */
function load(back) {
  const outcomes = [];
  let made = 0;
  let isBusy = true;
  const caller = async () => {
    while (isBusy) {
      const tag = made++;
      outcomes.push(
        await back.tag(tag).then(
          ([echo, pid]) => (echo === tag ? pid : "misdelivered"),
          (error) => delay(5, error.code),
        ),
      );
    }
  };
  const callers = Promise.all(Array.from({ length: 16 }, caller));
  const sees = (outcome) => {
    const from = outcomes.length;
    return expect.poll(() => outcomes.slice(from), { timeout: 30_000 }).toContain(outcome);
  };
  const stop = async () => {
    isBusy = false;
    await callers;
    expect(outcomes).toHaveLength(made);
    return new Set(outcomes);
  };
  return { sees, stop };
}

function expectNoRetry(...nodes) {
  const taken = nodes.flatMap(({ output }) => output.match(/took \d+$/gm) ?? []);
  expect(taken.length).toBeGreaterThan(0);
  expect(new Set(taken).size).toBe(taken.length);
}

test("nodes start in any order, and a script calls across them", async () => {
  const { url } = await server();
  const { service } = await frontNode(url);
  expect(await rejection(service("Front").ask(1))).toMatchObject({ code: "UNREACHABLE", component: "Back" });
  const back = await backNode(url);
  expect(await service("Front").ask(2)).toEqual([2, back.child.pid]);

  const nodes = async (...flags) => {
    const { stdout, status } = await runPienza(["nodes", "--nats", url, ...flags]);
    expect(status).toBe(0);
    return stdout;
  };
  const listed = JSON.parse(await nodes("--json"));
  expect(listed.find(({ pid }) => pid === back.child.pid).components).toEqual([
    { name: "Back", calls: 1, errors: 0, callsPerSecond: 0 },
  ]);
  expect(await nodes()).toMatch(/\{urn:test\}Test .* Front /);
});

test("a killed replica's calls reject and are not retried, and the survivor takes the rest", async () => {
  const { url } = await server();
  const [victim, survivor, { service }] = await Promise.all([backNode(url), backNode(url), frontNode(url)]);
  const { sees, stop } = load(service("Back"));
  await Promise.all([sees(victim.child.pid), sees(survivor.child.pid)]);
  await Promise.all([victim.stop(), sees("CRASHED")]);
  await sees(survivor.child.pid);
  expect(await stop()).toEqual(new Set([victim.child.pid, survivor.child.pid, "CRASHED"]));
  expectNoRetry(victim, survivor);
});

test("a signal drains a node with no call lost", async () => {
  const { url } = await server();
  const [leaver, stayer, { service }] = await Promise.all([backNode(url), backNode(url), frontNode(url)]);
  const { sees, stop } = load(service("Back"));
  await sees(leaver.child.pid);
  expect(await leaver.stop("SIGTERM")).toBe(0);
  await sees(stayer.child.pid);
  expect(await stop()).toEqual(new Set([leaver.child.pid, stayer.child.pid]));
});

test("calls settle while the server is away, and nodes reconnect by themselves", async () => {
  const first = await server();
  const [back, { service }] = await Promise.all([backNode(first.url), frontNode(first.url)]);
  const { sees, stop } = load(service("Back"));
  await sees(back.child.pid);
  await Promise.all([first.stop(), sees("UNREACHABLE")]);
  await server([], first.port);
  await sees(back.child.pid);
  expect(await stop()).toEqual(new Set([back.child.pid, "UNREACHABLE"]));
  expectNoRetry(back);
});

test("a token, a user and TLS let nodes in, and secrets stay out of their output", async () => {
  const keys = folder({});
  const [key, cert] = [join(keys, "key.pem"), join(keys, "cert.pem")];
  const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"];
  await run("openssl", [
    "req",
    "-x509",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-days",
    "1",
    "-keyout",
    key,
    "-out",
    cert,
    ...subject,
  ]);
  for (const [flags, scheme, login, natsCa] of [
    [["--auth", "hunter2"], "nats", "hunter2"],
    [
      ["--user", "shop", "--pass", "hunter2@", "--tls", "--tlscert", cert, "--tlskey", key],
      "tls",
      "shop:hunter2%40",
      cert,
    ],
  ]) {
    const { port } = await server(flags);
    const url = `${scheme}://${login}@127.0.0.1:${port}`;
    const back = await backNode(url, ...(natsCa ? ["--nats-ca", natsCa] : []));
    expect(await (await frontNode(url, { natsCa })).service("Back").tag(1)).toEqual([1, back.child.pid]);
    const refusal = await rejection(frontNode(url.replace("hunter2", "hunter22"), { natsCa }));
    expect(refusal).toMatchObject({ code: "UNREACHABLE", message: expect.stringContaining("Authorization") });
    expect(refusal.stack + back.output).not.toContain("hunter2");
    if (natsCa) expect((await rejection(frontNode(url))).message).toMatch(/certificate/);
  }
});

test("a credentials file lets a node in", async () => {
  const { nkeys } = await import("@nats-io/transport-node");
  const [operator, account, user, stranger] = [
    nkeys.createOperator(),
    nkeys.createAccount(),
    nkeys.createUser(),
    nkeys.createUser(),
  ];
  const encode = (value) =>
    Buffer.from(value instanceof Uint8Array ? value : JSON.stringify(value)).toString("base64url");
  const jwt = (issuer, subject, nats) => {
    const claims = {
      iss: issuer.getPublicKey(),
      sub: subject.getPublicKey(),
      iat: 1,
      nats: { ...nats, version: 2 },
    };
    const text = `${encode({ typ: "JWT", alg: "ed25519-nkey" })}.${encode(claims)}`;
    return `${text}.${encode(issuer.sign(Buffer.from(text)))}`;
  };
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const accountJwt = jwt(operator, account, {
    type: "account",
    limits: { ...unlimited, conn: -1, wildcards: true },
  });
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n`;
  const creds = (holder) =>
    block("NATS USER JWT", jwt(account, user, { type: "user", ...unlimited })) +
    block("USER NKEY SEED", Buffer.from(holder.getSeed()));
  const files = folder({ "good.creds": creds(user), "bad.creds": creds(stranger) });
  const config = `operator: "${jwt(operator, operator, { type: "operator" })}"\nresolver: MEMORY\nresolver_preload: { ${account.getPublicKey()}: "${accountJwt}" }`;
  writeFileSync(join(files, "nats.conf"), config);
  const { url } = await server(["-c", join(files, "nats.conf")]);
  const back = await backNode(url, "--nats-creds", join(files, "good.creds"));
  expect(
    await (await frontNode(url, { natsCreds: join(files, "good.creds") })).service("Back").tag(1),
  ).toEqual([1, back.child.pid]);
  expect((await rejection(frontNode(url, { natsCreds: join(files, "bad.creds") }))).code).toBe("UNREACHABLE");
});

test("without nats, its client is not loaded", async () => {
  const program = `
    const domain = await SCADomain.newInstance(input.source, input.options);
    const { cache } = (await import("node:module")).createRequire(process.cwd() + "/");
    console.log(Object.keys(cache).some((file) => file.includes("@nats-io")));
    await domain.close();`;
  const loads = (options) => runProgram(program, { source: source(COMPONENTS, FILES), options });
  expect([await loads({}), await loads({ nats: (await server()).url })]).toEqual([false, true]);
});

test("the sample starts its nodes, and stops them", async () => {
  const { stdout } = await run(process.execPath, ["samples/distributed/main.js"], { cwd: ROOT });
  expect(stdout).toContain("With two Tax replicas: 1220");
  expect(stdout).toContain("With one: 1220");
  expect(stdout).toContain("With none: UNREACHABLE");
});
