import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type { QName } from "../xml/element.js";
import type { ImplementationType } from "./implementation-type.js";
import { canonicalNamespace } from "./namespaces.js";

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
}

/** One domain's extensions, starting with the built-in ones. */
export class ExtensionPointRegistry {
  readonly implementationTypes = new ExtensionPoint<ImplementationType>();

  constructor() {
    const builtIn = readFileSync(new URL("META-INF/services/pienza.ImplementationType", PACKAGE), "utf8");
    this.implementationTypes.addServiceFile(builtIn, PACKAGE);
  }
}
