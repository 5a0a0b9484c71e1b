import { rationedSuggestions } from "../../monitor/suggest.js";
import { byName } from "../../util/collections.js";
import type { BuiltComponent } from "../assembly.js";
import { reportUnmet, type Context } from "../context.js";
import type { PropertyModel, PropertyScope as Scope, PropertyType } from "../model.js";
import { UNUSABLE } from "../read/property.js";
import { overrideProperty } from "../resolve/component-type.js";
import type { Level, ResolvedComponent } from "../resolved.js";
import { Converter } from "./convert.js";

export type Properties = Pick<BuiltComponent, "properties" | "propertyTypes" | "schemaTypes">;

/** Those of each component with code. One that has no value is left out, so that the code's own default stands. */
export async function configureProperties(
  top: Level,
  context: Context,
): Promise<Map<ResolvedComponent, Properties>> {
  const converter = new Converter(context);
  const configured = new Map<ResolvedComponent, Properties>();
  const outermost = new Map(top.composites.map((composite) => [composite, byName(composite.properties)]));
  for (const { name, location, mustSupply, value } of top.composites.flatMap(
    ({ properties }) => properties,
  )) {
    const message = `Property "${name}" of the composite is required, and has no value.`;
    if (mustSupply && value === undefined)
      reportUnmet(
        context,
        "PropertyMustSupplyNull",
        location,
        message,
        "Give it one, or nest the composite in a component that does.",
      );
  }
  const pending = top.components.map((component): [ResolvedComponent, Scope] => [
    component,
    outermost.get(component.composite) as Scope,
  ]);
  for (const [component, scope] of pending) {
    const merged = await inherit(component, scope, context);
    for (const inner of component.inner?.components ?? []) pending.push([inner, merged]);
    if (component.inner) continue;
    const properties = new Map<string, unknown>();
    const propertyTypes = new Map<string, string>();
    const schemaTypes = new Map<string, Exclude<PropertyType, { kind: "simple" }>>();
    for (const [name, property] of merged) {
      const converted = await converter.convert(property, component);
      if (converted === undefined) continue;
      properties.set(name, converted);
      if (property.type?.kind === "simple") propertyTypes.set(name, property.type.name);
      else if (property.type) schemaTypes.set(name, property.type);
    }
    configured.set(component, { properties, propertyTypes, schemaTypes });
  }
  return configured;
}

async function inherit(component: ResolvedComponent, scope: Scope, context: Context): Promise<Scope> {
  const { uri, location, type, properties } = component;
  const { monitor, allowance } = context;
  allowance.spend(type.properties.size, location);
  const merged = new Map(type.properties);
  const suggest = rationedSuggestions(() => [...type.properties.keys()]);
  for (const own of properties) {
    const declared = type.properties.get(own.name);
    if (declared === undefined && !type.isOpen) {
      const message = `The implementation of "${uri}" has no property "${own.name}", so it is ignored.`;
      monitor.warning("PropertyNotFound", own.location, message, suggest(own.name));
      continue;
    }
    if (own.isMany && declared?.isMany === false) {
      const message = `The implementation of "${uri}" takes one value for property "${own.name}", and not many.`;
      monitor.error("PropertyOverrideManyAttribute", own.location, message, 'Remove many="true".');
      continue;
    }
    const property = await withSource(overrideProperty(declared, own), scope, context);
    // Code that expects a list gets one, however few values the component gives.
    merged.set(own.name, declared?.isMany ? { ...property, isMany: true } : property);
  }
  for (const { name, value, mustSupply } of merged.values()) {
    if (value !== undefined || !mustSupply) continue;
    const remedy = `Write <property name="${name}">...</property> in the component.`;
    monitor.error(
      "PropertyMustSupplyNull",
      location,
      `Property "${name}" of "${uri}" is required, and has no value.`,
      remedy,
    );
  }
  return merged;
}

/** Where the source gives nothing, the property's own value stands. */
async function withSource(property: PropertyModel, scope: Scope, context: Context): Promise<PropertyModel> {
  const { source } = property;
  if (source === undefined) return property;
  const whole = source.expression.startsWith("$") ? scope.get(source.expression.slice(1)) : undefined;
  if (whole?.value)
    return {
      ...property,
      value: whole.value,
      type: property.type ?? whole.type,
      isMany: property.isMany ?? whole.isMany,
    };
  if (whole) return whole.mustSupply ? { ...property, value: property.value ?? UNUSABLE } : property;
  const { select } = await import("./source.js");
  return { ...property, value: select(source, scope, context) ?? property.value };
}
