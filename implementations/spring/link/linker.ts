import { didYouMean, messageOf, type Location, type Reporter } from "../../../runtime/spi.js";
import {
  isConfigured,
  type ClassModel,
  type Injectable,
  type InjectionSite,
  type Place,
  type ScopeName,
} from "../../typescript/model.js";
import {
  canonicalName,
  type BeanDefinition,
  type Definitions,
  type Setting,
  type ValueDefinition,
} from "../context/definitions.js";
import type { ContextLocation } from "../context/location.js";
import { unsupported } from "../context/vocabulary.js";
import type { BeanScope, Callback, PlannedBean, PlannedProperty, TextValue, Value } from "../plan.js";
import { hasBrokenPlaceholder, placeholdersIn, readText, xsdOfJavaType } from "../text.js";
import { placeArguments } from "./arguments.js";
import { BeanClasses } from "./classes.js";
import { Edge, type Taker } from "./edge.js";
import { withParents } from "./inherit.js";

/** Inheritance copies settings, so a small file could otherwise grow without end. */
const MAX_BEANS = 2000;
const MAX_WEIGHT = 200_000;
/** Characters of a text, or members that a setting is compared with. */
const STEPS_PER_WEIGHT = 64;
const ABSENT: Value = { kind: "absent" };

const SCOPES: Readonly<Record<ScopeName, BeanScope>> = {
  STATELESS: "owned",
  COMPOSITE: "singleton",
  REQUEST: "request",
  CONVERSATION: "conversation",
};

class TooLarge extends Error {}

/** Matches a context's definitions with their classes, and reports all that does not fit. */
export class Linker {
  readonly classes: BeanClasses;
  readonly edge: Edge;
  /** Top-level beans come first. One that has a problem may be missing. */
  readonly beans: (PlannedBean | undefined)[] = [];
  private readonly pending: BeanDefinition[];
  private readonly indexes: ReadonlyMap<string, number>;
  private readonly monitor: Reporter;
  private weight = 0;

  constructor(
    private readonly definitions: Definitions,
    private readonly source: ContextLocation,
  ) {
    this.monitor = source.context.monitor;
    this.classes = new BeanClasses(source);
    this.edge = new Edge(definitions, this.monitor);
    this.pending = [...definitions.beans.values()].filter(({ isAbstract }) => !isAbstract);
    this.indexes = new Map(this.pending.map(({ name }, index) => [name, index]));
  }

  async link(): Promise<void> {
    const { definitions, monitor } = this;
    // Inner beans join the list as they are met.
    for (const [index, definition] of this.pending.entries()) {
      try {
        if (index === MAX_BEANS) throw new TooLarge();
        const bean = withParents(definition, definitions, this.edge, monitor);
        this.beans.push(bean && (await this.bean(bean, index >= this.indexes.size)));
      } catch (error) {
        if (!(error instanceof TooLarge)) throw error;
        const message = `With what its beans inherit, the context has over ${MAX_BEANS} beans or ${MAX_WEIGHT} values.`;
        monitor.error(
          "SpringContextTooLarge",
          definition.location,
          message,
          "Split it into several components.",
        );
        return;
      }
    }
    for (const { name, location } of definitions.aliases.values()) this.edge.requireKnown(name, location);
  }

  /** Undefined after reporting that it is no bean that can be made. */
  indexOf(given: string, location: Location): number | undefined {
    const name = canonicalName(this.definitions, given);
    const index = this.indexes.get(name);
    if (index !== undefined) return index;
    this.edge.reportUnknown(
      given,
      location,
      this.definitions.beans.has(name) ? `The bean "${given}" is abstract.` : undefined,
    );
    return undefined;
  }

  private async bean(bean: BeanDefinition, isInner: boolean): Promise<PlannedBean> {
    const { name, className, factoryBean, factoryMethod, location } = bean;
    this.spend(bean.args.length + bean.properties.length + bean.dependsOn.length);
    if ((factoryBean === undefined ? className : factoryMethod) === undefined) {
      const remedy = "Give it a class, a parent that has one, or a factory-bean and a factory-method.";
      this.monitor.error(
        "InvalidSpringContext",
        location,
        `Nothing says how to make the bean "${name}".`,
        remedy,
      );
    }
    const type =
      className === undefined || factoryBean !== undefined
        ? undefined
        : await this.classes.load(className, factoryMethod, location);
    const model = type?.model;
    const members = (model?.sites.length ?? 0) + (model?.construction.parameters.length ?? 0);
    this.spend(Math.floor((members * (1 + bean.properties.length + bean.args.length)) / STEPS_PER_WEIGHT));
    // A factory may return an instance of any class.
    const certain = factoryMethod === undefined ? model : undefined;
    return {
      name,
      place: this.placeOf(location),
      model: type?.index,
      scope: isInner
        ? "owned"
        : (bean.scope ?? (model?.marks.includes("Scope") ? SCOPES[model.scope] : "singleton")),
      isLazy: bean.isLazy && model?.isEager !== true,
      factoryBean: factoryBean === undefined ? undefined : this.indexOf(factoryBean, location),
      factoryMethod: factoryMethod ?? model?.construction.factory,
      dependsOn: bean.dependsOn.flatMap((each) => this.indexOf(each, location) ?? []),
      args: this.args(bean, model, factoryBean === undefined && model === undefined),
      properties: this.properties(bean, model, certain),
      init: this.callback(bean.initMethod, bean.defaultInitMethod, certain, location),
      destroy: this.callback(bean.destroyMethod, bean.defaultDestroyMethod, certain, location),
    };
  }

  private callback(
    named: string | undefined,
    standard: string | undefined,
    model: ClassModel | undefined,
    location: Location,
  ): Callback | undefined {
    const method = named ?? standard;
    if (!method) return undefined;
    if (named !== undefined && model && !model.methods.includes(method)) {
      const remedy = model.methods.length > 0 ? didYouMean(method, model.methods) : "Add it.";
      this.monitor.error("BeanMethodNotFound", location, `${model.name} has no method "${method}".`, remedy);
    }
    return { method, isOptional: named === undefined };
  }

  private args(
    { args, location }: BeanDefinition,
    model: ClassModel | undefined,
    isClassMissing: boolean,
  ): Value[] {
    if (isClassMissing) return args.map(({ value }) => this.value(value, {}));
    return placeArguments(args, model, this.monitor).map((arg, index) => {
      const parameter = model?.construction.parameters[index];
      if (arg) return this.value(arg.value, parameter ?? {});
      if (parameter?.isIdentified) return this.decorated(parameter, location);
      if (model && parameter?.mayBeOmitted === false) {
        const message = `Nothing is given for the parameter "${parameter.name}" of ${model.name}.`;
        this.monitor.error("NoConstructorException", location, message, "Add a <constructor-arg>.");
      }
      return ABSENT;
    });
  }

  private properties(
    bean: BeanDefinition,
    model: ClassModel | undefined,
    certain: ClassModel | undefined,
  ): PlannedProperty[] {
    const taken = new Set<string | undefined>(
      model?.construction.parameters.filter(({ isIdentified }) => isIdentified).map(({ name }) => name),
    );
    const written = bean.properties.map((setting): PlannedProperty => {
      const { name = "", value } = setting;
      const namesakes = model
        ? sitesOf(model).filter((site) => site.name === name || site.member === name)
        : [];
      const site = namesakes.find(({ isMethod }) => isMethod) ?? namesakes[0];
      for (const each of namesakes) taken.add(each.name);
      if (site === undefined && certain) this.reportNoSetter(setting, certain);
      return {
        name,
        site: certain && site && { member: site.member, isMethod: site.isMethod },
        isDecorated: false,
        value: this.value(value, namesakes.find(({ role }) => role) ?? site ?? {}),
      };
    });
    const decorated = (model?.sites ?? [])
      .filter(({ role, name }) => role !== undefined && !taken.has(name))
      .map((site) => ({
        name: site.name,
        site: { member: site.member, isMethod: site.isMethod },
        isDecorated: true,
        value: this.decorated(site, bean.location),
      }));
    return [...decorated, ...written];
  }

  private reportNoSetter({ name, location }: Setting, model: ClassModel): void {
    if (name === undefined) return;
    if (/[.[]/.test(name)) {
      unsupported(this.monitor, location, `nested property paths ("${name}")`);
      return;
    }
    const known = sitesOf(model).map((site) => site.name);
    const message = `${model.name} has no setter or field "${name}".`;
    this.monitor.error(
      "BeanPropertyNotFound",
      location,
      message,
      known.length > 0 ? didYouMean(name, known) : "Declare one.",
    );
  }

  /** `@Reference tax` means `ref="tax"`, unless that would be a bean where a property is wanted. */
  private decorated(taker: Injectable, location: Location): Value {
    const { name, role, type } = taker;
    this.spend(1);
    if (role === "property") return { kind: "sca", name, type, role: this.edge.use(name, taker, location) };
    if (role === undefined || isConfigured(role)) return this.value({ kind: "ref", name, location }, taker);
    return { kind: "sca", name, role, type };
  }

  private value(value: ValueDefinition, taker: Taker): Value {
    const { type } = taker;
    const collection = type?.isMany ? undefined : type?.collection;
    const typed = (xsd: string | undefined): Taker => ({ type: { xsd, isMany: false } });
    this.spend(1);
    switch (value.kind) {
      case "null":
        return { kind: "null" };
      case "text":
        return this.text(value, taker);
      case "bean":
        return { kind: "bean", bean: this.pending.push(value.bean) - 1 };
      case "idref":
        this.edge.requireKnown(value.name, value.location);
        return this.text({ kind: "text", text: value.name, location: value.location }, taker);
      case "ref": {
        const name = canonicalName(this.definitions, value.name);
        if (!this.definitions.beans.has(name))
          return { kind: "sca", name, type, role: this.edge.use(name, taker, value.location) };
        const bean = this.indexOf(name, value.location);
        return bean === undefined ? ABSENT : { kind: "bean", bean };
      }
      case "list":
      case "set": {
        this.checkFit(value, taker);
        const item = type?.isMany ? { type: { ...type, isMany: false } } : typed(collection?.value);
        const kind = type?.isMany ? "list" : collection?.kind === "set" ? "set" : value.kind;
        return { kind, items: value.items.map((each) => this.value(each, item)) };
      }
      default: {
        this.checkFit(value, taker);
        const isMap = collection
          ? collection.kind === "map"
          : value.kind === "map" && type?.name === undefined;
        const entries = value.entries.map(
          ([key, each]) =>
            [this.value(key, typed(collection?.key)), this.value(each, typed(collection?.value))] as const,
        );
        return { kind: isMap ? "map" : "record", entries };
      }
    }
  }

  private checkFit(value: ValueDefinition, { type }: Taker): void {
    const wantsItems = type?.isMany === true || type?.collection?.kind === "set";
    const isKnown = wantsItems || type?.collection !== undefined || type?.xsd !== undefined;
    if (!isKnown || ("items" in value ? wantsItems : !wantsItems && type.collection !== undefined)) return;
    const message = `A <${value.kind}> does not fit the type of the member that takes it.`;
    this.monitor.error(
      "InvalidBeanValue",
      value.location,
      message,
      "Correct the value, or the member's type.",
    );
  }

  private text(given: ValueDefinition & { kind: "text" }, { type }: Taker): Value {
    const { text, location } = given;
    this.spend(Math.floor(text.length / STEPS_PER_WEIGHT));
    const value: TextValue = {
      kind: "text",
      text,
      xsd: type?.xsd ?? type?.collection?.value ?? xsdOfJavaType(given.type),
      splitInto: type?.isMany ? "list" : type?.collection?.kind === "set" ? "set" : undefined,
      place: this.placeOf(location),
    };
    const placeholders = placeholdersIn(text);
    for (const { name, hasDefault } of placeholders) this.edge.usePlaceholder(name, hasDefault, location);
    if (text.includes("#{")) unsupported(this.monitor, location, "Spring's expression language (#{...})");
    else if (hasBrokenPlaceholder(text))
      unsupported(this.monitor, location, "nested, empty or unclosed placeholders");
    else if (type?.collection && value.splitInto === undefined)
      this.monitor.error(
        "InvalidBeanValue",
        location,
        "Text cannot be given to a map or a record.",
        "Use <map> or <props>.",
      );
    else if (placeholders.length === 0) {
      try {
        readText(value, new Map());
      } catch (error) {
        this.monitor.error(
          "InvalidBeanValue",
          location,
          messageOf(error),
          "Correct the value, or the member's type.",
        );
      }
    }
    return value;
  }

  private spend(weight: number): void {
    this.weight += weight;
    if (this.weight > MAX_WEIGHT) throw new TooLarge();
  }

  private placeOf(location: Location): Place {
    return { ...location, file: this.source.context.contribution.pathOf(location.file) };
  }
}

/** With the fields that the constructor's parameters declare. */
function sitesOf({ sites, construction }: ClassModel): InjectionSite[] {
  const fields = construction.parameters.filter(({ isField }) => isField);
  return [...sites, ...fields.map((field) => ({ ...field, member: field.name, isMethod: false }))];
}
