import type { XmlElement } from "../../../runtime/spi.js";
import { SCOPES, type BeanDefinition, type Setting, type ValueDefinition } from "./definitions.js";
import { attribute, P_NAMESPACE, unsupported, type Vocabulary } from "./vocabulary.js";

const VALUES = ["value", "ref", "idref", "null", "bean", "list", "array", "set", "map", "props"];
const BEAN_ATTRIBUTES = [
  ...["id", "name", "class", "parent", "abstract", "scope", "singleton", "lazy-init", "depends-on"],
  ...["init-method", "destroy-method", "factory-method", "factory-bean"],
  // These matter only to autowiring, which is refused where it is asked for.
  ...["primary", "autowire-candidate"],
];

const namesIn = (text = "") => text.split(/[\s,;]+/).filter((name) => name !== "");

/** Its id first. */
export const beanNames = (element: XmlElement): string[] =>
  [attribute(element, "id") ?? [], namesIn(attribute(element, "name"))].flat();

/** Reads the beans of one `<beans>` element. */
export class BeanReader {
  constructor(
    private readonly root: XmlElement,
    private readonly xml: Vocabulary,
  ) {}

  bean(element: XmlElement): BeanDefinition {
    const { root, xml } = this;
    const children = xml.open(element, BEAN_ATTRIBUTES, ["property", "constructor-arg"]);
    const settings = (name: string) =>
      children.filter((child) => child.name === name).map((child) => this.setting(child));
    const properties = [...this.shorthands(element), ...settings("property")];
    const seen = new Set<string | undefined>();
    for (const { name, location } of properties) {
      if (name !== undefined && seen.has(name))
        xml.monitor.error(
          "InvalidSpringContext",
          location,
          `The property "${name}" is set twice.`,
          "Keep one.",
        );
      seen.add(name);
    }
    return {
      name: beanNames(element)[0] ?? attribute(element, "class")?.split(".").at(-1) ?? "bean",
      className: attribute(element, "class"),
      parent: attribute(element, "parent"),
      isAbstract: xml.flag(element, "abstract") ?? false,
      scope: this.scope(element),
      isLazy: xml.flag(element, "lazy-init") ?? xml.flag(root, "default-lazy-init") ?? false,
      dependsOn: namesIn(attribute(element, "depends-on")),
      // An empty one turns off the parent's and the file's.
      initMethod: element.attributes.get("init-method")?.trim(),
      destroyMethod: element.attributes.get("destroy-method")?.trim(),
      defaultInitMethod: attribute(root, "default-init-method"),
      defaultDestroyMethod: attribute(root, "default-destroy-method"),
      factoryMethod: attribute(element, "factory-method"),
      factoryBean: attribute(element, "factory-bean"),
      args: settings("constructor-arg"),
      properties,
      location: element.location,
    };
  }

  private scope(element: XmlElement): BeanDefinition["scope"] {
    const written = attribute(element, "scope");
    const scope = SCOPES.find((each) => each === written);
    if (scope !== undefined) return scope;
    if (written !== undefined) unsupported(this.xml.monitor, element.location, `the bean scope "${written}"`);
    const isSingleton = this.xml.flag(element, "singleton");
    return isSingleton === undefined ? undefined : isSingleton ? "singleton" : "prototype";
  }

  /** `p:rate="2"` and `p:tax-ref="tax"`. */
  private shorthands({ attributes, location }: XmlElement): Setting[] {
    return [...attributes]
      .filter(([key]) => key.startsWith(P_NAMESPACE))
      .map(([key, text]) => ({
        name: key
          .slice(P_NAMESPACE.length)
          .replace(/-ref$/, "")
          .replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
        value: key.endsWith("-ref")
          ? { kind: "ref", name: text.trim(), location }
          : { kind: "text", text, location },
        location,
      }));
  }

  private setting(element: XmlElement): Setting {
    const isProperty = element.name === "property";
    const children = this.xml.open(
      element,
      ["name", "value", "ref", ...(isProperty ? [] : ["index", "type"])],
      VALUES,
    );
    const index = attribute(element, "index");
    const isIndex = index !== undefined && /^\d{1,2}$/.test(index);
    if (index !== undefined && !isIndex)
      this.xml.invalid(element, `The index is "${index}".`, "Write a whole number from 0 to 99.");
    return {
      name: isProperty ? this.xml.required(element, "name") : attribute(element, "name"),
      index: isIndex ? Number(index) : undefined,
      type: attribute(element, "type"),
      value: this.soleValue(element, "value", "ref", children, attribute(element, "type")),
      location: element.location,
    };
  }

  private soleValue(
    element: XmlElement,
    textName: string,
    refName: string,
    children: readonly XmlElement[],
    type?: string,
  ): ValueDefinition {
    const { location } = element;
    const values = children.map((child) => this.value(child, type));
    const [text, name] = [element.attributes.get(textName), attribute(element, refName)];
    if (text !== undefined) values.push({ kind: "text", text, type, location });
    if (name !== undefined) values.push({ kind: "ref", name, location });
    if (values.length !== 1)
      this.xml.invalid(
        element,
        `<${element.name}> has ${values.length} ${textName}s.`,
        `Give it one: a ${textName} or ${refName} attribute, or an element.`,
      );
    return values[0] ?? { kind: "null", location };
  }

  private value(element: XmlElement, type: string | undefined): ValueDefinition {
    const { xml } = this;
    const { name, location, text } = element;
    switch (name) {
      case "bean":
        return { kind: "bean", bean: this.bean(element), location };
      case "value":
        xml.open(element, ["type"]);
        return { kind: "text", text, type: attribute(element, "type") ?? type, location };
      case "ref":
      case "idref": {
        xml.open(element, ["bean", "local", "parent"]);
        const target =
          attribute(element, "local") ?? attribute(element, "parent") ?? xml.required(element, "bean");
        return target === undefined ? { kind: "null", location } : { kind: name, name: target, location };
      }
      case "null":
        xml.open(element, []);
        return { kind: "null", location };
      case "map": {
        const entries = xml.open(element, ["key-type", "value-type"], ["entry"]);
        return { kind: "map", entries: entries.map((entry) => this.entry(entry, element)), location };
      }
      case "props":
        return {
          kind: "props",
          entries: xml.open(element, [], ["prop"]).map((prop) => this.prop(prop)),
          location,
        };
      default: {
        const items = xml
          .open(element, ["value-type"], VALUES)
          .map((item) => this.value(item, attribute(element, "value-type")));
        return { kind: name === "set" ? "set" : "list", items, location };
      }
    }
  }

  private entry(entry: XmlElement, map: XmlElement): [ValueDefinition, ValueDefinition] {
    const children = this.xml.open(
      entry,
      ["key", "key-ref", "value", "value-ref", "value-type"],
      ["key", ...VALUES],
    );
    const keys = children
      .filter(({ name }) => name === "key")
      .flatMap((key) => this.xml.open(key, [], VALUES));
    const values = children.filter(({ name }) => name !== "key");
    return [
      this.soleValue(entry, "key", "key-ref", keys, attribute(map, "key-type")),
      this.soleValue(
        entry,
        "value",
        "value-ref",
        values,
        attribute(entry, "value-type") ?? attribute(map, "value-type"),
      ),
    ];
  }

  private prop(prop: XmlElement): [ValueDefinition, ValueDefinition] {
    const { location } = prop;
    this.xml.open(prop, ["key"]);
    return [
      { kind: "text", text: this.xml.required(prop, "key") ?? "", location },
      { kind: "text", text: prop.text.trim(), location },
    ];
  }
}
