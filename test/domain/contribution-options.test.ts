import { SCADomain } from "pienza";
import { describe, expect, test } from "vitest";
import { runProgram } from "../support/child.js";
import { component, rejection, source, start } from "../support/domain.js";

const SCRIPT = `function scope() { return db.scope(); }
  function say(text) { console.log(text); }
  function spin() { for (;;); }`;
const tenant = (target = "Db") =>
  source([component("P", "p.js", { references: { db: target } })], { "p.js": SCRIPT });
const db = (scope) => ({ Db: { scope: () => scope } });
const UNTRUSTED = { trust: "untrusted", pool: "all" };

describe("a contribution's own services", () => {
  test("need no grant, hide the domain's, and are seen by it alone, also after an update", async () => {
    const { domain } = await start([], {}, { services: db("everyone") });
    const add = (options, from = tenant()) => domain.addContribution(from, { ...UNTRUSTED, ...options });
    const acme = await add({ services: { ...db("acme"), Secret: {} } });
    const all = [
      acme,
      await add({ services: db("granted too"), grants: ["Db"] }),
      await add({ services: db("trusted"), trust: "trusted" }),
      await add({ grants: ["Db"] }),
    ];
    const scopes = () => Promise.all(all.map((each) => each.getService("P").scope()));
    expect(await scopes()).toEqual(["acme", "granted too", "trusted", "everyone"]);
    expect(await acme.update({ files: { ...tenant().files, "p.js": `${SCRIPT};` } })).toEqual(["P"]);
    expect(await scopes()).toEqual(["acme", "granted too", "trusted", "everyone"]);
    expect((await rejection(add({ trust: "trusted" }, tenant("Secret")))).code).toBe("INVALID_ASSEMBLY");
    expect((await rejection(add({ grants: ["Secret"] }))).code).toBe("NO_SUCH_SERVICE");
    expect((await rejection(add({ services: { Db: 7 } }))).message).toContain(
      "services.Db must be an object",
    );
  });

  test("hide a component of the domain", async () => {
    const { domain } = await start([component("Db", "db.ts", { isolate: { mode: "inline" } })], {
      "db.ts": "export class Db { scope() { return 'component'; } }",
    });
    const added = await domain.addContribution(tenant(), { services: db("own") });
    expect(await added.getService("P").scope()).toBe("own");
  });

  test("are let go when it is removed, or fails to start", async () => {
    const program = `const domain = await SCADomain.newInstance(input.empty);
      const held = [];
      const add = (from) => {
        const Db = {};
        held.push(new WeakRef(Db));
        return domain.addContribution(from, { services: { Db } });
      };
      await (async () => { await (await add(input.empty)).remove(); await add(input.bad).catch(() => {}); })();
      const kept = await add(input.empty);
      for (let turn = 0; turn < 3; turn++) { await new Promise((done) => setTimeout(done, 30)); gc(); }
      console.log(JSON.stringify(held.map((each) => each.deref() !== undefined)));
      await kept.remove();
      await domain.close();`;
    const input = { empty: source([]), bad: tenant("Missing") };
    expect(await runProgram(program, input, { flags: ["--expose-gc"] })).toEqual([false, false, true]);
  });
});

test.each([false, true])(
  "each line goes to its contribution's listener, and names it (process: %s)",
  async (process) => {
    const { domain, logs } = await start([], {}, { services: db("") });
    const own = [];
    const options = { ...UNTRUSTED, process, grants: ["Db"], limits: { timeout: "500ms" } };
    const loud = await domain.addContribution(tenant(), { ...options, onLog: (entry) => own.push(entry) });
    const plain = await domain.addContribution(tenant(), options);
    await loud.getService("P").say("mine");
    await plain.getService("P").say("shared");
    await rejection(loud.getService("P").spin());
    await expect
      .poll(() => own)
      .toEqual([
        { component: "P", stream: "stdout", text: "mine", contribution: loud.id },
        {
          component: "P",
          stream: "stderr",
          text: expect.stringContaining("Restarting"),
          contribution: loud.id,
        },
      ]);
    expect(logs).toEqual([{ component: "P", stream: "stdout", text: "shared", contribution: plain.id }]);
  },
);

describe("an option that has no effect where it is given", () => {
  const named = (problems) =>
    problems.map(
      ({ severity, messageId, message }) => `${severity} ${messageId} ${/"(.*?)"/.exec(message)[1]}`,
    );
  const warnings = (names) => names.map((name) => `warning OptionIgnored ${name}`);

  test.each([
    [{ root: ".", pool: "p" }, ["root", "pool"]],
    [{ domain: "shop", natsCreds: "a.creds" }, ["domain", "natsCreds"]],
    [{ port: false, host: "127.0.0.1", tlsCert: "a.pem" }, ["host", "tlsCert"]],
    [{ process: true, port: 0, jmsPrefetch: 1, limits: { instances: 2 } }, []],
  ])("on a domain: %j", async (options, names) => {
    const problems = [];
    const monitor = { problem: (problem) => problems.push(problem) };
    await (await SCADomain.newInstance(source([]), { ...options, monitor })).close();
    expect(named(problems)).toEqual(warnings(names));
  });

  test.each([
    [{ process: true, limits: { instances: 2, timeout: "1s" } }, ["process", "limits.instances"]],
    [{ trust: "untrusted", limits: { instances: 2 } }, []],
  ])("on an added contribution: %j", async (options, names) => {
    const problems = [];
    const { domain } = await start(
      [],
      {},
      { process: true, monitor: { problem: (each) => problems.push(each) } },
    );
    await (await domain.addContribution(source([]), options)).update();
    expect(named(problems)).toEqual(warnings(names));
  });

  test("is logged if no monitor would hear of it", async () => {
    const { logs } = await start([], {}, { pool: "p" });
    expect(logs.map(({ text }) => text)).toEqual([expect.stringContaining('"pool" has no effect')]);
  });
});
