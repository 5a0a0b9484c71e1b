import { connect } from "@nats-io/transport-node";
import { byReference, currentCall, release } from "pienza";
import { expect, onTestFinished, test, vi } from "vitest";
import { COMMAND } from "../../../test/support/command.js";
import { component, rejection, source, start } from "../../../test/support/domain.js";
import { launch, natsServer } from "../../../test/support/nats.js";
import { folder } from "../contribution/files.fixture.js";

const COMPONENTS = [
  component("Middle", "middle.ts", { references: { back: "Back" } }),
  component("Back", "back.ts"),
];
const FILES = {
  "middle.ts": `
    import { Reference, release } from "pienza";
    export class Middle {
      @Reference() back;
      async apply(callback, value) {
        try { return await this.back.apply(callback, value); } finally { release(callback); }
      }
      numbers() { return this.back.numbers(); }
      sum(numbers) { return this.back.sum(numbers); }
    }`,
  "back.ts": `
    import { byReference, release, Scope } from "pienza";
    const VERSION = 1;
    @Scope("COMPOSITE")
    export class Back {
      kept = [];
      id = Math.random();
      keep(value) { this.kept.push(value); }
      async apply(callback, value) {
        try { return await callback(value); } finally { release(callback); }
      }
      whoever() { return byReference(() => this.id); }
      never() { return byReference(() => new Promise(() => {})); }
      late() { return new Promise((resolve) => setTimeout(() => resolve(this.numbers()), 300)); }
      *numbers() { for (let number = 1; ; number++) yield number; }
      *versions() { for (let left = 10_000; left > 0; left--) yield VERSION; }
      async *stalls() { yield 1; await new Promise(() => {}); }
      large(size) { return ["x".repeat(size), byReference(() => size)]; }
      async sum(numbers) { let sum = 0; for await (const number of numbers) sum += number; return sum; }
    }`,
};

const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });
const expectNoHandles = (...nodes) =>
  eventually(() => expect(nodes.map(({ domain }) => domain.stats().handles)).toEqual(nodes.map(() => 0)));

async function server(...args) {
  const started = await natsServer(...args);
  onTestFinished(() => started.stop());
  return started;
}

const node = (nats, components, options = {}) => start(COMPONENTS, FILES, { nats, components, ...options });

async function twoNodes() {
  const nats = await server();
  const [far, near] = [await node(nats.url, ["Back"]), await node(nats.url, [])];
  return { nats, far, near, back: near.service("Back") };
}

async function processNode(url, components) {
  const args = [COMMAND, "run", folder(source(COMPONENTS, FILES).files), "--nats", url];
  const started = await launch(process.execPath, [...args, "--components", components], /^ready/m);
  onTestFinished(() => started.stop());
  return started;
}

/** A stream that notes when it has been ended. */
function watched() {
  const watch = { isEnded: false, stream: undefined };
  watch.stream = new ReadableStream({ cancel: () => void (watch.isEnded = true) });
  return watch;
}

/** A callback that is answered only when its signal aborts. */
function waiter() {
  const signals = [];
  const wait = () => {
    const { signal } = currentCall();
    signals.push(signal);
    return new Promise((resolve) => signal.addEventListener("abort", () => resolve(undefined)));
  };
  return {
    signals,
    wait: byReference(wait),
    called: () => eventually(() => expect(signals).toHaveLength(1)),
  };
}

test("handles, streams and a cancel pass through a third node, and none is left", async () => {
  const { nats, far, near } = await twoNodes();
  const between = await node(nats.url, ["Middle"]);
  const middle = near.service("Middle");
  const doubled = byReference((value) => value * 2);
  expect(await middle.apply(doubled, 21)).toBe(42);
  expect(await middle.sum(ReadableStream.from([1, 2, 3]))).toBe(6);
  let last = 0;
  for await (const number of await middle.numbers()) if (number !== ++last || last === 10_000) break;
  expect(last).toBe(10_000);

  const [controller, { signals, wait, called }] = [new AbortController(), waiter()];
  const failure = rejection(near.domain.getService("Middle", { signal: controller.signal }).apply(wait));
  await called();
  controller.abort();
  expect((await failure).code).toBe("CANCELLED");
  await eventually(() => expect(signals[0].reason?.code).toBe("CANCELLED"));
  await expectNoHandles(near, between, far);
});

test("a handle stays with its replica, also in a message that goes in pieces", async () => {
  const { nats, far, near, back } = await twoNodes();
  const other = await node(nats.url, ["Back"]);
  const handles = await Promise.all(Array.from({ length: 40 }, () => back.whoever()));
  const ask = () => Promise.all(handles.map((handle) => handle()));
  const ids = await ask();
  expect(new Set(ids).size).toBe(2);
  expect(await ask()).toEqual(ids);
  const [text, size] = await back.large(500_000);
  expect(await size()).toBe(text.length);
  const length = byReference((given) => given.length);
  expect(await back.apply(length, text)).toBe(text.length);
  [size, ...handles].forEach(release);
  await expectNoHandles(near, far, other);
});

test("when a node is killed, calls and pulls on it settle, and what it held is released", async () => {
  const { url } = await server();
  const [far, near] = [await processNode(url, "Back"), await node(url, [])];
  const back = near.service("Back");
  const [kept, { signals, wait, called }] = [watched(), waiter()];
  await back.keep(kept.stream);
  const [never, stream] = [await back.never(), await back.stalls()];
  await stream.next();
  const failures = [never(), stream.next(), back.apply(wait)].map(rejection);
  await called();
  await far.stop();
  expect((await Promise.all(failures)).map(({ code }) => code)).toEqual(["CRASHED", "CRASHED", "CRASHED"]);
  expect(signals[0].reason?.code).toBe("CRASHED");
  expect((await rejection(never())).code).toBe("CLOSED");
  release(never);
  await eventually(() => expect(kept.isEnded).toBe(true));
  await expectNoHandles(near);
});

test("when a node closes, they settle without a silence", async () => {
  const { far, near, back } = await twoNodes();
  const kept = watched();
  await back.keep(kept.stream);
  const stream = await back.stalls();
  await stream.next();
  const failure = rejection(stream.next());
  await far.domain.close();
  expect((await failure).code).toBe("CLOSED");
  await eventually(() => expect(kept.isEnded).toBe(true));
  await expectNoHandles(near);
});

test("a node that closes lets go of what it has had", async () => {
  const { far, near, back } = await twoNodes();
  const [stream, handle] = [await back.numbers(), await back.whoever()];
  await stream.next();
  expect(far.domain.stats().handles).toBe(2);
  await near.domain.close();
  await expectNoHandles(far);
  expect((await rejection(handle())).code).toBe("CLOSED");
});

test("a close with a signal waits for no call from another node, or to one", async () => {
  for (const closing of ["far", "near"]) {
    const nodes = await twoNodes();
    const { signals, wait, called } = waiter();
    const failure = rejection(nodes.back.apply(wait));
    await called();
    await nodes[closing].domain.close({ signal: AbortSignal.abort() });
    expect((await failure).code).toBe("CLOSED");
    await eventually(() => expect(signals[0].aborted).toBe(true));
    await expectNoHandles(nodes[closing === "far" ? "near" : "far"]);
  }
}, 25_000);

test("handles end with the connection, in both directions", async () => {
  const { nats, far, near, back } = await twoNodes();
  const kept = watched();
  await back.keep(kept.stream);
  const [handle, stream] = [await back.whoever(), await back.stalls()];
  await stream.next();
  const failure = rejection(stream.next());
  await nats.stop();
  expect((await failure).code).toBe("UNREACHABLE");
  await eventually(() => expect(kept.isEnded).toBe(true));
  await server([], nats.port);
  await eventually(() => back.keep(1));
  expect((await rejection(handle())).code).toBe("CLOSED");
  release(handle);
  await expectNoHandles(near);
  // Back still keeps what is left of the stream that it was given.
  await eventually(() => expect(far.domain.stats().handles).toBe(1));
});

test("a call that goes nowhere, is refused or is given up leaves no handle", async () => {
  const { url } = await server();
  const near = await node(url, []);
  const back = near.service("Back");
  const [unsent, refused] = [watched(), watched()];
  expect((await rejection(back.keep(unsent.stream))).code).toBe("UNREACHABLE");
  const far = await node(url, ["Back"], { limits: { messageSize: 4096 } });
  expect((await rejection(back.keep([refused.stream, "x".repeat(10_000)]))).code).toBe("LIMIT_EXCEEDED");
  expect((await rejection(near.domain.getService("Back", { timeout: "50ms" }).late())).code).toBe("TIMEOUT");
  await back.late().then(release);
  await expectNoHandles(near, far);
  await eventually(() => expect([unsent.isEnded, refused.isEnded]).toEqual([true, true]));
});

test("a reply that reaches nobody leaves no handle", async () => {
  const { nats, far, back } = await twoNodes();
  const listener = await connect({ servers: nats.url });
  onTestFinished(() => listener.close());
  const calls = listener.subscribe("pienza.*.call.>", { max: 1 });
  await listener.flush();
  release(await back.whoever());
  await expectNoHandles(far);
  // The same call again, whose caller no longer knows of it.
  for await (const { subject, data, reply } of calls) {
    const replies = listener.subscribe(reply, { max: 1 });
    listener.publish(subject, data, { reply });
    for await (const answer of replies) expect(answer.string()).toContain('"kind":"function"');
  }
  await expectNoHandles(far);
});

test("an update of either node lets an open stream finish", async () => {
  const { far, near, back } = await twoNodes();
  const stream = await back.versions();
  const items = [(await stream.next()).value];
  const changed = { ...FILES, "back.ts": FILES["back.ts"].replace("VERSION = 1", "VERSION = 2") };
  for (const { domain } of [far, near]) await domain.update(source(COMPONENTS, changed));
  for await (const item of stream) items.push(item);
  expect(items).toEqual(Array.from({ length: 10_000 }, () => 1));
  const next = await back.versions();
  expect((await next.next()).value).toBe(2);
  await next.return();
  await expectNoHandles(near, far);
});

test("exact numbers pass through a handle and a stream, between Ruby and Python", async () => {
  const isolate = { memory: "128MiB" };
  const components = [
    component("Asker", "asker.rb", { references: { teller: "Teller" }, isolate }),
    component("Teller", "teller.py", { isolate }),
  ];
  const files = {
    "asker.rb": `
require "bigdecimal"
def ask
  values = [2.0, BigDecimal("0.1")]
  echo = $teller.echo
  (values.map { |value| echo.call(value) } + $teller.each_of(values.each).to_a).map { |value| value.class.name }
end`,
    "teller.py": `
from pienza import by_reference
def echo():
    return by_reference(lambda value: value)
def each_of(values):
    yield from values`,
  };
  const { url: nats } = await server();
  await start(components, files, { nats, components: ["Teller"] });
  const near = await start(components, files, { nats, components: ["Asker"] });
  expect(await near.service("Asker").ask()).toEqual(["Float", "BigDecimal", "Float", "BigDecimal"]);
});
