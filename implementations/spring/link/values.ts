import {
  messageOf,
  type DeclaredField,
  type Location,
  type Reporter,
  type ResolveContext,
} from "../../../runtime/spi.js";
import { isConfigured, type Injectable, type Place } from "../../shared/classes/model.js";
import {
  canonicalName,
  type BeanDefinition,
  type Definitions,
  type ValueDefinition,
} from "../context/definitions.js";
import { unsupported } from "../context/vocabulary.js";
import type { TextValue, Value } from "../plan.js";
import { hasBrokenPlaceholder, placeholdersIn, readingOf, readText, xsdOfJavaType } from "../text.js";
import type { Budget } from "./budget.js";
import type { Edge } from "./edge.js";
import type { Taker } from "./takers.js";

export const ABSENT: Value = { kind: "absent" };

/** The types that no instance of a class can have. */
const PRIMITIVE = /^(string|boolean|int|long|integer|double|decimal)$/;

/** What values need to know of the beans that they hold. */
export interface Beans {
  /** Undefined after reporting that it is no bean that can be made. */
  indexOf(name: string, location: Location): number | undefined;
  /** Gives its index. */
  addInner(bean: BeanDefinition): number;
  /** Whether it is sure to be an instance of its class. */
  isConstructed(index: number): boolean;
}

export const placeOf = ({ contribution }: ResolveContext, location: Location): Place => ({
  ...location,
  file: contribution.pathOf(location.file),
});

const typed = (xsd: string | undefined): Taker => ({ type: { xsd, isMany: false } });

const takerOfField = ({ type, isMany = false, fields }: DeclaredField): Taker => ({
  type: { xsd: type, isMany },
  fields,
});

/** Matches values with the members and parameters that take them. */
export class ValueLinker {
  private readonly monitor: Reporter;

  constructor(
    private readonly definitions: Definitions,
    private readonly context: ResolveContext,
    private readonly beans: Beans,
    private readonly edge: Edge,
    private readonly budget: Budget,
  ) {
    this.monitor = context.monitor;
  }

  /** `@Reference tax` means `ref="tax"`, unless that would be a bean where a property is wanted. */
  decorated(taker: Injectable & Taker, location: Location): Value {
    const { name, role, type } = taker;
    this.budget.spend(1);
    if (role === "property") return { kind: "sca", name, type, role: this.edge.use(name, taker, location) };
    if (role === undefined || isConfigured(role)) return this.written({ kind: "ref", name, location }, taker);
    return { kind: "sca", name, role, type };
  }

  written(value: ValueDefinition, taker: Taker): Value {
    const { location } = value;
    this.budget.spend(1);
    switch (value.kind) {
      case "null":
        return { kind: "null" };
      case "text":
        return this.text(value, taker);
      case "bean":
        return this.bean(this.beans.addInner(value.bean), taker, location);
      case "idref":
        this.edge.requireKnown(value.name, location);
        return this.text({ kind: "text", text: value.name, location }, taker);
      case "ref": {
        const name = canonicalName(this.definitions, value.name);
        if (this.definitions.beans.has(name))
          return this.bean(this.beans.indexOf(name, location), taker, location);
        return { kind: "sca", name, type: taker.type, role: this.edge.use(name, taker, location) };
      }
      case "list":
      case "set":
        return this.items(value, taker);
      default:
        return this.entries(value, taker);
    }
  }

  private bean(bean: number | undefined, { type }: Taker, location: Location): Value {
    if (bean === undefined) return ABSENT;
    const { xsd = "", splitInto } = readingOf(type);
    if (PRIMITIVE.test(xsd) && !type?.collection && !type?.isMany && this.beans.isConstructed(bean))
      this.refuse(location, "A bean does not fit the type of the member that takes it.");
    return { kind: "bean", bean, wrapIn: splitInto };
  }

  private items(value: ValueDefinition & { kind: "list" | "set" }, taker: Taker): Value {
    const { type, fields } = taker;
    this.checkFit(value, taker);
    const item = type?.isMany ? { type: { ...type, isMany: false }, fields } : typed(type?.collection?.value);
    return {
      kind: readingOf(type).splitInto ?? value.kind,
      items: value.items.map((each) => this.written(each, item)),
    };
  }

  private entries(value: ValueDefinition & { kind: "map" | "props" }, taker: Taker): Value {
    const { type } = taker;
    const collection = type?.isMany ? undefined : type?.collection;
    this.checkFit(value, taker);
    const fields = new Map(taker.fields?.().map((field) => [field.name, field]));
    this.budget.spendSteps(fields.size);
    const isMap = collection
      ? collection.kind === "map"
      : value.kind === "map" && type?.name === undefined && taker.fields === undefined;
    const entries = value.entries.map(([key, each]) => {
      const field = key.kind === "text" ? fields.get(key.text) : undefined;
      return [
        this.written(key, typed(collection?.key)),
        this.written(each, field ? takerOfField(field) : typed(collection?.value)),
      ] as const;
    });
    return { kind: isMap ? "map" : "record", entries };
  }

  private checkFit(value: ValueDefinition, { type, fields }: Taker): void {
    const wantsItems = readingOf(type).splitInto !== undefined;
    const wantsEntries = !wantsItems && (type?.collection ?? fields) !== undefined;
    const isKnown = wantsItems || type?.collection !== undefined || type?.xsd !== undefined;
    if (isKnown && !("items" in value ? wantsItems : wantsEntries))
      this.refuse(value.location, `A <${value.kind}> does not fit the type of the member that takes it.`);
  }

  private text(given: ValueDefinition & { kind: "text" }, { type, fields }: Taker): Value {
    const { text, location } = given;
    this.budget.spendSteps(text.length);
    const { xsd = xsdOfJavaType(given.type), splitInto } = readingOf(type);
    const value: TextValue = { kind: "text", text, xsd, splitInto, place: placeOf(this.context, location) };
    const placeholders = placeholdersIn(text);
    for (const { name, hasDefault } of placeholders) this.edge.usePlaceholder(name, hasDefault, location);
    if (text.includes("#{")) unsupported(this.monitor, location, "Spring's expression language (#{...})");
    else if (hasBrokenPlaceholder(text))
      unsupported(this.monitor, location, "nested, empty or unclosed placeholders");
    else if (splitInto === undefined && type?.collection)
      this.refuse(location, "Text cannot be given to a map or a record.", "Use <map> or <props>.");
    else if (splitInto === undefined && (type?.interfaceModel ?? fields))
      this.refuse(
        location,
        "Text cannot be given to a member that takes an object.",
        "Use ref for a bean, or <map> for a record.",
      );
    else if (placeholders.length === 0) {
      try {
        readText(value, new Map());
      } catch (error) {
        this.refuse(location, messageOf(error));
      }
    }
    return value;
  }

  private refuse(
    location: Location,
    message: string,
    remedy = "Correct the value, or the member's type.",
  ): void {
    this.monitor.error("InvalidBeanValue", location, message, remedy);
  }
}
