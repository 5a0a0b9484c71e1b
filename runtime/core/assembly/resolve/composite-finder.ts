import { posix } from "node:path";
import { rationedSuggestions } from "../../monitor/suggest.js";
import { append, cached } from "../../util/collections.js";
import { expandName, splitName, type XmlElement } from "../../xml/element.js";
import { reportUnmet, type Context } from "../context.js";
import type { Library } from "../library.js";
import { requiredAttribute } from "../read/vocabulary.js";

export interface CompositeFile {
  readonly library: Library;
  readonly path: string;
}

interface Header extends CompositeFile {
  readonly namespace: string;
}

export const compositesOf = ({ documents }: Library): string[] =>
  documents.contribution.list().filter((path) => path.endsWith(".composite"));

/** One contribution's composites by name, reading no more of them than it must. */
class Index {
  readonly unreadable: string[] = [];
  readonly suggest = rationedSuggestions(() => [...this.headers.keys()]);
  private readonly headers = new Map<string, Header[]>();
  private readonly unread: Set<string>;
  private readonly byFileName = new Map<string, string[]>();

  constructor(private readonly library: Library) {
    this.unread = new Set(compositesOf(library));
    for (const path of this.unread) append(this.byFileName, posix.basename(path, ".composite"), path);
  }

  /** Of several with one name, the one in `folder` wins. */
  find(namespace: string | undefined, name: string, folder: string): Header | undefined {
    const matches = () => this.namesakes(name).filter((header) => header.namespace === namespace);
    for (const path of this.byFileName.get(name) ?? []) this.read(path);
    if (matches().length === 0) for (const path of this.unread) this.read(path);
    const found = matches();
    return found.find(({ path }) => posix.dirname(path) === folder) ?? found[0];
  }

  namesakes(name: string): readonly Header[] {
    return this.headers.get(name) ?? [];
  }

  private read(path: string): void {
    if (!this.unread.delete(path)) return;
    const { library } = this;
    const attributes = library.documents.peekXml(path)?.attributes;
    const name = attributes?.get("name")?.trim();
    if (attributes === undefined) this.unreadable.push(path);
    else if (name)
      append(this.headers, name, {
        library,
        path,
        namespace: attributes.get("targetNamespace")?.trim() ?? "",
      });
  }
}

/** Finds composites by QName, in a contribution and in those that it imports from. */
export class CompositeFinder {
  private readonly indexes = new Map<Library, Index>();

  constructor(private readonly context: Context) {}

  /** Undefined after reporting, as `messageId`, that the attribute names no composite. */
  find(
    element: XmlElement,
    attribute: string,
    from: CompositeFile,
    messageId: string,
  ): CompositeFile | undefined {
    const { context } = this;
    const written = requiredAttribute(element, attribute, context);
    if (written === undefined) return undefined;
    const [prefix, name] = splitName(written);
    const namespace = expandName(element, written)?.namespace;
    for (const library of from.library.sourcesOf("namespace", namespace ?? "")) {
      const found = this.indexOf(library).find(namespace, name, posix.dirname(from.path));
      if (found) return found;
    }
    const index = this.indexOf(from.library);
    const [namesake, another] = index.namesakes(name);
    if (prefix === "" && namesake && !another) return namesake;
    // Any of them may be the one that is wanted.
    for (const path of index.unreadable.splice(0)) from.library.documents.readXml(path);
    const message = `There is no composite "${written}".`;
    if (namesake) {
      const remedy = `Write it with a prefix that stands for "${namesake.namespace}", the targetNamespace of ${namesake.path}.`;
      context.monitor.error(messageId, element.location, message, remedy);
    } else if (element.attributes.has("uri") || from.library.imports("namespace", namespace ?? "")) {
      reportUnmet(context, messageId, element.location, message, "Add the contribution that exports it.");
    } else {
      context.monitor.error(messageId, element.location, message, index.suggest(name));
    }
    return undefined;
  }

  /** Leaves out the composites that another of them includes or nests. If that is all, they form a cycle: the first stays, to show it. */
  withoutParts(library: Library, paths: readonly string[]): string[] {
    const roots = paths.map((path) => ({ path, root: library.documents.peekXml(path) }));
    const nameOf = (element: XmlElement | undefined) =>
      splitName(element?.attributes.get("name")?.trim() ?? "")[1];
    const uses = roots
      .flatMap(({ root }) => root?.children ?? [])
      .flatMap((child) => (child.name === "component" ? child.children : [child]))
      .filter(({ name }) => name === "include" || name === "implementation.composite");
    const parts = new Set(uses.map(nameOf));
    const outermost = roots.filter(({ root }) => !parts.has(nameOf(root))).map(({ path }) => path);
    return outermost.length > 0 ? outermost : paths.slice(0, 1);
  }

  private indexOf(library: Library): Index {
    return cached(this.indexes, library, () => new Index(library));
  }
}
