/** A context as its files state it, before any class is read. */
import type { Location } from "../../../runtime/spi.js";

export const SCOPES = ["singleton", "prototype", "request", "conversation"] as const;

export type ValueDefinition = { readonly location: Location } & (
  | { readonly kind: "text"; readonly text: string; readonly type?: string | undefined }
  | { readonly kind: "ref" | "idref"; readonly name: string }
  | { readonly kind: "null" }
  | { readonly kind: "bean"; readonly bean: BeanDefinition }
  | { readonly kind: "list" | "set"; readonly items: readonly ValueDefinition[] }
  | {
      readonly kind: "map" | "props";
      readonly entries: readonly (readonly [ValueDefinition, ValueDefinition])[];
    }
);

/** A `property` or a `constructor-arg`. */
export interface Setting {
  readonly name: string | undefined;
  readonly index?: number | undefined;
  /** The Java type of the parameter that an argument is for. */
  readonly type?: string | undefined;
  readonly value: ValueDefinition;
  readonly location: Location;
}

export interface BeanDefinition {
  /** Its id, or else its first name, or else its class. */
  readonly name: string;
  readonly className: string | undefined;
  readonly parent: string | undefined;
  readonly isAbstract: boolean;
  readonly scope: (typeof SCOPES)[number] | undefined;
  readonly isLazy: boolean;
  readonly dependsOn: readonly string[];
  readonly initMethod: string | undefined;
  readonly destroyMethod: string | undefined;
  /** Those of its file, which apply only if the bean has such a method. */
  readonly defaultInitMethod: string | undefined;
  readonly defaultDestroyMethod: string | undefined;
  readonly factoryMethod: string | undefined;
  readonly factoryBean: string | undefined;
  readonly args: readonly Setting[];
  readonly properties: readonly Setting[];
  readonly location: Location;
}

/** An `sca:service`, `sca:reference` or `sca:property`. */
export interface ScaDefinition {
  readonly name: string;
  readonly type: string | undefined;
  readonly location: Location;
}

export interface ServiceDefinition extends ScaDefinition {
  readonly target: string;
}

export interface Definitions {
  /** False if a file could not be read, so that any name may be defined there. */
  isWhole: boolean;
  /** The names that unsupported elements would define. */
  readonly refused: Set<string>;
  readonly beans: Map<string, BeanDefinition>;
  readonly aliases: Map<string, { readonly name: string; readonly location: Location }>;
  readonly services: Map<string, ServiceDefinition>;
  readonly references: Map<string, ScaDefinition>;
  readonly properties: Map<string, ScaDefinition>;
}

/** Follows aliases. A circle of them ends on a name that is no bean's. */
export function canonicalName({ aliases, beans }: Definitions, given: string): string {
  let name = given;
  for (let steps = 0; steps < 100 && !beans.has(name); steps++) name = aliases.get(name)?.name ?? name;
  return name;
}

/** With no `sca:service`, each top-level bean is one. */
export function servicesOf({ services, beans }: Definitions): ServiceDefinition[] {
  if (services.size > 0) return [...services.values()];
  return [...beans.values()]
    .filter(({ isAbstract }) => !isAbstract)
    .map(({ name, location }) => ({ name, target: name, type: undefined, location }));
}
