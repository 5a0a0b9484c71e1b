import { SCADomain, ServiceUnavailableException } from "pienza";
import { failure } from "pienza/spi";
import { expect, test } from "vitest";
import { rejection, source, start } from "../support/domain.js";

const BINDING = '<x:binding.test xmlns:x="urn:x"/>';
const CALLBACK = '<interface.java interface="Work" callbackInterface="Progress"/>';
const script = (name, body) =>
  `<component name="${name}"><implementation.script script="${name}.js"/>${body}</component>`;
const server = (body = "", name = "Server") =>
  script(name, `<service name="Work">${BINDING}${body}</service>`);
const client = (body = "") => script("Client", `<reference name="far">${BINDING}${body}</reference>`);

const FILES = {
  "Server.js": `function echo(x) { return x; }
    function fail() { throw new RangeError("No"); }
    function work(x) { return "told " + callback.progress(x); }`,
  "Other.js": "function echo(x) { return x; }",
  "Client.js": `function ask(x) { return "got " + far.echo(x); }
    function progress(x) { return x + 1; }`,
};

/** Options that install `binding` as binding.test, beside a host that records its life in `events`. */
function using(binding, events = []) {
  const activator = {
    options: [{ name: "region", types: ["string"] }],
    start(registry) {
      const resolve = async (element, context) =>
        typeof binding === "function" ? binding(context) : binding;
      registry.bindingTypes.add({ namespace: "urn:x", name: "binding.test" }, { resolve });
      registry.hosts.add("shared", {
        start: async () => (events.push("host starts"), { close: () => void events.push("host closes") }),
      });
    },
    stop: () => void events.push("activator stops"),
  };
  return { extensions: [activator] };
}

test("a service's binding is told where it is, and its calls reach the component", async () => {
  let seen, invoker;
  const binding = (context) => {
    seen = context;
    return { serve: async (service) => ((invoker = service), { close() {} }) };
  };
  const { domain } = await start([server()], FILES, { ...using(binding), region: "EU" });
  expect(seen).toMatchObject({
    endpoint: { side: "service", name: "Work", uri: "Server" },
    options: { region: "EU" },
  });
  expect(await invoker.invoke("echo", [7], { context: { user: "u1" } })).toBe(7);
  expect(await rejection(invoker.invoke("fail", []))).toMatchObject({ name: "RangeError" });
  expect(domain.stats().wires).toMatchObject([{ source: "binding.test Server", calls: 2, errors: 1 }]);
  await domain.close();
  expect(await rejection(invoker.invoke("echo", [7]))).toMatchObject({ code: "CLOSED" });
});

test("what a binding gives as an operation is never taken for a frame of the protocol", async () => {
  let invoker, callbacks;
  const binding = {
    serve: async (service) => ((invoker = service), { close() {} }),
    connect: async (_, given) => ((callbacks = given), { invoke() {}, close() {} }),
  };
  await start([server(), client("<callback/>")], FILES, using(binding));
  for (const operation of [
    { kind: "result" },
    { kind: "endRequest" },
    { kind: "endConversation" },
    7,
    null,
  ]) {
    expect((await rejection(invoker.invoke(operation, [1]))).code).toBe("BAD_VALUE");
    expect((await rejection(callbacks.invoke(operation, [1], {}))).code).toBe("BAD_VALUE");
  }
  expect(await invoker.invoke("echo", [7])).toBe(7);
});

test.each([
  ["without an interface carries the end of a conversation", "", [1, 2, 1], 0],
  ["with an interface says that it cannot", '<interface.java interface="Count"/>', [1, 2, 3], 1],
])("a binding %s", async (_, declared, counts, notices) => {
  let invoker;
  const binding = {
    serve: async (service) => ((invoker = service), { close() {} }),
    connect: async () => ({
      invoke: ({ operation, args, headers }) =>
        invoker.invoke(operation, args, { conversation: headers.conversation }),
      close() {},
    }),
  };
  const ofClass = (name, body) =>
    `<component name="${name}"><p:implementation.ts module="c.ts" export="${name}"/>${body}</component>`;
  const files = {
    "Count.ts": "export interface Count { next(): number }",
    "c.ts": `import { Context, Reference, Scope } from "pienza";
      @Scope("CONVERSATION") export class Counter { n = 0; next() { return ++this.n; } }
      export class Caller {
        @Reference far; @Context context;
        async run() {
          const reference = this.context.cast(this.far);
          reference.setConversationID("mine");
          const before = [await this.far.next(), await this.far.next()];
          await reference.getConversation().end();
          return [...before, await this.far.next()];
        }
      }`,
  };
  const { service, logs } = await start(
    [
      ofClass("Counter", `<service name="Counter">${BINDING}</service>`),
      ofClass("Caller", `<reference name="far" requires="conversational">${declared}${BINDING}</reference>`),
    ],
    files,
    using(binding),
  );
  expect(await service("Caller").run()).toEqual(counts);
  expect(logs.filter(({ text }) => text.includes("until it expires"))).toHaveLength(notices);
});

test("bindings drain while components still answer, and their one host closes after them", async () => {
  const events = [];
  const binding = {
    async serve(service, { registry }) {
      await registry.host("shared");
      return {
        drain: async () => void events.push(await service.invoke("echo", ["drained"])),
        close: () => void events.push("closes"),
      };
    },
    connect: async () => ({ invoke() {}, close: () => void events.push("disconnects") }),
  };
  const { domain } = await start([server(), server("", "Other"), client()], FILES, using(binding, events));
  await domain.close();
  expect(events).toEqual([
    "host starts",
    "drained",
    "drained",
    "closes",
    "closes",
    "disconnects",
    "host closes",
    "activator stops",
  ]);
});

test("a binding that cannot start is a problem at its element, and leaves nothing open", async () => {
  const events = [];
  const binding = ({ endpoint }) => ({
    async serve(_, { registry }) {
      await registry.host("shared");
      if (endpoint.uri === "Other")
        throw Object.assign(new Error("The port is taken"), { remedy: "Free it." });
      return { close: () => void events.push("closes") };
    },
  });
  const given = source([server(), server("", "Other")], FILES);
  const { problems } = await rejection(SCADomain.newInstance(given, using(binding, events)));
  expect(problems).toMatchObject([
    { messageId: "BindingStartFailed", file: "test.composite", line: 3, remedy: "Free it." },
  ]);
  expect(events).toEqual(["host starts", "closes", "host closes", "activator stops"]);
});

test("a script calls a reference's binding synchronously, and its failures stay the runtime's own", async () => {
  const invoke = async ({ operation, args: [x], timeLeft }) => {
    await new Promise((done) => setTimeout(done, 5));
    if (x === "down") throw failure("UNREACHABLE", "Nobody is there.");
    return [operation, x, timeLeft > 0 && timeLeft <= 30_000].join();
  };
  const { service } = await start([client()], FILES, using({ connect: async () => ({ invoke }) }));
  expect(await service("Client").ask(1)).toBe("got echo,1,true");
  const error = await rejection(service("Client").ask("down"));
  expect(error).toBeInstanceOf(ServiceUnavailableException);
  expect(error.code).toBe("UNREACHABLE");
});

test("a call that a binding never answers times out, and its signal aborts", async () => {
  let signal;
  const invoke = (call) => new Promise(() => (signal = call.signal));
  const limited = script("Client", `<reference name="far">${BINDING}</reference><p:isolate timeout="1s"/>`);
  const { service } = await start([limited], FILES, using({ connect: async () => ({ invoke }) }));
  expect(await rejection(service("Client").ask(1))).toMatchObject({ code: "TIMEOUT" });
  await expect.poll(() => signal.reason?.code).toBe("TIMEOUT");
});

test("a tolerated reference that did not connect is unreachable", async () => {
  const { service } = await start([client()], FILES, { ...using({}), tolerate: ["BindingStartFailed"] });
  expect(await rejection(service("Client").ask(1))).toMatchObject({ code: "UNREACHABLE" });
});

test("a callback crosses a binding from a service, and another to the script that is waiting", async () => {
  let invoker, callbacks;
  const binding = {
    async serve(service) {
      invoker = service;
      return {
        callback: ({ operation, args }, replyTo) => callbacks.invoke(operation, args, JSON.parse(replyTo)),
        close() {},
      };
    },
    async connect(_, given) {
      callbacks = given;
      return {
        invoke: ({ args, headers }) =>
          invoker.invoke("work", args, { replyTo: JSON.stringify(headers.callback) }),
      };
    },
  };
  const { service } = await start([server(CALLBACK), client(CALLBACK)], FILES, using(binding));
  expect(await service("Client").ask(1)).toBe("got told 2");
  expect(await rejection(invoker.invoke("work", [1]))).toMatchObject({ code: "UNREACHABLE" });
});

test("an untrusted contribution opens no binding, whatever is tolerated", async () => {
  const events = [];
  const binding = { serve: async () => (events.push("served"), { close() {} }) };
  const tolerate = ["BindingNotAllowed", "BindingStartFailed"];
  await start([server()], FILES, { ...using(binding), trust: "untrusted", tolerate });
  expect(events).toEqual([]);
});
