/**
 * Pienza reads these decorators from a component's source. They do nothing when they run, so a
 * component is also a plain class that a unit test can construct. Each type has one signature for
 * `experimentalDecorators` and one for standard decorators.
 */

type AnyClass = abstract new (...args: never[]) => unknown;

type ClassMark = (type: AnyClass, context?: ClassDecoratorContext) => void;

interface MethodMark {
  (prototype: object, key: string, descriptor: PropertyDescriptor): void;
  (method: unknown, context: { readonly kind: "method"; readonly static: false }): void;
}

interface MemberMark {
  (prototype: object, key: string, descriptor?: PropertyDescriptor): void;
  (
    member: unknown,
    context: { readonly kind: "field" | "accessor" | "setter" | "method"; readonly static: false },
  ): void;
}

export interface ServiceOptions {
  readonly name?: string;
  readonly names?: readonly string[];
}

export interface InjectionOptions {
  /** The name in the composite. Default: the member's, or `x` for a method `setX`. */
  readonly name?: string;
  /** Default: true for a reference not marked `?`, false for a property. */
  readonly required?: boolean;
  /** Whether it takes a list. Default: whether its declared type is an array. */
  readonly many?: boolean;
}

export type ScopeName = "STATELESS" | "COMPOSITE";

type Injection = MemberMark & ((nameOrOptions?: string | InjectionOptions) => MemberMark);
type Lifecycle = MethodMark & (() => MethodMark);

function mark(...args: unknown[]): unknown {
  const isApplied = typeof args[0] === "function" || (args.length > 1 && typeof args[0] !== "string");
  return isApplied ? undefined : () => undefined;
}

/** Names the services of a class. Without it, the class is one service. */
export const Service = mark as ClassMark &
  ((...names: string[]) => ClassMark) &
  ((options: ServiceOptions | readonly string[]) => ClassMark);

/** STATELESS, the default, makes an instance for each call. COMPOSITE keeps one, made at the first call. */
export const Scope = mark as ClassMark & ((scope?: ScopeName | { readonly name: ScopeName }) => ClassMark);

/** Injects a proxy of another component into a field, a setter or a `setX` method. */
export const Reference = mark as Injection;

/** Injects a value from the composite into a field, a setter or a `setX` method. */
export const Property = mark as Injection;

/** Runs after injection and before the instance's first operation. May be async. */
export const Init = mark as Lifecycle;

/** Runs when the instance's scope ends. May be async. */
export const Destroy = mark as Lifecycle;
