import { createHash } from "node:crypto";
import type { Assembly, BuiltComponent } from "../assembly/assembly.js";
import { didYouMean } from "../monitor/suggest.js";
import { RESTART_ALLOWANCE_MS } from "./protocol.js";
import type { RemoteCalls, RemoteComponent } from "./remote-calls.js";

const RUNNER = new URL("./runner.js", import.meta.url);

/** Tells the two proxies of one component apart, in statistics and errors. */
const callbackProxyName = (uri: string) => `${uri} (calling back)`;

/** The code of a component on the host's thread that passes its calls on to another node. */
export interface RemoteProxy {
  readonly target: RemoteComponent;
  /** It leads to the one replica that is being called back. */
  readonly isForCallbacks: boolean;
  readonly node: { readonly calls: RemoteCalls };
}

/** What both ends of a wire must agree on. Where the files lie may differ from node to node. */
export function describeRemote({ uri, limits, interceptors = [] }: BuiltComponent): RemoteComponent {
  const text = JSON.stringify(interceptors, (key, value: unknown) => {
    if (key === "location" || (typeof value === "string" && value.startsWith("file:"))) return undefined;
    if (value instanceof Map || value instanceof Set) return [...value] as unknown[];
    return typeof value === "bigint" ? String(value) : value;
  });
  return { uri, limits, fingerprint: createHash("sha256").update(text).digest().readInt32LE() };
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

export const isRemoteProxy = ({ implementation }: BuiltComponent): boolean =>
  implementation.runner === RUNNER;

/** Gives the assembly as one node runs it. */
export function withRemoteProxies(
  assembly: Assembly,
  local: readonly BuiltComponent[],
  node: RemoteProxy["node"],
): Assembly {
  const localUris = new Set(local.map(({ uri }) => uri));
  const proxyOf = (component: BuiltComponent, isForCallbacks: boolean): BuiltComponent => {
    const { uri, location, limits, implementation } = component;
    const { sandboxMemory, componentType, keepsRequests } = implementation;
    const code: RemoteProxy = { target: describeRemote(component), isForCallbacks, node };
    return {
      uri: isForCallbacks ? callbackProxyName(uri) : uri,
      location,
      code,
      implementation: {
        language: "remote",
        modes: ["inline"],
        sandboxMemory,
        componentType,
        keepsRequests: keepsRequests === true && !isForCallbacks,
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
          ...own.map((target) => ({
            ...target,
            component: callbackProxyName(target.component),
            exchange: { ...target.exchange, remoteClient: `${target.component}/${target.service}` },
          })),
        ],
      };
    }),
  });
  const components = assembly.components.map((each) =>
    localUris.has(each.uri) ? withRemoteClients(each) : proxyOf(each, false),
  );
  return {
    ...assembly,
    components: [
      ...components,
      ...assembly.components.filter(({ uri }) => clients.has(uri)).map((client) => proxyOf(client, true)),
    ],
    serviceBindings: assembly.serviceBindings?.filter(({ endpoint }) => localUris.has(endpoint.component)),
  };
}
