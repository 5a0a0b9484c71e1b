import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CALLBACK_CLASSES } from "../../../../test/support/callback-ids.js";
import { ofClass } from "../../../../test/support/classes.js";
import { programArguments, ROOT } from "../../../../test/support/child.js";
import { rejection, source, start } from "../../../../test/support/domain.js";
import { launch } from "../../../../test/support/nats.js";
import { javaSide } from "./java.fixture.js";
import { client, FILES, jms, server, tuscany, TYPED } from "./shop.fixture.js";

const DLQ = "ActiveMQ.DLQ";
const ODD = "caffè 😀 a\0b";
const AWKWARD = " c:\\new\\\\r\r\n1 %5C \uffff\t";
let java;
beforeAll(async () => void (java = await javaSide()));
afterAll(() => java?.close());

const hex = (text, encoding = "utf8") => Buffer.from(text, encoding).toString("hex");
const eventually = (read) => expect.poll(read, { timeout: 30_000 });
const note = (to, text, more = {}) =>
  java.send({ to, text: `<arg0>${text}</arg0>`, scaOperationName: "note", ...more });

async function run(components, options = {}) {
  const { domain, service, logs } = await start(components, FILES, { jmsUrl: java.url, ...options });
  return {
    domain,
    logs,
    call: (...args) => service("Client").call(...args),
    heard: () => service("Client").heard(),
    notes: () => service("Server").notes(),
  };
}

describe("Java as the requester", () => {
  test("the default format replies in kind, and copies priority and delivery mode", async () => {
    await run([server(`${TYPED}<binding.jms/>`)]);
    const twice = { to: "Till", scaOperationName: "twice" };
    const reply = await java.request({ ...twice, hex: hex("<arg0>21</arg0>"), priority: 7 });
    expect(reply).toMatchObject({ correlation: reply.requestId, priority: "7", persistent: "true" });
    expect(reply.bytes).toMatch(/^<return[^>]*>42<\/return>$/);
    expect(await java.request({ ...twice, text: "<n>4</n>", persistent: false })).toMatchObject({
      text: expect.stringContaining(">8<"),
      persistent: "false",
    });
    const byRoot = '<s:add xmlns:s="http://acme/"><arg0>1</arg0><arg1>2</arg1></s:add>';
    expect((await java.request({ to: "Till", text: byRoot })).text).toContain(">3<");
    for (const body of [
      hex("\ufeff<arg0>è</arg0>", "utf16le"),
      hex('<?xml version="1.0" encoding="ISO-8859-1"?><arg0>è</arg0>', "latin1"),
    ])
      expect((await java.request({ to: "Till", scaOperationName: "sort", hex: body })).bytes).toContain(
        ">è<",
      );
  });

  test("faults are flagged", async () => {
    await run([server(TYPED + jms("faults"))]);
    const buy = (sku) => java.request({ to: "faults", scaOperationName: "buy", text: `<arg0>${sku}</arg0>` });
    expect(await buy("pici")).toMatchObject({
      fault: "true",
      text: expect.stringMatching(/SoldOut.*None left.*<sku>pici</),
    });
    expect(await buy("x")).toMatchObject({ fault: "true", text: "Too short." });
    expect((await buy("oil")).fault).toBe("false");
  });

  test("a named property, a native name, a response destination and correlation by correlation id", async () => {
    const inside = `<response><destination name="named.out"/></response>
      <operationProperties name="twice" nativeOperation="x2"/>${tuscany("operationSelector.jmsUserProp", 'propertyName="op"')}`;
    await run([server(TYPED + jms("named", inside, 'correlationScheme="RequestCorrelIDToCorrelID"'))]);
    await java.send({ to: "named", op: "x2", correlation: AWKWARD, text: "<arg0>2</arg0>" });
    expect(await java.receive("named.out")).toMatchObject({
      correlation: AWKWARD,
      text: expect.stringContaining(">4<"),
    });
  });

  test("a topic, with a selector", async () => {
    const { notes } = await run([
      server(TYPED + jms("topic:news", `<SubscriptionHeaders JMSSelector="JMSType = 'a:b'"/>`)),
    ]);
    await note("topic:news", "other", { type: "c" });
    await note("topic:news", "mine", { type: "a:b" });
    await eventually(notes).toEqual(["mine"]);
  });

  test("jmsText and jmsBytes carry the body itself", async () => {
    await run([
      server(
        jms("text", tuscany("wireFormat.jmsText")) + jms("bytes", tuscany("wireFormat.jmsBytes"), 'name="b"'),
      ),
    ]);
    expect((await java.request({ to: "text", text: ODD })).text).toBe(ODD);
    expect((await java.request({ to: "bytes", hex: "00ff0a0a00" })).hex).toBe("00ff0a0a00");
  });
});

describe("Java as the responder", () => {
  test("headers go out, and replies find their calls in any order", async () => {
    const headers = `<headers JMSType="t" JMSPriority="8" JMSTimeToLive="600000" JMSDeliveryMode="NON_PERSISTENT">
      <property name="shop">a:b</property></headers>`;
    const { call } = await run([client(TYPED + jms("out", headers))]);
    await call("note", "first");
    expect(await java.receive("out")).not.toHaveProperty("replyTo");
    const results = Promise.all([call("twice", 1), call("twice", 2)]);
    const requests = [await java.receive("out"), await java.receive("out")];
    expect(requests[0]).toMatchObject({ type: "t", priority: "8", persistent: "false", shop: "a:b" });
    expect(requests[0]).toMatchObject({
      scaOperationName: "twice",
      replyTo: expect.stringMatching(/^temp-queue/),
    });
    expect(Number(requests[0].expires)).toBeGreaterThan(Date.now());
    for (const { id, bytes } of requests.reverse())
      await java.send({ answers: id, text: `<return>${/^<arg0[^>]*>(\d)</.exec(bytes)[1] * 2}</return>` });
    expect(await results).toEqual([2, 4]);
  });

  test("a shared response destination keeps the replies of others", async () => {
    const { call } = await run([
      client(TYPED + jms("shared", '<response><destination name="shared.out"/></response>')),
    ]);
    await java.send({ to: "shared.out", correlation: "other", text: "<return>0</return>" });
    const [result] = await Promise.all([
      call("twice", 3),
      java.respond("shared", { text: "<return>6</return>" }),
    ]);
    expect(result).toBe(6);
    expect((await java.receive("shared.out")).correlation).toBe("other");
  });

  test("faults become errors", async () => {
    const { call } = await run([client(TYPED + jms("failing"))]);
    const failed = async (reply) =>
      (
        await Promise.all([rejection(call("buy", "a")), java.respond("failing", { fault: true, ...reply })])
      )[0];
    const text = '<s:SoldOut xmlns:s="http://acme/"><message>Gone.</message><sku>a</sku></s:SoldOut>';
    expect(await failed({ text })).toMatchObject({ name: "SoldOut", message: "Gone.", sku: "a" });
    expect(await failed({ object: "boom" })).toMatchObject({ name: "JMSFault" });
  });

  test.each([
    ["jmsTextXML", "text"],
    ["jmsBytesXML", "bytes"],
  ])("%s keeps the wrapper", async (format, kind) => {
    const { call } = await run([client(TYPED + jms(format, tuscany(`wireFormat.${format}`)))]);
    const text = '<s:twiceResponse xmlns:s="http://acme/"><return>6</return></s:twiceResponse>';
    const [result, request] = await Promise.all([call("twice", 3), java.respond(format, { text })]);
    expect(result).toBe(6);
    expect(request[kind]).toMatch(/twice .*<arg0>3</);
  });
});

test.each(["RequestMsgIDToCorrelID", "RequestCorrelIDToCorrelID", "None"])(
  "Pienza on both sides, with %s",
  async (scheme) => {
    const binding = TYPED + jms(scheme, "", `correlationScheme="${scheme}"`);
    const { call } = await run([server(binding), client(binding)]);
    const lists = [[], ["a"], ["b", "a"]].map((words) => call("sort", words));
    expect(await Promise.all([call("add", 1, 2), ...lists])).toEqual([3, [], ["a"], ["a", "b"]]);
    expect(await rejection(call("buy", "x"))).toMatchObject({ name: "RangeError", message: "Too short." });
  },
);

describe("callbacks", () => {
  const oven = (queue) => `<component name="Oven"><implementation.script script="oven.js"/>
    <service name="Oven">${jms(queue)}<callback/></service></component>`;

  test.each(["", jms("oven.back")])("between two components, by '%s'", async (back) => {
    const { call, heard } = await run([oven("oven"), client(`${jms("oven")}<callback>${back}</callback>`)]);
    expect(await call("bake", "pici")).toBe("thanks");
    expect(await heard()).toEqual(["pici!"]);
  });

  test("carry the client's id, and go to the object that it set", async () => {
    const ends = `${jms("baker")}<callback/>`;
    const { service } = await start(
      [
        ofClass("Baker", {}, { xml: `<service name="Baker">${ends}</service>` }),
        ofClass("Eater", {}, { xml: `<reference name="oven">${ends}</reference>` }),
      ],
      { "classes.ts": CALLBACK_CLASSES },
      { jmsUrl: java.url },
    );
    expect(await service("Eater").order("o-7")).toBe("o-7 pie for o-7");
    const context = { scaOperationName: "bake", scaCallbackQueue: "baker.back", CallbackID: "theirs" };
    await java.send({ to: "baker", text: "<arg0>pie</arg0>", replyTo: "baker.out", ...context });
    await java.respond("baker.back", { text: "<return>ta</return>" });
    expect((await java.receive("baker.out")).text).toContain("theirs ta");
  });

  test("to Java", async () => {
    await run([oven("oven2")]);
    const context = {
      scaOperationName: "bake",
      scaCallbackQueue: "java.back",
      CallbackID: "7",
      scaConversationId: "talk",
    };
    await java.send({ to: "oven2", text: "<arg0>pie</arg0>", replyTo: "oven2.out", ...context });
    expect(await java.respond("java.back", { text: "<return>ta</return>" })).toMatchObject({
      CallbackID: "7",
      scaConversationId: "talk",
      scaOperationName: "done",
      bytes: expect.stringContaining(">pie!<"),
    });
    expect((await java.receive("oven2.out")).text).toContain(">ta<");
  });

  test("from Java", async () => {
    const { call, heard } = await run([
      client(`<operation name="bake" p:oneWay="true"/>${jms("oven3")}<callback/>`),
    ]);
    await call("bake", "pie");
    const { scaCallbackQueue: to, CallbackID } = await java.receive("oven3");
    await java.send({ to, CallbackID, scaOperationName: "done", text: "<arg0>pie</arg0>" });
    await eventually(heard).toEqual(["pie"]);
  });
});

describe("messages whose body STOMP cannot carry", () => {
  const KINDS = [{ map: "a" }, { object: "a" }, { stream: "a" }, { bare: true }];
  const FORMATS = ["jmsdefault", "jmsTextXML", "jmsBytesXML", "jmsText", "jmsBytes"];

  test.each(FORMATS)("are refused as requests and as replies in %s", async (format) => {
    const binding = (queue) => jms(`${format}.${queue}`, tuscany(`wireFormat.${format}`));
    const { call } = await run([server(binding("in")), client(binding("out"))]);
    for (const kind of KINDS) {
      const reply = await java.request({ to: `${format}.in`, ...kind });
      expect(reply).toMatchObject({ fault: "true", text: expect.stringContaining("MapMessage") });
      expect((await java.receive(DLQ)).id).toBe(reply.requestId);
      const [error] = await Promise.all([rejection(call("ask")), java.respond(`${format}.out`, kind)]);
      expect(error).toMatchObject({ code: "BAD_VALUE", message: expect.stringContaining("MapMessage") });
    }
  });

  test("are refused as callbacks", async () => {
    const { call, heard } = await run([
      client(`<operation name="bake" p:oneWay="true"/>${jms("oven4")}<callback/>`),
    ]);
    await call("bake", "pie");
    const { scaCallbackQueue: to, CallbackID } = await java.receive("oven4");
    await java.send({ to, CallbackID, scaOperationName: "done", map: "pie" });
    expect((await java.receive(DLQ)).dlqDeliveryFailureCause).toContain("MapMessage");
    expect(await heard()).toEqual([]);
  });

  test("an empty text passes if it says so, or comes by STOMP", async () => {
    const binding = jms("empty", tuscany("wireFormat.jmsText"));
    const { call } = await run([server(binding), client(binding)]);
    for (const text of ["", ODD]) expect(await call("onMessage", text)).toBe(text);
    expect((await java.request({ to: "empty", text: "", pienzaEmptyText: true })).fault).toBe("false");
  });
});

describe("delivery", () => {
  test("what cannot be read, or keeps failing, is a dead letter and blocks nothing", async () => {
    const { notes } = await run([server(TYPED + jms("poison"))], {
      jmsPrefetch: 1,
      limits: { messageSize: 4096 },
    });
    await note("poison", "<");
    await note("poison", "&", { persistent: false });
    await note("poison", "x".repeat(200_000));
    await note("poison", "fail");
    await note("poison", "good");
    await eventually(notes).toEqual(["fail", "fail", "fail", "good"]);
    for (const text of ["<", "&", "x".repeat(200_000), "fail"])
      expect((await java.receive(DLQ)).text).toBe(`<arg0>${text}</arg0>`);
    expect((await java.request({ to: "poison", scaOperationName: "nope", text: "" })).fault).toBe("true");
    expect((await java.receive(DLQ)).scaOperationName).toBe("nope");
  });

  test("a killed node loses nothing, and held no more than its prefetch", async () => {
    const stuck = server(jms("kill")).replace("server.ts", "stuck.ts");
    const program = `await SCADomain.newInstance(input.source, { ...input.options, onLog: (entry) => console.log(JSON.stringify(entry)) });`;
    for (const text of ["a", "b", "c"]) await note("kill", text);
    const input = { source: source([stuck], FILES), options: { jmsUrl: java.url, jmsPrefetch: 2 } };
    const node = await launch(process.execPath, programArguments(program, input), /took a[^]*took b/);
    onTestFinished(() => node.stop());
    expect((await java.receive("kill")).text).toContain(">c<");
    await node.stop();
    expect((await java.receive("kill")).text).toContain(">a<");
    expect((await java.receive("kill")).text).toContain(">b<");
  });

  test("closing finishes and acknowledges the message in progress", async () => {
    const { domain, notes } = await run([server(TYPED + jms("drain"))]);
    await note("drain", "slow");
    await eventually(notes).toEqual(["slow"]);
    await domain.close();
    expect(await java.receive("drain", 500)).toEqual({});
  });

  test("a selector that the broker refuses stops the start", async () => {
    const error = await rejection(run([server(jms("bad", '<SubscriptionHeaders JMSSelector="a = = b"/>'))]));
    expect(error.problems).toMatchObject([{ messageId: "BindingStartFailed" }]);
  });

  test("a requester that has gone blocks nothing", async () => {
    await run([server(TYPED + jms("gone"))], { jmsPrefetch: 1 });
    const twice = { to: "gone", scaOperationName: "twice", text: "<a>2</a>" };
    await java.send({ ...twice, replyTo: "ID:gone-1-1-1:1:1" });
    expect((await java.request(twice)).text).toContain(">4<");
  });

  test("a late reply answers no other call", async () => {
    const binding = TYPED + jms("late", "", 'correlationScheme="None"');
    const { call } = await run([client(binding)], { limits: { timeout: "5s" } });
    expect((await rejection(call("twice", 1))).code).toBe("TIMEOUT");
    const late = await java.receive("late");
    const answer = async () => {
      const { id } = await java.receive("late");
      await java.send({ answers: late.id, text: "<return>2</return>" });
      await java.send({ answers: id, text: "<return>4</return>" });
    };
    expect((await Promise.all([call("twice", 2), answer()]))[0]).toBe(4);
  });

  test("credentials come from options or the URL, and no problem shows them", async () => {
    const broker = await java.guardedBroker("eu\\cart", "p:ss \\new\\\\ 5%");
    onTestFinished(() => broker.stop());
    const address = `127.0.0.1:${broker.match[1]}`;
    const both = [server(TYPED + jms("in")), client(TYPED + jms("in"))];
    for (const options of [
      { jmsUrl: `stomp://${address}`, jmsUser: "eu\\cart", jmsPassword: "p:ss \\new\\\\ 5%" },
      { jmsUrl: `stomp://eu%5Ccart:p%3Ass%20%5Cnew%5C%5C%205%@${address}` },
    ]) {
      const { call, domain } = await run(both, options);
      expect(await call("twice", 2)).toBe(4);
      await domain.close();
    }
    const refusal = async () =>
      (await rejection(run(both, { jmsUrl: `stomp://shop:mistaken@${address}` }))).message;
    const refused = await refusal();
    expect(refused).toMatch(/password is invalid/);
    expect(refused).not.toContain("mistaken");
    const padded = { jmsUrl: `stomp://${address}`, jmsUser: "shop", jmsPassword: "word " };
    expect((await rejection(run(both, padded))).message).toContain("white space");
    await broker.stop();
    expect(await refusal()).toContain("ECONNREFUSED");
  });

  test("the sample", async () => {
    const { stdout } = await promisify(execFile)(process.execPath, ["samples/jms/main.js", java.url], {
      cwd: ROOT,
    });
    expect(stdout).toBe("3 pici cost 12\nNo truffles here.\n");
  });

  test("services and references recover after a restart of the broker", async () => {
    const { call } = await run([server(TYPED + jms("again")), client(TYPED + jms("again"))]);
    expect(await call("twice", 1)).toBe(2);
    await java.stop();
    await java.start();
    expect((await java.request({ to: "again", scaOperationName: "twice", text: "<a>2</a>" })).text).toContain(
      ">4<",
    );
    expect(await call("twice", 3)).toBe(6);
  });
});
