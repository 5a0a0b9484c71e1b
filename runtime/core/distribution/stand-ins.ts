import { createHash } from "node:crypto";
import type { Assembly, BuiltComponent } from "../assembly/assembly.js";
import { didYouMean } from "../monitor/suggest.js";
import type { CallbackAddress } from "../wire/calls/port.js";
import type { RemoteCall, RemoteCalls, RemoteComponent } from "./remote-calls.js";

const RUNNER = new URL("./runner.js", import.meta.url);
/** The serving node keeps the deadline, and may be restarting the component first. This is only the backstop. */
const RESTART_ALLOWANCE_MS = 30_000;
const CALLING_BACK = " (calling back)";

/** The code of a stand-in: a component on the host's thread that passes its calls on. */
export interface StandIn {
  readonly target: RemoteComponent;
  /** It leads to the one replica that is being called back. */
  readonly isCallback: boolean;
  readonly node: { readonly calls: RemoteCalls };
}

/** Sends a caller's callbacks to its stand-in, which finds its node in the conversation. */
export function remoteCallback({ to, thread, conversation }: CallbackAddress, node: string): CallbackAddress {
  return {
    to: to.replace(/\/[^/]*$/, `${CALLING_BACK}$&`),
    thread,
    conversation: node + (conversation ?? ""),
  };
}

export function sendCallback({ target, node }: StandIn, call: RemoteCall): void {
  const address = call.headers?.conversation ?? "";
  call.headers = { ...call.headers, conversation: address.slice(16) || undefined };
  node.calls.send(target, call, address.slice(0, 16));
}

/** What both ends of a wire must agree on. Where the files lie may differ from node to node. */
export function describeRemote({ uri, limits, interceptors = [] }: BuiltComponent): RemoteComponent {
  const text = JSON.stringify(interceptors, (key, value: unknown) => {
    if (key === "location" || (typeof value === "string" && value.startsWith("file:"))) return undefined;
    if (value instanceof Map || value instanceof Set) return [...value] as unknown[];
    return typeof value === "bigint" ? String(value) : value;
  });
  return { uri, limits, contract: createHash("sha256").update(text).digest().readInt32LE() };
}

/** A name stands for a component, and for all those nested in it. Throws a TypeError for one that stands for none. */
export function chooseLocal(
  { components, uris }: Assembly,
  names: readonly string[] | undefined,
): BuiltComponent[] {
  const covers = (name: string, uri: string) => uri === name || uri.startsWith(`${name}/`);
  const unknown = names?.find((name) => !uris.some((uri) => covers(name, uri)));
  if (unknown !== undefined)
    throw new TypeError(
      `The option "components" names "${unknown}", which is no component. ${didYouMean(unknown, uris)}`,
    );
  return components.filter(({ uri }) => names?.some((name) => covers(name, uri)) ?? true);
}

export const isStandIn = ({ implementation }: BuiltComponent): boolean => implementation.runner === RUNNER;

/** Gives the assembly as one node runs it. */
export function withStandIns(
  assembly: Assembly,
  local: readonly BuiltComponent[],
  node: StandIn["node"],
): Assembly {
  const localUris = new Set(local.map(({ uri }) => uri));
  const standIn = (component: BuiltComponent, isCallback: boolean): BuiltComponent => {
    const { uri, location, limits, implementation } = component;
    const { sandboxMemory, componentType, keepsRequests } = implementation;
    const code: StandIn = { target: describeRemote(component), isCallback, node };
    return {
      uri: isCallback ? uri + CALLING_BACK : uri,
      location,
      code,
      implementation: {
        language: "remote",
        modes: ["inline"],
        sandboxMemory,
        componentType,
        keepsRequests: keepsRequests === true && !isCallback,
        runner: RUNNER,
        wantsExactValues: true,
        compile: () => Promise.resolve(code),
      },
      isolation: { mode: "inline", group: undefined, workers: 1, inProcessOfItsOwn: false },
      limits: { ...limits, timeout: limits.timeout + RESTART_ALLOWANCE_MS },
      properties: new Map(),
      propertyTypes: new Map(),
      references: [],
    };
  };
  const clients = new Set<string>();
  const withRemoteClients = (component: BuiltComponent): BuiltComponent => ({
    ...component,
    references: component.references.map((reference) => {
      const own = reference.isCallback ? reference.targets.filter(({ isExternal }) => !isExternal) : [];
      for (const target of own) clients.add(target.component);
      return {
        ...reference,
        targets: [
          ...reference.targets,
          ...own.map((target) => ({ ...target, component: target.component + CALLING_BACK })),
        ],
      };
    }),
  });
  const components = assembly.components.map((each) =>
    localUris.has(each.uri) ? withRemoteClients(each) : standIn(each, false),
  );
  return {
    ...assembly,
    components: [
      ...components,
      ...assembly.components.filter(({ uri }) => clients.has(uri)).map((client) => standIn(client, true)),
    ],
    serviceBindings: assembly.serviceBindings?.filter(({ endpoint }) => localUris.has(endpoint.component)),
  };
}
