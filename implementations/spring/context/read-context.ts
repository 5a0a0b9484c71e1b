import { posix } from "node:path";
import type { Location, XmlElement } from "../../../runtime/spi.js";
import { beanNames, BeanReader } from "./bean-reader.js";
import type { BeanDefinition, Definitions } from "./definitions.js";
import { pathOf, type ContextLocation } from "./location.js";
import { attribute, isSpring, unsupported, Vocabulary } from "./vocabulary.js";

const ROOT_ATTRIBUTES = [
  ...["default-lazy-init", "default-init-method", "default-destroy-method"],
  // This matters only to autowiring, which is refused where it is asked for.
  "default-autowire-candidates",
];
const ROOT_CHILDREN = ["bean", "alias", "import", "beans", "sca:service", "sca:reference", "sca:property"];
const MAX_IMPORT_DEPTH = 100;

/** Reads the context files with their imports. */
export function readContext(location: ContextLocation): Definitions {
  const reader = new ContextReader(location);
  for (const file of location.files) reader.readFile(file);
  reader.nameTheUnnamed();
  return reader.definitions;
}

class ContextReader {
  readonly definitions: Definitions = {
    isWhole: true,
    refused: new Set(),
    beans: new Map(),
    aliases: new Map(),
    services: new Map(),
    references: new Map(),
    properties: new Map(),
  };
  private readonly xml: Vocabulary;
  private readonly seen = new Set<string>();
  private readonly importing: string[] = [];
  /** Where each name was last defined. */
  private readonly claims = new Map<string, Location>();
  private readonly unnamed = new Set<BeanDefinition>();

  constructor(private readonly source: ContextLocation) {
    this.xml = new Vocabulary(source.context.monitor);
    this.definitions.isWhole = source.hasGaps !== true;
  }

  readFile(path: string): void {
    if (this.seen.has(path)) return;
    this.seen.add(path);
    const root = this.source.context.readXml(path);
    if (root?.name === "beans" && isSpring(root)) {
      this.importing.push(path);
      this.readBeans(root, path);
      this.importing.pop();
      return;
    }
    this.definitions.isWhole = false;
    const remedy = 'Start it with <beans xmlns="http://www.springframework.org/schema/beans">.';
    if (root) this.xml.invalid(root, "The file is not a Spring context.", remedy);
  }

  /** A bean with no name gets that of its class, once it is known which names are free. */
  nameTheUnnamed(): void {
    const { beans, aliases } = this.definitions;
    const isFree = (name: string) => !this.claims.has(name) && !beans.has(name) && !aliases.has(name);
    const inOrder = [...beans.values()];
    let numbered = 0;
    beans.clear();
    for (const bean of inOrder) {
      const isUnnamed = this.unnamed.has(bean);
      const name = isUnnamed && !isFree(bean.name) ? `${bean.name}#${++numbered}` : bean.name;
      beans.set(name, { ...bean, name });
      if (isUnnamed && bean.className !== undefined && isFree(bean.className))
        aliases.set(bean.className, { name, location: bean.location });
    }
  }

  private readBeans(root: XmlElement, path: string): void {
    const beans = new BeanReader(root, this.xml);
    const children = new Set(this.xml.open(root, ROOT_ATTRIBUTES, ROOT_CHILDREN));
    for (const child of root.children) {
      const unread = child.name === "beans" ? child.children : children.has(child) ? [] : [child];
      for (const name of unread.flatMap(beanNames)) this.definitions.refused.add(name);
    }
    for (const child of children) {
      if (child.name === "bean") this.readBean(child, beans);
      else if (child.name === "alias") this.readAlias(child);
      else if (child.name === "import") this.readImport(child, path);
      else if (child.name === "beans")
        unsupported(this.xml.monitor, child.location, "profiles (a nested <beans>)");
      else this.readSca(child);
    }
  }

  private readBean(element: XmlElement, reader: BeanReader): void {
    const { beans, aliases } = this.definitions;
    const bean = reader.bean(element);
    const names = new Set(beanNames(element));
    for (const each of names) this.claim(each, element);
    const { name } = bean;
    if (names.size === 0) this.unnamed.add(bean);
    // Names are trimmed, so none can be the key that holds an unnamed bean's place.
    beans.set(names.size === 0 ? ` ${this.unnamed.size}` : name, bean);
    for (const alias of [...names].slice(1)) aliases.set(alias, { name, location: element.location });
  }

  private readAlias(element: XmlElement): void {
    this.xml.open(element, ["name", "alias"]);
    const [name, alias] = [this.xml.required(element, "name"), this.xml.required(element, "alias")];
    if (name === undefined || alias === undefined || name === alias) return;
    this.claim(alias, element);
    this.definitions.aliases.set(alias, { name, location: element.location });
  }

  private readSca(element: XmlElement): void {
    const { xml, definitions } = this;
    const own = element.name === "service" ? "target" : element.name === "reference" ? "default" : "id";
    xml.open(element, ["name", "type", own]);
    const name = xml.required(element, "name");
    if (name === undefined) return;
    const definition = { name, type: attribute(element, "type"), location: element.location };
    if (element.name === "service") {
      const target = xml.required(element, "target");
      this.claim(name, element, "service ");
      if (target !== undefined) definitions.services.set(name, { ...definition, target });
      return;
    }
    if (attribute(element, "default") !== undefined)
      unsupported(xml.monitor, element.location, "a default bean for a reference");
    this.claim(name, element);
    (element.name === "reference" ? definitions.references : definitions.properties).set(name, definition);
  }

  /** As in Spring, a later file may define a name anew, but one file may not use it twice. */
  private claim(name: string, { location }: XmlElement, kind = ""): void {
    const earlier = this.claims.get(kind + name);
    this.claims.set(kind + name, location);
    if (earlier?.file === location.file) {
      const message = `The ${kind}name "${name}" is already used on line ${String(earlier.line)}.`;
      this.xml.monitor.error("DuplicateBeanName", location, message, "Rename one of them.");
    } else if (kind === "") {
      const { beans, aliases, references, properties } = this.definitions;
      for (const each of [beans, aliases, references, properties]) each.delete(name);
    }
  }

  private readImport(element: XmlElement, from: string): void {
    const { context, base } = this.source;
    this.xml.open(element, ["resource"]);
    const written = this.xml.required(element, "resource");
    if (written === undefined) return;
    const name = written.replace(/^classpath\*?:\/?/, "");
    if (/^(?!file:)[a-z]{2,}:|\*|\$\{/i.test(name)) {
      unsupported(context.monitor, element.location, `imports by URL, pattern or placeholder ("${written}")`);
      this.definitions.isWhole = false;
      return;
    }
    const folders = name === written ? [posix.dirname(from), base] : [base, "."];
    const paths = /^file:/i.test(name)
      ? [pathOf(name, context)]
      : folders.map((folder) => posix.join(folder, name));
    // One at a time: only the first that is tried need stay inside the contribution.
    let found = context.locate(paths.slice(0, 1), element.location);
    if (found === "missing") found = context.locate(paths.slice(1), element.location);
    if (found === "missing") {
      const message = `There is no context file "${written}" to import.`;
      context.monitor.error(
        "SpringContextNotFound",
        element.location,
        message,
        "Name it relative to this file.",
      );
    }
    if (typeof found === "string") this.definitions.isWhole = false;
    else if (this.importing.includes(found.path) || this.importing.length > MAX_IMPORT_DEPTH)
      this.xml.invalid(
        element,
        `The import of "${written}" is circular, or over ${MAX_IMPORT_DEPTH} deep.`,
        "Remove it.",
      );
    else this.readFile(found.path);
  }
}
