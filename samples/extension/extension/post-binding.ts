import type { IncomingMessage } from "node:http";
import { json } from "node:stream/consumers";
import { messageOf, type BindingType, type Invoker, type Listener, type StartContext } from "pienza/spi";
import type { PostHost } from "./post-host.js";

async function answer(request: IncomingMessage, service: Invoker, maxSize: number): Promise<string> {
  try {
    if (!(Number(request.headers["content-length"]) <= maxSize))
      throw new Error(`Send a length of at most ${maxSize} bytes.`);
    const { operation, args } = Object(await json(request)) as Record<string, unknown>;
    if (typeof operation !== "string" || !Array.isArray(args)) throw new Error("Send { operation, args }.");
    return JSON.stringify({ result: await service.invoke(operation, args) });
  } catch (error) {
    return JSON.stringify({ error: messageOf(error) });
  }
}

async function serve(path: string, service: Invoker, { registry, limits }: StartContext): Promise<Listener> {
  const { routes } = await registry.host<PostHost>("post");
  if (routes.has(path)) throw new Error(`Another service is at ${path}.`);
  const answering = new Set<Promise<unknown>>();
  routes.set(path, (request, response) => {
    const done: Promise<unknown> = new Promise((closed) => response.once("close", closed)).then(() =>
      answering.delete(done),
    );
    answering.add(done);
    void answer(request, service, limits.messageSize).then((body) => response.end(body));
  });
  return {
    async drain() {
      routes.delete(path);
      await Promise.all(answering);
    },
    close: () => void routes.delete(path),
  };
}

/** `<x:binding.post/>` on a service: POST { operation, args } as JSON to the service's URI. */
export default {
  resolve({ attributes, location }, { endpoint, monitor }) {
    if (endpoint.side === "reference") {
      monitor.error("PostOnReference", location, "binding.post works on services only.", "Remove it.");
      return Promise.resolve(undefined);
    }
    const path = attributes.get("uri") ?? `/${endpoint.uri}`;
    return Promise.resolve({ serve: (service, context) => serve(path, service, context) });
  },
} satisfies BindingType;
