import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { messageOf } from "../errors/exceptions.js";
import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import type { QName } from "../xml/element.js";
import type { BindingType } from "./binding-type.js";
import type { ImplementationType } from "./implementation-type.js";
import type { InterfaceStyle } from "./interface-style.js";
import { canonicalNamespace } from "./namespaces.js";
import type { ExtensionOptions } from "./options.js";
import type { PolicyProvider } from "./policy-provider.js";

const PACKAGE = pathToFileURL(createRequire(import.meta.url).resolve("pienza/package.json"));
const SERVICE_ENTRY = /^[ \t]*([^#;\s]+);qname=(\S*)#(\S+)/gm;

const keyOf = ({ namespace, name }: QName) => `${canonicalNamespace(namespace)}#${name}`;

/** Extensions of one kind, by the element that each handles. Each loads on first use. */
export class ExtensionPoint<Extension> {
  private readonly entries = new Map<string, { element: QName; load: () => Promise<Extension> }>();

  get elements(): QName[] {
    return [...this.entries.values()].map(({ element }) => element);
  }

  add(element: QName, load: () => Promise<Extension>): void {
    let loading: Promise<Extension> | undefined;
    this.entries.set(keyOf(element), { element, load: () => (loading ??= load()) });
  }

  /** Adds each `module;qname=namespace#name` line of a service file. The extension is the module's default export. */
  addServiceFile(text: string, root: URL): void {
    for (const [, module = "", namespace = "", name = ""] of text.matchAll(SERVICE_ENTRY)) {
      const { href } = new URL(module, root);
      this.add({ namespace, name }, async () => ((await import(href)) as { default: Extension }).default);
    }
  }

  has(element: QName): boolean {
    return this.entries.has(keyOf(element));
  }

  /** Undefined if no extension handles the element. Rejects if its module cannot load. */
  get(element: QName): Promise<Extension> | undefined {
    return this.entries.get(keyOf(element))?.load();
  }

  /** Like `get`, but a module that cannot load is reported, at its entry or else at `from`, and gives undefined. */
  async use(element: QName, from: Location, monitor: Reporter): Promise<Extension | undefined> {
    try {
      return await this.get(element);
    } catch (error) {
      monitor.error("ExtensionLoadFailed", from, messageOf(error), "Correct the extension.");
      return undefined;
    }
  }
}

/** One domain's extensions, starting with the built-in ones. */
export class ExtensionPointRegistry {
  readonly implementationTypes = new ExtensionPoint<ImplementationType>();
  readonly bindingTypes = new ExtensionPoint<BindingType>();
  readonly interfaceStyles = new ExtensionPoint<InterfaceStyle>();
  /** By the name of an intent or of a policy set. */
  readonly policyProviders = new ExtensionPoint<PolicyProvider>();
  /** For `BindingContext.options`. */
  readonly options: ExtensionOptions = {};

  constructor() {
    const builtIn = readFileSync(new URL("META-INF/services/pienza.ImplementationType", PACKAGE), "utf8");
    this.implementationTypes.addServiceFile(builtIn, PACKAGE);
  }
}
