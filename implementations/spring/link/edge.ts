import {
  didYouMean,
  type Configuration,
  type DeclaredProperty,
  type DeclaredReference,
  type Location,
  type Reporter,
} from "../../../runtime/spi.js";
import { isService } from "../../shared/classes/component-type.js";
import { isConfigured, type ConfiguredRole } from "../../shared/classes/model.js";
import { canonicalName, type Definitions } from "../context/definitions.js";
import { refusesComputedName } from "../context/vocabulary.js";
import { simpleName, xsdOfJavaType } from "../text.js";
import type { Taker } from "./takers.js";

const MAX_SUGGESTIONS = 20;

/** The references and properties of a context: those that it declares, and those that its beans imply. */
export class Edge {
  readonly references = new Map<string, DeclaredReference>();
  readonly properties = new Map<string, DeclaredProperty>();
  /** Names that are no bean's, and that the component must give a meaning. */
  readonly undecided = new Map<string, Location>();
  /** Those of them that are listed as properties for the sake of their fields, and may yet be references. */
  private readonly records = new Set<string>();
  private readonly memberTypes = new Map<string, string>();
  private suggestions = 0;

  constructor(
    private readonly definitions: Definitions,
    private readonly monitor: Reporter,
  ) {
    for (const { name, type, location } of definitions.references.values())
      this.references.set(name, {
        name,
        multiplicity: "1..1",
        interfaceName: type && simpleName(type),
        location,
      });
    for (const { name, type, location } of definitions.properties.values())
      this.properties.set(name, { name, type: xsdOfJavaType(type), location });
  }

  /** Notes that a bean takes `name`, and gives its role if the context can tell. */
  use(
    name: string,
    { role: marked, type, fields, isRequired = true }: Taker,
    location: Location,
  ): ConfiguredRole | undefined {
    const { references, properties } = this.definitions;
    const implied = isConfigured(marked) ? marked : isService(type?.interfaceModel) ? "reference" : undefined;
    const role = references.has(name) ? "reference" : properties.has(name) ? "property" : implied;
    if (role === "reference") {
      const known = this.references.get(name);
      const least = marked === undefined || isRequired ? "1" : "0";
      this.references.set(name, {
        name,
        multiplicity: known?.multiplicity ?? `${least}..${type?.isMany ? "n" : "1"}`,
        interfaceName: known?.interfaceName ?? type?.interfaceModel?.name,
        behaviour: known?.behaviour ?? type?.interfaceModel?.behaviour,
        location: known?.location ?? location,
      });
    } else if (role === "property" || (type?.xsd ?? fields) !== undefined) {
      const known = this.properties.get(name);
      this.properties.set(name, {
        name,
        type: this.typeFor(name, type?.xsd) ?? known?.type,
        fields: known?.fields ?? fields,
        isMany: known?.isMany ?? (type?.isMany || undefined),
        mustSupply: known?.mustSupply === true || (marked === "property" && isRequired),
        location: known?.location ?? location,
      });
    }
    if (role === undefined && type?.xsd === undefined && fields) this.records.add(name);
    if (role === undefined && !this.undecided.has(name)) this.undecided.set(name, location);
    return role;
  }

  usePlaceholder(name: string, hasDefault: boolean, location: Location): void {
    const known = this.properties.get(name);
    this.properties.set(name, {
      name,
      location,
      ...known,
      mustSupply: known?.mustSupply === true || !hasDefault,
    });
  }

  /** A property that members of several types take stays text, which each converts for itself. */
  private typeFor(name: string, xsd: string | undefined): string | undefined {
    if (xsd !== undefined)
      this.memberTypes.set(name, (this.memberTypes.get(name) ?? xsd) === xsd ? xsd : "string");
    return this.memberTypes.get(name);
  }

  /** Whether the component may configure names that are not declared. */
  get isOpen(): boolean {
    return [...this.undecided.keys()].some(
      (name) => (!this.properties.has(name) || this.records.has(name)) && !this.references.has(name),
    );
  }

  /** Reports a name that the context's files do not define. */
  requireKnown(name: string, location: Location): void {
    const { beans, references, properties } = this.definitions;
    const target = canonicalName(this.definitions, name);
    if (![beans, references, properties].some((each) => each.has(target))) this.reportUnknown(name, location);
  }

  reportUnknown(name: string, location: Location, message = `There is no bean "${name}".`): void {
    const { isWhole, refused } = this.definitions;
    // The problem that was reported with the unread file or element is the one to mend.
    if (!isWhole || refused.has(name) || refusesComputedName(this.monitor, location, name)) return;
    const known = this.suggestions++ < MAX_SUGGESTIONS ? [...this.definitions.beans.keys()] : [];
    this.monitor.error(
      "BeanNotFound",
      location,
      message,
      known.length > 0 ? didYouMean(name, known) : "Define it.",
    );
  }

  checkGiven({ references, properties }: Configuration): void {
    const given = new Set([...references, ...properties].map(({ name }) => name));
    for (const [name, location] of this.undecided) {
      if (given.has(name) || this.references.has(name)) continue;
      this.reportUnknown(
        name,
        location,
        `There is no bean "${name}", and the component has no such reference or property.`,
      );
    }
  }

  /** An open component type let any name through. */
  checkStrangers({ references, properties }: Configuration, location: Location): void {
    const isStranger = (name: string, declared: ReadonlyMap<string, unknown>) =>
      !declared.has(name) && !this.undecided.has(name);
    const remedy = "Use it in the context, or remove it.";
    for (const { name } of references.filter(({ name }) => isStranger(name, this.references)))
      this.monitor.error("ReferenceNotFound", location, `The context has no reference "${name}".`, remedy);
    for (const { name } of properties.filter(({ name }) => isStranger(name, this.properties)))
      this.monitor.warning(
        "PropertyNotFound",
        location,
        `The context has no property "${name}", so it is ignored.`,
        remedy,
      );
  }
}
