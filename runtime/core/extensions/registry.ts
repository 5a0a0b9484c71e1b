import type { DataBinding } from "../databinding/databinding.js";
import { messageOf } from "../errors/exceptions.js";
import { resolveLimits, type Limits } from "../limits/limits.js";
import { ProblemLog, type Reporter } from "../monitor/monitor.js";
import { didYouMean } from "../monitor/suggest.js";
import type { QName, XmlElement } from "../xml/element.js";
import type { BindingContext, CallbackInvoker, Connection, Invoker, Listener } from "./binding-parts.js";
import { builtInCatalogue, type Catalogue } from "./catalogue.js";
import type { Host } from "./host.js";
import type { ImplementationType } from "./implementation-type.js";
import type { InterfaceStyle } from "./interface-style.js";
import type { ExtensionOptions } from "./options.js";
import type { ServiceEntry } from "./origin.js";
import { ExtensionPoint } from "./point.js";
import type { PolicyProvider } from "./policy-provider.js";
import { parseQName } from "./service-file.js";

// The registry holds bindings and hosts, and is handed to them as they start. So these types are defined with it.

/** A protocol: the default export of its module. All of it runs on the host's thread. */
export interface BindingType {
  /** Opens nothing, since `pienza check` calls it too. Resolves to undefined after reporting why the element cannot be used. */
  resolve(element: XmlElement, context: BindingContext): Promise<Binding | undefined>;
}

/** `serve` and `connect` reject leaving nothing open. That is a problem at the element, with the error's `remedy` if it has one. */
export interface Binding {
  /** The intents that it meets by itself. */
  readonly intents?: readonly QName[] | undefined;
  /** For `pienza check`, on a service: throws what `serve` is sure to. It opens nothing. */
  check?(context: BindingCheck): void;
  /** On a service: starts to accept calls, once the components have loaded. */
  serve?(service: Invoker, context: StartContext): Promise<Listener>;
  /** On a reference: runs before the components load. `callbacks` leads to the caller, if it takes any. */
  connect?(context: StartContext, callbacks: CallbackInvoker | undefined): Promise<Connection>;
}

export interface BindingCheck {
  /** That of the component's implementation. */
  readonly language: string | undefined;
  /** Throws if another binding has claimed the address, unless both name the same `sharer`. */
  claim(address: string, sharer?: string): void;
}

/** Starts something that bindings share, such as an HTTP server, when the first of them asks for it. */
export interface HostType<Started extends Host = Host> {
  /** Rejects leaving nothing open. */
  start(context: StartContext): Promise<Started>;
}

export interface StartContext {
  /** In an update, the binding's old listener is still open while the new one starts, and drains afterwards. */
  readonly isUpdate?: boolean | undefined;
  readonly options: ExtensionOptions;
  readonly limits: Limits;
  /** Gives hosts, databindings and utilities. */
  readonly registry: ExtensionPointRegistry;
  readonly log: (text: string) => void;
}

type Class<Instance> = abstract new (...args: never[]) => Instance;

/** What an extension point of your own is kept under. */
export type PointKey = string | Class<object>;

export interface RegistrySettings extends Partial<Pick<StartContext, "options" | "limits">> {
  /** The domain's registry, if this one is an added contribution's. */
  readonly parent?: ExtensionPointRegistry | undefined;
  readonly log?: (source: string, text: string) => void;
}

/** The extensions of one domain, or of a contribution added to it, which sees the domain's too. */
export class ExtensionPointRegistry {
  readonly implementationTypes: ExtensionPoint<ImplementationType>;
  readonly bindingTypes: ExtensionPoint<BindingType>;
  readonly interfaceStyles: ExtensionPoint<InterfaceStyle>;
  /** By the name of an intent or of a policy set. */
  readonly policyProviders: ExtensionPoint<PolicyProvider>;
  readonly databindings: ExtensionPoint<DataBinding, string>;
  readonly hosts: ExtensionPoint<HostType, string>;
  /** Any object that extensions share. */
  readonly utilities: ExtensionPoint<object, string>;
  /** The domain's options that extensions have declared. */
  readonly options: ExtensionOptions;
  private readonly points = new Map<PointKey, object>();
  private readonly filesAskedFor = new Set<string>();
  private readonly catalogues: Catalogue[] = [];
  private readonly starting = new Map<string, Promise<Host>>();
  private readonly started = new Map<string, Host>();
  private isClosed = false;

  constructor(private readonly settings: RegistrySettings = {}) {
    const { parent } = settings;
    this.options = parent?.options ?? settings.options ?? {};
    this.implementationTypes = new ExtensionPoint(parent?.implementationTypes);
    this.bindingTypes = new ExtensionPoint(parent?.bindingTypes);
    this.interfaceStyles = new ExtensionPoint(parent?.interfaceStyles);
    this.policyProviders = new ExtensionPoint(parent?.policyProviders);
    this.databindings = new ExtensionPoint(parent?.databindings);
    this.hosts = new ExtensionPoint(parent?.hosts);
    this.utilities = new ExtensionPoint(parent?.utilities);
    if (parent === undefined) this.install(builtInCatalogue(), new ProblemLog());
  }

  /** Adds an extension point of your own, under a name or under its class. */
  add(point: object): void;
  add<Point extends object>(key: string | Class<Point>, point: Point): void;
  add(key: string | object, point?: object): void {
    if (point !== undefined) this.points.set(key as PointKey, point);
    else if (typeof key === "object") this.points.set(key.constructor as Class<object>, key);
    else throw new TypeError("add takes an extension point, or a key and an extension point.");
  }

  get<Point extends object = object>(key: string | Class<Point>): Point | undefined {
    return (this.points.get(key) as Point | undefined) ?? this.settings.parent?.get(key);
  }

  /** Takes the point or its key. False if it was not added to this registry. */
  remove(pointOrKey: string | object): boolean {
    const found = [...this.points].find((pair) => pair.includes(pointOrKey));
    return found !== undefined && this.points.delete(found[0]);
  }

  /** Tuscany's name for `add`. */
  addExtensionPoint(point: object): void;
  addExtensionPoint<Point extends object>(key: string | Class<Point>, point: Point): void;
  addExtensionPoint(key: string | object, point?: object): void {
    this.add(key as PointKey, point as object);
  }

  /** Tuscany's name for `get`. */
  getExtensionPoint<Point extends object = object>(key: string | Class<Point>): Point | undefined {
    return this.get(key);
  }

  /** Tuscany's name for `remove`. */
  removeExtensionPoint(pointOrKey: string | object): boolean {
    return this.remove(pointOrKey);
  }

  /** The entries of every service file of this name, for an extension point of your own to load. */
  services(name: string): ServiceEntry[] {
    this.filesAskedFor.add(name);
    const inherited = this.settings.parent?.services(name) ?? [];
    return [...inherited, ...this.catalogues.flatMap((catalogue) => catalogue.get(name) ?? [])];
  }

  /** Starts a host if it is not running. It runs until the domain, or the contribution that brought it, stops. */
  async host<Started extends Host = Host>(name: string): Promise<Started> {
    const { parent } = this.settings;
    if (parent?.hosts.has(name) && !this.hosts.owns(name)) return parent.host(name);
    if (this.isClosed) throw new Error(`The host "${name}" cannot start, since its domain has stopped.`);
    const starting = this.starting.get(name) ?? this.startHost(name);
    this.starting.set(name, starting);
    starting.catch(() => this.starting.delete(name));
    return starting as Promise<Started>;
  }

  /** Undefined unless something has started it. */
  runningHost(name: string): Host | undefined {
    return this.started.get(name) ?? this.settings.parent?.runningHost(name);
  }

  /** @internal */
  wasAskedFor(file: string): boolean {
    return this.filesAskedFor.has(file);
  }

  /** @internal */
  contextFor(source: string): StartContext {
    const { limits = resolveLimits(undefined), log } = this.settings;
    return { options: this.options, limits, registry: this, log: (text) => log?.(source, text) };
  }

  /** @internal Later entries replace earlier ones. */
  install(catalogue: Catalogue, monitor: Reporter): void {
    this.catalogues.push(catalogue);
    const fill = <Extension, Key extends QName | string>(
      point: ExtensionPoint<Extension, Key>,
      file: string,
      [attribute, parse]: readonly [string, (text: string | undefined) => Key | undefined],
      method?: string,
    ) => {
      for (const entry of catalogue.get(`pienza.${file}`) ?? []) {
        const key = parse(entry.attributes.get(attribute.split("=")[0] ?? ""));
        const message = `The entry for "${entry.subject}" does not say what it handles.`;
        if (key) point.add(key, () => entry.load(method, this) as Promise<Extension>);
        else
          monitor.error(
            "InvalidServiceEntry",
            entry.location,
            message,
            `Write ${entry.subject};${attribute}.`,
          );
      }
    };
    const byElement = ["qname=namespace#element", parseQName] as const;
    const byName = ["name=name", (text: string | undefined) => text] as const;
    fill(this.implementationTypes, "ImplementationType", byElement, "resolve");
    fill(this.bindingTypes, "BindingType", byElement, "resolve");
    fill(this.interfaceStyles, "InterfaceStyle", byElement, "resolve");
    fill(this.policyProviders, "PolicyProvider", byElement, "resolve");
    fill(this.databindings, "DataBinding", byName);
    fill(this.hosts, "Host", byName, "start");
    fill(this.utilities, "Utility", byName);
  }

  /** @internal The last to start closes first, since it may use the others. */
  async closeHosts(): Promise<void> {
    this.isClosed = true;
    await Promise.allSettled(this.starting.values());
    for (const [name, host] of [...this.started].reverse()) {
      this.started.delete(name);
      try {
        await host.close();
      } catch (error) {
        this.settings.log?.(name, `Closing failed: ${messageOf(error)}`);
      }
    }
  }

  private async startHost(name: string): Promise<Host> {
    const type = await this.hosts.get(name);
    if (type === undefined)
      throw new Error(`There is no host "${name}". ${didYouMean(name, this.hosts.elements)}`);
    const host = await type.start(this.contextFor(name));
    this.started.set(name, host);
    return host;
  }
}
