import {
  messageOf,
  type BoundEndpoint,
  type Invoker,
  type Listener,
  type StartContext,
} from "../../../spi.js";
import type { Address } from "./address.js";
import type { RmiHost } from "./host.js";
import type { Handler, Outcome } from "./jrmp/session.js";
import { Place } from "./mapping/codecs.js";
import { exceptionFor } from "./mapping/exceptions.js";
import type { Method, RemoteInterface } from "./mapping/methods.js";
import type { JavaValue } from "./serial/model.js";

export async function serve(
  { uri, behaviour }: BoundEndpoint,
  address: Address,
  remote: RemoteInterface,
  service: Invoker,
  { limits, log, registry, isUpdate }: StartContext,
): Promise<Listener> {
  const running = new Set<Promise<unknown>>();

  function track(work: Promise<void>): Promise<void> {
    const forget = () => running.delete(settled);
    const settled: Promise<unknown> = work.then(forget, forget);
    running.add(settled);
    return work;
  }

  async function answer(method: Method, values: JavaValue[]): Promise<Outcome> {
    const { name, isOneWay } = method.operation;
    try {
      const call = service.invoke(name, method.argsFromJava(values, limits));
      if (isOneWay || behaviour.oneWay?.includes(name)) {
        const report = (error: unknown) => log(`The one-way call ${name} failed: ${messageOf(error)}`);
        void track(call.then(() => undefined, report));
        return { value: null };
      }
      const result = await call;
      const value = method.result?.toJava(result, Place.root("result", limits)) ?? null;
      return { descriptor: method.result?.descriptor, value };
    } catch (error) {
      return { thrown: exceptionFor(error, method.faults, limits, log) };
    }
  }

  const handlers = new Map<bigint, Handler>();
  for (const method of remote.methods) {
    handlers.set(method.hash, {
      parameters: method.parameters.map(({ descriptor }) => descriptor),
      run: (values, reply) => track(answer(method, values).then(reply)),
    });
  }
  const object = { interfaceName: remote.name, handlerFor: (hash: bigint) => handlers.get(hash) };
  const exported = await (await registry.host<RmiHost>("rmi")).export(uri, address, object, isUpdate);
  return {
    async drain() {
      exported.unbind();
      while (running.size > 0) await Promise.all(running);
    },
    close: () => exported.close(),
  };
}
