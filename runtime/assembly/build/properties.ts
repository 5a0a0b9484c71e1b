import type { Reporter } from "../../monitor/monitor.js";
import { rationedSuggestions } from "../../monitor/suggest.js";
import type { BuiltComponent } from "../assembly.js";
import type { Context } from "../context.js";
import type { PropertyModel } from "../model.js";
import { words } from "../read/vocabulary.js";
import { overrideProperty } from "../resolve/component-type.js";
import type { ResolvedComponent } from "../resolve/resolve.js";
import { SIMPLE_TYPES, TEXT } from "../xsd.js";

export type Properties = Pick<BuiltComponent, "properties" | "propertyTypes">;

/** Leaves out a property that has no value, so that the code's own default stands. */
export function configureProperties(component: ResolvedComponent, { monitor }: Context): Properties {
  const properties = new Map<string, unknown>();
  const propertyTypes = new Map<string, string>();
  for (const property of inherit(component, monitor)) {
    const { name, type, value, mustSupply } = property;
    if (value === undefined && mustSupply) {
      const message = `Property "${name}" of "${component.name}" is required, and has no value.`;
      const remedy = `Write <property name="${name}">...</property> in the component.`;
      monitor.error("PropertyMustSupplyNull", component.location, message, remedy);
    }
    const converted = convert(property, component, monitor);
    if (converted === undefined) continue;
    properties.set(name, converted);
    if (type !== undefined) propertyTypes.set(name, type);
  }
  return { properties, propertyTypes };
}

function inherit({ name, type, properties }: ResolvedComponent, monitor: Reporter): Iterable<PropertyModel> {
  const merged = new Map(type.properties);
  const suggest = rationedSuggestions(() => [...type.properties.keys()]);
  for (const own of properties) {
    const declared = type.properties.get(own.name);
    if (declared === undefined && !type.isOpen) {
      const message = `The implementation of "${name}" has no property "${own.name}", so it is ignored.`;
      monitor.warning("PropertyNotFound", own.location, message, suggest(own.name));
      continue;
    }
    if (own.isMany && declared?.isMany === false) {
      const message = `The implementation of "${name}" takes one value for property "${own.name}", and not many.`;
      monitor.error("PropertyOverrideManyAttribute", own.location, message, 'Remove many="true".');
      continue;
    }
    const property = overrideProperty(declared, own);
    // Code that expects a list gets one, however few values the component gives.
    merged.set(own.name, declared?.isMany ? { ...property, isMany: true } : property);
  }
  return merged.values();
}

/** SCA 1.0 writes many strings as `"red" "dark blue"`, and many of anything else apart by white space. */
function splitMany(text: string, isText: boolean): string[] {
  if (!isText && !text.includes('"')) return words(text);
  return text.split('"').filter((piece) => piece.trim() !== "");
}

function convert(
  property: PropertyModel,
  { name: owner, code }: ResolvedComponent,
  monitor: Reporter,
): unknown {
  const { name, location, value, isMany } = property;
  if (value?.kind !== "text" && value?.kind !== "items") return undefined;
  const refuse = (fault: string, remedy: string) =>
    monitor.error("InvalidPropertyValue", location, `Property "${name}" of "${owner}" ${fault}.`, remedy);
  const type = SIMPLE_TYPES.get(property.type ?? "string") ?? TEXT;
  const texts =
    value.kind === "items" ? value.items : isMany ? splitMany(value.text, type === TEXT) : [value.text];
  const values = texts.map((text) => type.parse(text));
  const wrong = texts[values.indexOf(undefined)];
  if (wrong !== undefined) {
    refuse(
      `is "${wrong.trim()}", which is not a valid ${property.type ?? "string"}`,
      `Write ${type.expected}.`,
    );
    return undefined;
  }
  if (isMany) return values;
  if (values.length === 1) return values[0];
  if (code !== undefined)
    refuse(`takes one value, and has ${values.length}`, 'Keep one, or add many="true".');
  return undefined;
}
