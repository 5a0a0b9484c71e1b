import { context, propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { beforeEach, expect, test, vi } from "vitest";
import { component, rejection, source, start } from "../../../test/support/domain.js";

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
const tracer = trace.getTracer("test");
beforeEach(() => exporter.reset());

const underSpan = (name, task) => tracer.startActiveSpan(name, (span) => task().finally(() => span.end()));
const ms = ([seconds, nanoseconds]) => seconds * 1e3 + nanoseconds / 1e6;

/** Each span as the names from its root down, once there are `count` of them. */
async function lineages(count) {
  await vi.waitFor(() => expect(exporter.getFinishedSpans()).toHaveLength(count), 20_000);
  const spans = new Map(exporter.getFinishedSpans().map((span) => [span.spanContext().spanId, span]));
  const lineage = ({ name, parentSpanContext }) =>
    parentSpanContext ? `${lineage(spans.get(parentSpanContext.spanId) ?? { name: "?" })} > ${name}` : name;
  return [...spans.values()].map(lineage).sort();
}

const FILES = {
  "front.ts": `import { Reference } from "pienza";
    export default class Front {
      @Reference() next;
      async go(value) { await new Promise((resolve) => setTimeout(resolve, value % 3)); return this.next.go(value); }
    }`,
  "relay.js": "function go(value) { return next.go(value); }",
  "relay.py": "def go(value):\n    return next.go(value)\n",
  "end.js": `function go(value) { if (value < 0) throw new RangeError("below zero"); while (value === 99); return value; }`,
};
const relay = (name, file, next, isolate = undefined) =>
  component(name, file, { references: { next }, isolate });

test("a chain is one trace across threads, languages, a process and the host's own code", async () => {
  const Store = {
    go: () => underSpan("query", async () => propagation.getActiveBaggage()?.getEntry("user")?.value),
  };
  const { service } = await start(
    [
      relay("Front", "front.ts", "Py"),
      relay("Py", "relay.py", "Js"),
      relay("Js", "relay.js", "Store", { process: true }),
    ],
    FILES,
    { services: { Store } },
  );
  const baggage = propagation.setBaggage(
    context.active(),
    propagation.createBaggage({ user: { value: "u1" } }),
  );
  expect(await context.with(baggage, () => underSpan("request", () => service("Front").go(1)))).toBe("u1");
  expect((await lineages(6)).at(-1)).toBe("request > Front.go > Py.go > Js.go > Store.go > query");

  const spans = exporter.getFinishedSpans();
  expect(new Set(spans.map((span) => span.spanContext().traceId)).size).toBe(1);
  const [front, py] = ["Front.go", "Py.go"].map((name) => spans.find((span) => span.name === name));
  expect(py.attributes).toMatchObject({
    "pienza.source": "Front/next",
    "pienza.target": "Py",
    "pienza.operation": "go",
  });
  expect(ms(py.startTime)).toBeGreaterThan(ms(front.startTime));
  expect(ms(py.endTime)).toBeLessThan(ms(front.endTime));
  expect(Math.abs(ms(front.endTime) - Date.now())).toBeLessThan(20_000);
});

test.each([["worker"], ["inline"], ["sandbox"]])(
  "calls that overlap in %s mode keep their own parents",
  async (mode) => {
    const { service } = await start(
      [
        relay("Front", "front.ts", "Js", { mode }),
        relay("Js", "relay.js", "End"),
        component("End", "end.js"),
      ],
      FILES,
    );
    const names = Array.from({ length: 40 }, (_, index) => `request ${index}`);
    await Promise.all(names.map((name, index) => underSpan(name, () => service("Front").go(index))));
    const leaves = (await lineages(160)).filter((line) => line.endsWith("End.go"));
    expect(leaves).toEqual(names.map((name) => `${name} > Front.go > Js.go > End.go`).sort());
  },
);

test("errors and timeouts mark their spans", async () => {
  const { service } = await start(
    [relay("Js", "relay.js", "End"), component("End", "end.js", { isolate: { timeout: "300ms" } })],
    FILES,
  );
  await rejection(service("Js").go(-1));
  await rejection(service("Js").go(99));
  await lineages(4);
  const ends = exporter.getFinishedSpans().filter(({ name }) => name === "End.go");
  expect(ends.map(({ attributes }) => attributes["error.type"])).toEqual(["RangeError", "TIMEOUT"]);
  expect(ends[0].status).toEqual({ code: SpanStatusCode.ERROR, message: "below zero" });
});

test("a trace that was not sampled makes no span, and still reaches the far end", async () => {
  const Store = { go: () => trace.getActiveSpan()?.spanContext().traceId };
  const { service, domain } = await start([relay("Js", "relay.js", "Store")], FILES, { services: { Store } });
  const parent = { traceId: "ab".repeat(16), spanId: "cd".repeat(8), traceFlags: 0 };
  const unsampled = trace.setSpanContext(context.active(), parent);
  expect(await context.with(unsampled, () => service("Js").go(1))).toBe(parent.traceId);
  await domain.close();
  expect(exporter.getFinishedSpans()).toEqual([]);
});

test("a call whose caller's thread died is ended, so that its children keep a parent", async () => {
  const files = {
    ...FILES,
    "quitter.ts": `import { Reference } from "pienza";
      export default class Quitter {
        @Reference() next;
        go() { return this.next.go(1); }
        quit() { process.exit(1); }
      }`,
  };
  let release;
  const Store = { go: () => new Promise((resolve) => (release = resolve)) };
  const { service, domain } = await start(
    [relay("Quitter", "quitter.ts", "Js"), relay("Js", "relay.js", "Store")],
    files,
    {
      services: { Store },
    },
  );
  const lost = rejection(service("Quitter").go());
  await vi.waitFor(() => expect(release).toBeDefined(), 20_000);
  await Promise.all([lost, rejection(service("Quitter").quit())]);
  release();
  await domain.close();
  expect(await lineages(4)).toContain("Quitter.go > Js.go > Store.go");
});

test("a trace crosses HTTP, in and out", async () => {
  const served = `<component name="End"><implementation.script script="end.js"/>
    <service name="End"><binding.ws uri="/end"/></service></component>`;
  // The span that is active at the start must not adopt the server's requests.
  const server = await underSpan("start", () => start([served], FILES, { port: 0 }));
  const client = `<component name="Js"><implementation.script script="relay.js"/>
    <reference name="next"><binding.ws uri="${server.domain.url}/end"/></reference></component>`;
  const { service } = await start([client], FILES);
  await underSpan("request", () => service("Js").go(1));
  expect(await lineages(5)).toContain("request > Js.go > binding.ws of Js/next.go > End.go");
  const [inward, outward] = exporter.getFinishedSpans().filter(({ kind }) => kind !== SpanKind.INTERNAL);
  expect([inward.kind, outward.kind]).toEqual([SpanKind.SERVER, SpanKind.CLIENT]);
  expect(inward.parentSpanContext).toMatchObject({ spanId: outward.spanContext().spanId, isRemote: true });

  const body =
    '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><go/></s:Body></s:Envelope>';
  const post = (headers) =>
    fetch(`${server.domain.url}/end`, {
      method: "POST",
      body,
      headers: { "content-type": "text/xml", ...headers },
    });
  exporter.reset();
  await post({ traceparent: `00-${"ab".repeat(16)}-${"cd".repeat(8)}-01` });
  await post({ traceparent: "garbled" });
  const parents = exporter.getFinishedSpans().map(({ parentSpanContext }) => parentSpanContext);
  expect(parents).toMatchObject([{ traceId: "ab".repeat(16), spanId: "cd".repeat(8) }, undefined]);
});

test("a component that has been updated is still traced", async () => {
  const components = [relay("Js", "relay.js", "End"), component("End", "end.js")];
  const { service, domain } = await start(components, FILES);
  expect(
    await domain.update(source(components, { ...FILES, "end.js": "function go() { return 2; }" })),
  ).toEqual(["End"]);
  expect(await service("Js").go(1)).toBe(2);
  expect(await lineages(2)).toEqual(["Js.go", "Js.go > End.go"]);
});
