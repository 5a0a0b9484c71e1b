import { posix } from "node:path";
import { PathRefusal, type Contribution } from "../contribution/contribution.js";
import { leavesRoot } from "../contribution/paths.js";
import { decodeText, UndecodableText } from "../contribution/text.js";
import type { XmlElement } from "../xml/element.js";
import { attribute, DescriptionFault } from "./xml-names.js";

export interface DescriptionFile {
  readonly path: string;
  readonly root: XmlElement;
}

/** A file could not be read, and its problem has been reported. */
export class UnreadableFile extends Error {}

const TARGET_NAMESPACE = /\btargetNamespace\s*=\s*(?:"([^"<]*)"|'([^'<]*)')/g;
const IS_URL = /^([a-z][a-z\d+.-]*:|\/\/)/i;

export const targetNamespace = (root: XmlElement): string => attribute(root, "targetNamespace") ?? "";

function unescaped(location: string): string {
  try {
    return decodeURIComponent(location);
  } catch {
    return location;
  }
}

/** A contribution's WSDL and XSD files, each parsed once. Nothing outside it is read, and nothing is fetched. */
export class DescriptionFiles {
  private readonly roots = new Map<string, XmlElement | undefined>();
  private readonly mentions = new Map<string, ReadonlyMap<string, readonly string[]>>();

  constructor(
    private readonly contribution: Contribution,
    private readonly readXml: (path: string) => XmlElement | undefined,
    private readonly maxSize: number,
  ) {}

  open(path: string): DescriptionFile {
    if (!this.roots.has(path)) this.roots.set(path, this.readXml(path));
    const root = this.roots.get(path);
    if (root === undefined) throw new UnreadableFile();
    return { path, root };
  }

  namespaces(extension: string): string[] {
    return [...this.index(extension).keys()];
  }

  /** The files for a namespace, those beside `near` first. */
  withNamespace(namespace: string, extension: string, near: string): DescriptionFile[] {
    const distance = (path: string) =>
      posix.relative(`/${posix.dirname(near)}`, `/${path}`).split("/").length;
    return (this.index(extension).get(namespace) ?? [])
      .toSorted((a, b) => distance(a) - distance(b))
      .map((path) => this.open(path))
      .filter(({ root }) => targetNamespace(root) === namespace);
  }

  /** Those whose text names no namespace. Throws UnreadableFile if one is not XML. */
  withoutNamespace(extension: string): DescriptionFile[] {
    return (this.index(extension).get("") ?? []).map((path) => this.open(path));
  }

  /** The file that `element`, in the file `from`, gives as `location`. Undefined for a URL, or if there is none. */
  at(location: string | undefined, element: XmlElement, from: string): DescriptionFile | undefined {
    if (!location || IS_URL.test(location)) return undefined;
    const written = unescaped(location).replaceAll("\\", "/");
    const path = posix.join(written.startsWith("/") ? "." : posix.dirname(from), written);
    try {
      if (leavesRoot(path)) throw new PathRefusal(`"${location}" leads out of the contribution.`);
      return this.contribution.has(path) ? this.open(path) : undefined;
    } catch (error) {
      if (!(error instanceof PathRefusal)) throw error;
      throw new DescriptionFault(error.messageId, element.location, error.message, error.remedy);
    }
  }

  /** Files by the namespaces that their text mentions, so that one which nobody uses is never parsed or faulted. */
  private index(extension: string): ReadonlyMap<string, readonly string[]> {
    const known = this.mentions.get(extension);
    if (known) return known;
    const index = new Map<string, string[]>();
    for (const path of this.contribution.list().filter((each) => each.toLowerCase().endsWith(extension))) {
      const mentioned = [...this.peek(path).matchAll(TARGET_NAMESPACE)].map(([, double, single]) =>
        (double ?? single ?? "").replaceAll("&amp;", "&").trim(),
      );
      for (const namespace of new Set(mentioned.length > 0 ? mentioned : [""])) {
        if (index.get(namespace)?.push(path) === undefined) index.set(namespace, [path]);
      }
    }
    this.mentions.set(extension, index);
    return index;
  }

  private peek(path: string): string {
    let bytes: Uint8Array = new Uint8Array();
    try {
      bytes = this.contribution.read(path, this.maxSize) ?? bytes;
      return decodeText(bytes);
    } catch (error) {
      if (!(error instanceof PathRefusal || error instanceof UndecodableText)) throw error;
      // Its namespace may still be legible, and opening it then reports the fault.
      return Buffer.from(bytes).toString("latin1");
    }
  }
}
