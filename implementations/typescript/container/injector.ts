import type { ProgramHost } from "../../script/javascript/program.js";
import type { ClassModel, InjectionSite } from "../model.js";
import type { Component } from "./lifecycle.js";
import { loadError } from "./load-error.js";
import { membersOf } from "./operations.js";
import { referenceProxy } from "./reference-proxy.js";

export interface Injection {
  readonly member: string;
  readonly isMethod: boolean;
  readonly value: unknown;
  /** Set where one instance could spoil the value for the next. */
  readonly copy: ((value: never) => unknown) | undefined;
}

export class Injector {
  constructor(private readonly injections: readonly Injection[]) {}

  inject(instance: Component): void {
    for (const { member, isMethod, value, copy } of this.injections) {
      const own = copy === undefined ? value : copy(value as never);
      if (isMethod) instance[member]?.(own);
      else (instance as Record<string, unknown>)[member] = own;
    }
  }
}

/** QuickJS has no structuredClone, and V8's costs more than a call. */
function copyValue(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyValue);
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (value instanceof Set) return new Set(copyValue([...value]) as unknown[]);
  if (value instanceof Map) return new Map(copyValue([...value]) as [unknown, unknown][]);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, copyValue(field)]));
}

const copyList = (list: readonly unknown[]) => list.slice();

/** An xsd:integer arrives as a number where one can hold it. */
function toBigInt(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toBigInt);
  return Number.isInteger(value) ? BigInt(value as number) : value;
}

type Destination = Pick<InjectionSite, "member" | "isMethod"> & Partial<Pick<InjectionSite, "type">>;

/** Pairs the component's properties and references with the members that take them. */
export function injectionsOf(host: ProgramHost, model: ClassModel, prototype: object): Injection[] {
  const members = new Map(membersOf(prototype).reverse());
  const destinationOf = (name: string, role: InjectionSite["role"]): Destination => {
    const named = model.sites.filter((site) => site.name === name);
    const site = named.find((site) => site.role === role) ?? named.find((site) => site.role === undefined);
    if (site) return site;
    const setter = `set${name.charAt(0).toUpperCase()}${name.slice(1)}`;
    if (typeof members.get(setter)?.value === "function") return { member: setter, isMethod: true };
    const existing = members.get(name);
    const isTaken = existing ? existing.set === undefined : name in Object.prototype;
    if (!isTaken && !model.functionFields.includes(name)) return { member: name, isMethod: false };
    throw loadError(
      model,
      `The ${String(role)} "${name}" would replace the method or getter of that name in ${model.name}.`,
      `Rename one of them, or add a method ${setter}.`,
    );
  };
  const injections: Injection[] = [];
  for (const [name, given] of host.properties) {
    if (given === undefined) continue;
    const { member, isMethod, type } = destinationOf(name, "property");
    const value = type?.xsd === "integer" ? toBigInt(given) : given;
    injections.push({ member, isMethod, value, copy: typeof value === "object" ? copyValue : undefined });
  }
  for (const { name, isMany, targets } of host.references) {
    if (targets.length === 0 && !isMany) continue;
    const { member, isMethod, type } = destinationOf(name, "reference");
    const proxies = targets.map(referenceProxy);
    const isList = isMany || type?.isMany === true;
    injections.push({
      member,
      isMethod,
      value: isList ? proxies : proxies[0],
      copy: isList ? copyList : undefined,
    });
  }
  return injections;
}
