/**
 * Pienza reads these decorators from a component's source. They do nothing when they run, so a
 * component is also a plain class that a unit test can construct. Each type has one signature for
 * `experimentalDecorators` and one for standard decorators.
 */

type AnyClass = abstract new (...args: never[]) => unknown;

export type ClassMark = (type: AnyClass, context?: ClassDecoratorContext) => void;

interface MethodMark {
  (prototype: object, key: string, descriptor: PropertyDescriptor): void;
  (method: unknown, context: { readonly kind: "method"; readonly static: false }): void;
}

export interface MemberMark {
  (prototype: object, key: string, descriptor?: PropertyDescriptor): void;
  (
    member: unknown,
    context: { readonly kind: "field" | "accessor" | "setter" | "method"; readonly static: false },
  ): void;
}

interface FactoryMark {
  (type: AnyClass, key: string, descriptor: PropertyDescriptor): void;
  (method: unknown, context: { readonly kind: "method"; readonly static: true }): void;
}

/** Only `experimentalDecorators` allows a decorator on a parameter. */
type ParameterMark = (type: object, key: string | undefined, index: number) => void;

/** An interface's name, a token that shares it, or a class that stands for one. */
type InterfaceName = string | symbol | AnyClass;

/** Each is a number of milliseconds, or text such as "10 minutes". */
export interface ConversationOptions {
  /** Default: no limit. */
  readonly maxAge?: string | number;
  /** Default: one hour. */
  readonly maxIdleTime?: string | number;
}

export interface ServiceOptions {
  readonly name?: string;
  readonly names?: readonly string[];
  readonly interfaces?: readonly InterfaceName[];
}

export interface InjectionOptions {
  /** The name in the composite. Default: the member's, or `x` for a method `setX`. */
  readonly name?: string;
  /** Default: true for a reference not marked `?`, false for a property. */
  readonly required?: boolean;
  /** Whether it takes a list. Default: whether its declared type is an array. */
  readonly many?: boolean;
}

export type ScopeName = "STATELESS" | "COMPOSITE" | "REQUEST" | "CONVERSATION";

/** With or without parentheses. */
type Bare<Mark> = Mark & (() => Mark);
type SiteMark = MemberMark & ParameterMark;
type Injection = SiteMark & ((nameOrOptions?: string | InjectionOptions) => SiteMark);

export function mark(...args: unknown[]): unknown {
  const isName = typeof args[0] === "string" || typeof args[0] === "symbol";
  return typeof args[0] === "function" || (args.length > 1 && !isName) ? undefined : () => undefined;
}

/** Names the services of a class. Without it, the class is one service. */
export const Service = mark as ClassMark &
  ((...names: (string | symbol)[]) => ClassMark) &
  ((options: ServiceOptions | readonly InterfaceName[]) => ClassMark);

/** STATELESS, the default, makes an instance for each call. The others keep one for the component, for each request or for each conversation. */
export const Scope = mark as ClassMark & ((scope?: ScopeName | { readonly name: ScopeName }) => ClassMark);

/** Injects a proxy of another component into a field, a setter, a `setX` method or a parameter. */
export const Reference = mark as Injection;

/** Injects a value from the composite into a field, a setter, a `setX` method or a parameter. */
export const Property = mark as Injection;

/** Runs after injection and before the instance's first operation. May be async. */
export const Init = mark as Bare<MethodMark>;

/** Runs when the instance's scope ends. May be async. */
export const Destroy = mark as Bare<MethodMark>;

/** On a class, names its constructor's parameters. On a static method, makes that the factory, and names its parameters. */
export const Constructor = mark as ClassMark &
  FactoryMark &
  ((...names: string[]) => ClassMark & FactoryMark) &
  ((names: readonly string[]) => ClassMark & FactoryMark);

/** Makes the COMPOSITE instance when the component starts. */
export const EagerInit = mark as Bare<ClassMark>;

/** Injects the component's name. */
export const ComponentName = mark as Bare<SiteMark>;

/** Injects a `ComponentContext` or a `RequestContext`. */
export const Context = mark as Bare<SiteMark>;

/** Marks a class as a service's interface, so that a member of its type is a reference. */
export const Remotable = mark as Bare<ClassMark>;

/** On a member, injects a proxy of the calling client. On a class, says that its services call back. */
export const Callback = mark as ClassMark & SiteMark & ((name?: string | symbol) => ClassMark & SiteMark);

/** The caller goes on as soon as the call is sent, and gets no result. */
export const OneWay = mark as Bare<MemberMark>;

/** Arguments and results are not copied when a trusted class on the same thread calls. */
export const AllowsPassByReference = mark as Bare<ClassMark & MemberMark>;

/** Each client's calls belong to a conversation. The scope CONVERSATION implies it. */
export const Conversational = mark as Bare<ClassMark>;

/** The conversation ends with this operation, even if it fails. */
export const EndsConversation = mark as Bare<MemberMark>;

/** Says when a conversation expires. */
export const ConversationAttributes = mark as (options: ConversationOptions) => ClassMark;

/** Chooses what messages look like: on a class, for all its services and references; on a reference, for that one. */
export const DataBinding = mark as (name: string) => ClassMark & MemberMark;

/** Injects the id of the conversation being served. */
export const ConversationID = mark as Bare<SiteMark>;
