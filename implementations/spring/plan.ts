/** What the container is told. It is plain data, as it enters the bundle. */
import type { ClassModel, Lifetime, Place, Role, ValueType } from "../shared/classes/model.js";

export type Value =
  | TextValue
  | { readonly kind: "null" }
  /** An argument that nothing gives. */
  | { readonly kind: "absent" }
  /** `wrapIn` is present if its taker wants several. */
  | { readonly kind: "bean"; readonly bean: number; readonly wrapIn?: "list" | "set" | undefined }
  /** From outside the context. With no role, it is whichever of a reference and a property the component has. */
  | {
      readonly kind: "sca";
      readonly name: string;
      readonly role: Role | undefined;
      readonly type?: ValueType | undefined;
    }
  | { readonly kind: "list" | "set"; readonly items: readonly Value[] }
  | { readonly kind: "map" | "record"; readonly entries: readonly (readonly [Value, Value])[] };

export interface TextValue {
  readonly kind: "text";
  readonly text: string;
  readonly xsd: string | undefined;
  /** Present if the text is items with commas between. */
  readonly splitInto?: "list" | "set" | undefined;
  readonly place: Place;
}

export interface PlannedProperty {
  readonly name: string;
  /** Undefined where only the instance that a factory makes can tell. */
  readonly site: { readonly member: string; readonly isMethod: boolean } | undefined;
  /** A decorator asks for it, so it is for instances of the bean's class alone. */
  readonly isDecorated: boolean;
  readonly value: Value;
}

export interface Callback {
  readonly method: string;
  readonly isOptional: boolean;
}

export type KeyedScope = "request" | "conversation";
/** The last two are made for each use. An owned bean ends with its holder or its call, and a prototype never. */
export type BeanScope = "singleton" | KeyedScope | "prototype" | "owned";

export interface PlannedBean {
  readonly name: string;
  readonly place: Place;
  /** An index into `Plan.models`. Undefined if another bean makes it. */
  readonly model: number | undefined;
  readonly scope: BeanScope;
  readonly isLazy: boolean;
  readonly factoryBean: number | undefined;
  readonly factoryMethod: string | undefined;
  readonly dependsOn: readonly number[];
  readonly args: readonly Value[];
  readonly properties: readonly PlannedProperty[];
  readonly init: Callback | undefined;
  readonly destroy: Callback | undefined;
}

export interface PlannedService {
  readonly name: string;
  readonly bean: number;
  /** Those of its interface, if that is known. */
  readonly operations: readonly string[] | undefined;
}

export interface Plan {
  readonly models: readonly ClassModel[];
  readonly beans: readonly PlannedBean[];
  /** For each bean, the request or conversation that it needs, if any. */
  readonly within: readonly (KeyedScope | null)[];
  readonly conversationLifetime: Lifetime;
  readonly services: readonly PlannedService[];
}

/** Whether all that take it get the same instance. */
export const isShared = ({ scope }: PlannedBean): boolean => scope !== "prototype" && scope !== "owned";

/** The values themselves, and all that their collections hold. */
export function flatten(values: readonly Value[]): Value[] {
  return values.flatMap((value) => {
    if ("items" in value) return flatten(value.items);
    return "entries" in value ? flatten(value.entries.flat()) : [value];
  });
}

export const valuesOf = ({ args, properties }: PlannedBean): Value[] =>
  flatten([...args, ...properties.map(({ value }) => value)]);

const beansIn = (values: readonly Value[]) =>
  flatten(values).flatMap((value) => (value.kind === "bean" ? [value.bean] : []));

/** The beans that must exist before it does. */
export const neededToConstruct = ({ dependsOn, factoryBean, args }: PlannedBean): number[] =>
  [dependsOn, factoryBean ?? [], beansIn(args)].flat();

export const neededToFinish = (bean: PlannedBean): number[] => [
  ...neededToConstruct(bean),
  ...beansIn(bean.properties.map(({ value }) => value)),
];
