import { didYouMean, type Location, type Reporter, type XmlElement } from "../../../runtime/spi.js";

const SPRING = "http://www.springframework.org/schema/";
export const P_NAMESPACE = `{${SPRING}p}`;
const SCA_NAMESPACES = [`${SPRING}sca`, "http://docs.oasis-open.org/ns/opencsa/sca-j/spring/200810"];
const IGNORED_ATTRIBUTE = /^\{http:\/\/www\.w3\.org\//;

const FEATURES = new Map([
  ["aop", "AOP"],
  ["tx", "transactions"],
  ["component-scan", "component scan"],
  ["annotation-config", "annotation-driven configuration"],
  ["lookup-method", "method injection"],
  ["replaced-method", "method injection"],
  ["qualifier", "autowiring"],
  ["autowire", "autowiring"],
  ["default-autowire", "autowiring"],
  ["dependency-check", "dependency checks"],
  ["default-dependency-check", "dependency checks"],
  ["merge", "collection merging"],
  ["default-merge", "collection merging"],
  ["profile", "profiles"],
  ["requires", "intents within a context"],
  ["policySets", "policy sets within a context"],
]);
/** These values turn a feature off. */
const OFF = ["no", "none", "false", "default", ""];

/** A context with a DOCTYPE has no namespace. */
export const isSpring = ({ namespace }: XmlElement): boolean =>
  namespace === `${SPRING}beans` || namespace === "";
export const isSca = ({ namespace }: XmlElement): boolean => SCA_NAMESPACES.includes(namespace);

export function attribute({ attributes }: XmlElement, name: string): string | undefined {
  return attributes.get(name)?.trim() || undefined;
}

export function unsupported(monitor: Reporter, location: Location, feature: string): void {
  const remedy = "Remove it, and do that work in a bean or in the composite.";
  monitor.error("UnsupportedSpringFeature", location, `Pienza does not support ${feature}.`, remedy);
}

/** Spring fills in names as it does values. */
export function refusesComputedName(monitor: Reporter, location: Location, name: string): boolean {
  const isComputed = /[$#]\{/.test(name);
  if (isComputed) unsupported(monitor, location, `placeholders or expressions in names ("${name}")`);
  return isComputed;
}

/** Checks elements against what Pienza reads, so that nothing is passed over in silence. */
export class Vocabulary {
  constructor(readonly monitor: Reporter) {}

  invalid({ location }: XmlElement, message: string, remedy: string): void {
    this.monitor.error("InvalidSpringContext", location, message, remedy);
  }

  required(element: XmlElement, name: string): string | undefined {
    const value = attribute(element, name);
    if (value === undefined)
      this.monitor.error(
        "AttributeMissing",
        element.location,
        `<${element.name}> has no ${name} attribute.`,
        "Add it.",
      );
    return value;
  }

  flag(element: XmlElement, name: string): boolean | undefined {
    const value = attribute(element, name) ?? "default";
    if (["true", "1", "false", "0"].includes(value)) return value === "true" || value === "1";
    if (value !== "default") this.invalid(element, `${name} is "${value}".`, "Write true or false.");
    return undefined;
  }

  /** Reports other attributes and children than those given, and returns the known children. */
  open(element: XmlElement, attributes: readonly string[], children: readonly string[] = []): XmlElement[] {
    for (const [name, value] of element.attributes) {
      if (attributes.includes(name) || IGNORED_ATTRIBUTE.test(name)) continue;
      if (element.name === "bean" && name.startsWith(P_NAMESPACE)) continue;
      const feature = FEATURES.get(name);
      if (feature !== undefined) {
        if (!OFF.includes(value.trim()))
          unsupported(this.monitor, element.location, `${feature} (${name}="${value}")`);
      } else if (name.startsWith("{")) unsupported(this.monitor, element.location, `the attribute ${name}`);
      else
        this.invalid(
          element,
          `<${element.name}> has no attribute "${name}".`,
          attributes.length > 0 ? didYouMean(name, attributes) : "Remove it.",
        );
    }
    if (element.text.trim() !== "" && element.name !== "value" && element.name !== "prop")
      this.invalid(element, `<${element.name}> holds text.`, "Put the text in <value>, or remove it.");
    return element.children.filter((child) => {
      const name = isSca(child) ? `sca:${child.name}` : isSpring(child) ? child.name : undefined;
      if (name !== undefined && children.includes(name)) return true;
      if (name !== "description" && name !== "meta") this.refuse(child, element, children);
      return false;
    });
  }

  private refuse(child: XmlElement, parent: XmlElement, known: readonly string[]): void {
    const tag = `<${child.prefix && `${child.prefix}:`}${child.name}>`;
    const feature = FEATURES.get(child.name) ?? FEATURES.get(child.namespace.replace(SPRING, ""));
    if (feature !== undefined) unsupported(this.monitor, child.location, `${feature} (${tag})`);
    else if (!isSpring(child) && !isSca(child))
      unsupported(this.monitor, child.location, `${tag} of "${child.namespace}"`);
    else
      this.invalid(
        child,
        `${tag} cannot be in <${parent.name}>.`,
        known.length > 0 ? didYouMean(child.name, known) : "Remove it.",
      );
  }
}
