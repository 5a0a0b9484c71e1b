import type {
  Assembly,
  BuiltComponent,
  Endpoint,
  ResolvedBinding,
  ServiceBinding,
} from "../assembly/assembly.js";
import { failure, messageOf } from "../errors/exceptions.js";
import type { Connection, Listener, OutgoingCall } from "../extensions/binding-parts.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import type { Destination } from "../isolates/deployment.js";
import type { Fleet } from "../isolates/fleet.js";
import { deployOnHost } from "../isolates/host-component.js";
import { LONGEST_TIMER_MS, type Limits } from "../limits/limits.js";
import type { Reporter } from "../monitor/monitor.js";
import { inEmptyContext } from "../util/empty-context.js";
import { headersOf } from "../wire/calls/headers.js";
import { reportBinding, wrongSide } from "./check.js";
import { Exit } from "./exit.js";
import { callbackInvoker, serviceInvoker, type OpenEntrance } from "./invokers.js";

const RUNNER = new URL("./runner.js", import.meta.url);

export interface BindingsContext {
  readonly fleet: Fleet;
  readonly registry: ExtensionPointRegistry;
  readonly limits: Limits;
  readonly monitor: Reporter;
  readonly contribution: number | undefined;
}

const nameOf = ({ kind, bound }: ResolvedBinding) => `${kind} ${bound.uri}`;

/** The bindings of one contribution. In order: `connect`, `serve`, `stopListening`, `disconnect`. */
export class Bindings {
  /** The assembly, with a wire from each service that calls back to each of its bindings. */
  readonly assembly: Assembly;
  private readonly callbackWires = new Map<ServiceBinding, Endpoint>();
  private readonly exits = new Map<Endpoint, { readonly exit: Exit; readonly destination: Destination }>();
  private readonly listeners = new Map<ResolvedBinding, Listener>();
  private readonly connections: [ResolvedBinding, Connection][] = [];
  private stopping: Promise<void> | undefined;

  constructor(
    assembly: Assembly,
    private readonly context: BindingsContext,
  ) {
    const byComponent = new Map<string, ServiceBinding[]>();
    for (const each of assembly.serviceBindings ?? []) {
      const { component } = each.endpoint;
      if (each.bound.behaviour.callback)
        byComponent.set(component, [...(byComponent.get(component) ?? []), each]);
    }
    const components = assembly.components.map((each) =>
      this.withCallbackWires(each, byComponent.get(each.uri)),
    );
    this.assembly = byComponent.size === 0 ? assembly : { ...assembly, components };
  }

  /** Undefined for a wire that leaves by no binding. */
  find(endpoint: Endpoint): Destination | undefined {
    return this.exits.get(endpoint)?.destination;
  }

  /** Readies every way out, for components to call as they load. */
  async connect(open: OpenEntrance): Promise<void> {
    for (const wire of this.callbackWires.values()) await this.addExit(wire, this.context.limits);
    for (const { uri, references, limits } of this.assembly.components) {
      for (const { name, targets } of references) {
        for (const target of targets) {
          const resolved = target.binding;
          if (resolved === undefined) continue;
          const exit = await this.addExit(target, { ...this.context.limits, timeout: limits.timeout });
          const client = { component: uri, service: name, isExternal: false };
          const callbacks =
            target.exchange?.callbackAddress === undefined ? undefined : callbackInvoker(client, exit, open);
          const context = this.context.registry.contextFor(nameOf(resolved));
          const connection = await this.attempt(resolved, () =>
            resolved.binding.connect?.(context, callbacks),
          );
          if (connection === undefined) continue;
          this.connections.push([resolved, connection]);
          exit.send = (call) => connection.invoke(call);
        }
      }
    }
  }

  /** Opens every way in, for as long as `mayContinue` agrees. */
  async serve(open: OpenEntrance, mayContinue: () => boolean, isUpdate = false): Promise<void> {
    for (const resolved of this.assembly.serviceBindings ?? []) {
      if (!mayContinue()) return;
      const wire = this.callbackWires.get(resolved);
      const exit = wire && this.exits.get(wire)?.exit;
      const context = { ...this.context.registry.contextFor(nameOf(resolved)), isUpdate };
      const owner = this.assembly.components.find(({ uri }) => uri === resolved.endpoint.component);
      const starting = this.attempt(resolved, () =>
        resolved.binding.serve?.(serviceInvoker(resolved, exit, open, owner?.implementation), context),
      );
      // A call may arrive, and be called back, before `serve` has resolved.
      if (exit) exit.send = async (call) => callBack(resolved, await starting, call);
      const listener = await starting;
      if (listener) this.listeners.set(resolved, listener);
    }
  }

  /** Every listener drains, and then every one closes. */
  stopListening(): Promise<void> {
    return (this.stopping ??= this.drainAndClose());
  }

  async disconnect(): Promise<void> {
    const exits = [...this.exits.values()];
    // Removal waits for one-way calls that are still on their way out.
    await Promise.all(exits.map(({ destination }) => this.context.fleet.host.remove(destination.route.id)));
    for (const { exit } of exits) exit.close();
    const connections = this.connections.splice(0);
    await Promise.all(
      connections.map(([resolved, each]) => this.finish(resolved, "Closing", () => each.close?.())),
    );
  }

  private async drainAndClose(): Promise<void> {
    const listeners = [...this.listeners];
    await Promise.all(
      listeners.map(([resolved, each]) => this.finish(resolved, "Draining", () => each.drain?.())),
    );
    for (const wire of this.callbackWires.values()) this.exits.get(wire)?.exit.close();
    await Promise.all(
      listeners.map(([resolved, each]) => this.finish(resolved, "Closing", () => each.close())),
    );
  }

  private withCallbackWires(
    component: BuiltComponent,
    bindings: readonly ServiceBinding[] = [],
  ): BuiltComponent {
    if (bindings.length === 0) return component;
    const wires = bindings.map((resolved, index): Endpoint => {
      const name = `${nameOf(resolved)}${index === 0 ? "" : ` (${index + 1})`}`;
      const exchange = { oneWay: resolved.bound.behaviour.callback?.oneWay };
      const wire = { component: name, service: "", isExternal: true, exchange };
      this.callbackWires.set(resolved, wire);
      return wire;
    });
    const references = component.references.map((reference) =>
      reference.isCallback ? { ...reference, targets: [...reference.targets, ...wires] } : reference,
    );
    return { ...component, references };
  }

  private async addExit(endpoint: Endpoint, limits: Limits): Promise<Exit> {
    const exit = new Exit(endpoint.component, endpoint.binding?.bound.interface === undefined);
    const component = {
      name: exit.name,
      runner: RUNNER,
      code: exit,
      tracksCalls: false,
      carrier: endpoint.binding?.kind ?? "A binding",
      contribution: this.context.contribution,
    };
    this.exits.set(endpoint, {
      exit,
      destination: await deployOnHost(this.context.fleet, component, limits),
    });
    return exit;
  }

  private async attempt<Started>(
    resolved: ResolvedBinding,
    start: () => Promise<Started> | undefined,
  ): Promise<Started | undefined> {
    try {
      if (!this.assembly.isTrusted) throw new Error("An untrusted contribution opens no binding");
      const started = await inEmptyContext(start);
      if (started === undefined) throw wrongSide(resolved);
      return started;
    } catch (error) {
      reportBinding(resolved, "did not start", error, this.context.monitor);
      return undefined;
    }
  }

  /** A step that fails, or outlasts the limit `timeout`, is logged and holds nothing else up. */
  private async finish(resolved: ResolvedBinding, name: string, step: () => unknown): Promise<void> {
    const { timeout } = this.context.limits;
    let timer: NodeJS.Timeout | undefined;
    const overdue = new Promise((_, reject) => {
      const expire = () => reject(new Error(`It took more than ${timeout} ms.`));
      timer = setTimeout(expire, Math.min(timeout, LONGEST_TIMER_MS));
    });
    try {
      await Promise.race([step(), overdue]);
    } catch (error) {
      this.context.registry.contextFor(nameOf(resolved)).log(`${name} failed: ${messageOf(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }
}

function callBack({ kind }: ResolvedBinding, listener: Listener | undefined, call: OutgoingCall): unknown {
  const replyTo = headersOf(call)?.returnTo?.replyTo;
  if (listener?.callback === undefined || replyTo === undefined)
    throw failure("UNREACHABLE", `<${kind}> cannot carry the callback ${call.operation}.`);
  return listener.callback(call, replyTo);
}
