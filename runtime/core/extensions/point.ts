import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import type { QName } from "../xml/element.js";
import { canonicalNamespace } from "../xml/namespaces.js";
import { reportThrown } from "./fault.js";

const textOf = (key: QName | string) =>
  typeof key === "string" ? key : `${canonicalNamespace(key.namespace)}#${key.name}`;

/** Extensions of one kind, by the element that each handles or by name. Each loads on first use. */
export class ExtensionPoint<Extension, Key extends QName | string = QName> {
  private readonly entries = new Map<string, { key: Key; load: () => Promise<Extension> }>();

  /** What `parent` has shows through, unless this point has its own. */
  constructor(private readonly parent?: ExtensionPoint<Extension, Key>) {}

  get elements(): Key[] {
    const inherited = this.parent?.elements.filter((key) => !this.owns(key)) ?? [];
    return [...inherited, ...[...this.entries.values()].map(({ key }) => key)];
  }

  /** Takes the extension, or a function that loads it. Replaces any that has the same key. */
  add(key: Key, extension: Extension | (() => Extension | Promise<Extension>)): void {
    const load = async () =>
      typeof extension === "function" ? (extension as () => Extension | Promise<Extension>)() : extension;
    let loading: Promise<Extension> | undefined;
    this.entries.set(textOf(key), { key, load: () => (loading ??= load()) });
  }

  /** False if this point has no such extension of its own. */
  remove(key: Key): boolean {
    return this.entries.delete(textOf(key));
  }

  has(key: Key): boolean {
    return this.owns(key) || (this.parent?.has(key) ?? false);
  }

  /** Whether it was added here, and not to the domain's point. */
  owns(key: Key): boolean {
    return this.entries.has(textOf(key));
  }

  /** Undefined if there is none. Rejects if its module cannot load. */
  get(key: Key): Promise<Extension> | undefined {
    return this.entries.get(textOf(key))?.load() ?? this.parent?.get(key);
  }

  /** Like `get`, but a module that cannot load is reported, at its fault or else at `from`, and gives undefined. */
  async use(key: Key, from: Location, monitor: Reporter): Promise<Extension | undefined> {
    try {
      return await this.get(key);
    } catch (error) {
      reportThrown(error, monitor, {
        messageId: "ExtensionLoadFailed",
        location: from,
        subject: `The extension for "${typeof key === "string" ? key : key.name}" did not load`,
        remedy: "Correct the extension.",
      });
      return undefined;
    }
  }
}
