import type { Contract } from "../contracts/contract.js";
import type { ResolveContext } from "../contribution/resolve-context.js";
import type { Signatures } from "../databinding/objects.js";
import type { Location } from "../monitor/problem.js";
import type { QName, XmlElement } from "../xml/element.js";

export type IsolationMode = "sandbox" | "worker" | "inline";

/** The host's half of a kind of component: the default export of its module. It runs none of the user's code. */
export interface ImplementationType {
  /** Resolves to undefined after reporting why the element cannot be used. */
  resolve(element: XmlElement, context: ResolveContext): Promise<Implementation | undefined>;
}

/** How calls to a service behave, as far as the code says. The composite may add to it. */
export interface Behaviour {
  readonly oneWay?: readonly string[] | undefined;
  readonly isConversational?: boolean | undefined;
  /** Operations that end a conversation. */
  readonly endingOperations?: readonly string[] | undefined;
  /** Present if the service calls its clients back. */
  readonly callback?: Pick<Behaviour, "oneWay"> | undefined;
}

export interface DeclaredReference {
  readonly behaviour?: Behaviour | undefined;
  /** The name of its interface, where the code gives one. Autowiring matches by it. */
  readonly interfaceName?: string | undefined;
  readonly name: string;
  readonly multiplicity: "0..1" | "1..1" | "0..n" | "1..n";
  readonly location?: Location | undefined;
}

/** A property, or a field of one. Its type converts the text if the composite declares none. */
export interface DeclaredField {
  readonly name: string;
  /** The local name of an XSD type. */
  readonly type?: string | undefined;
  /** If it is a record. Lazy, since a type may contain itself. */
  readonly fields?: (() => readonly DeclaredField[]) | undefined;
  readonly isMany?: boolean | undefined;
}

export interface DeclaredProperty extends DeclaredField {
  readonly mustSupply?: boolean | undefined;
  readonly location?: Location | undefined;
}

export interface DeclaredService {
  /** The binding that it has unless the composite gives it another. */
  readonly defaultBinding?: QName | undefined;
  readonly behaviour?: Behaviour | undefined;
  /** The names of the interfaces that it offers, where the code gives them. */
  readonly interfaceNames?: readonly string[] | undefined;
  readonly name: string;
  readonly location?: Location | undefined;
}

export interface DeclaredDataBinding {
  readonly name: string;
  /** With neither, it holds for all the component's services and references. */
  readonly service?: string | undefined;
  readonly reference?: string | undefined;
  readonly location: Location;
}

/** What the code itself declares. */
export interface ComponentType {
  /** The last that applies wins, unless the composite chooses. */
  readonly databindings?: readonly DeclaredDataBinding[] | undefined;
  /** Holds for all its services, declared or not, and for the callbacks that it takes. */
  readonly behaviour?: Behaviour | undefined;
  /** The interfaces that it offers through a service that it does not declare. Autowiring matches by them. */
  readonly interfaceNames?: readonly string[] | undefined;
  readonly services: readonly DeclaredService[];
  readonly references: readonly DeclaredReference[];
  readonly properties: readonly DeclaredProperty[];
  /** Whether it takes any service, reference or property that the composite gives it, as a script does. */
  readonly isOpen: boolean;
}

/** The references and properties that the side file declares or the component configures. */
export interface Configuration {
  /** Those that its services and references use. */
  readonly databindings?: readonly string[] | undefined;
  /** The references whose calls a script is to await. */
  readonly asyncReferences?: readonly string[] | undefined;
  readonly references: readonly (ConfiguredMember & Pick<DeclaredReference, "interfaceName">)[];
  readonly properties: readonly (ConfiguredMember & Pick<DeclaredProperty, "type">)[];
}

interface ConfiguredMember {
  readonly name: string;
  readonly isMany?: boolean | undefined;
  readonly isInSideFile: boolean;
}

export interface Implementation {
  /** As shown to people, such as "Python". */
  readonly language: string;
  /** The modes that it can run in, its default first. */
  readonly modes: readonly [IsolationMode, ...IsolationMode[]];
  /** Its default memory cap in a sandbox, and the least that its engine can start with. */
  readonly sandboxMemory: { readonly standard: number; readonly least: number };
  readonly componentType: ComponentType;
  /** Where its `.componentType` side file would be. */
  readonly sideFile?: string | undefined;
  /** The module that exports its `runner`. */
  readonly runner: URL;
  /** Whether it takes Double, Decimal and PreciseDate. */
  readonly wantsExactValues?: boolean | undefined;
  /** Whether `currentCall` must hold across an `await`, at some cost to its thread's promises. */
  readonly tracksCalls?: boolean | undefined;
  /** Whether it keeps state for each `Call.chain`. Its whole contribution then tracks calls, and its instance gets `endRequest`. */
  readonly keepsRequests?: boolean | undefined;
  /** The operations whose arguments and results need no copy when trusted code on its own thread calls. */
  readonly byReference?: "all" | readonly string[] | undefined;
  /** Whether `p:async` is a problem for it. */
  readonly cannotAwait?: boolean | undefined;
  /** Whether only its engine can find its syntax errors, so that `pienza check` must start one. */
  readonly checksInEngine?: boolean | undefined;
  /** What its code shows of its operations, for a binding on a service that declares no interface. */
  inferContract?(service?: string): Promise<Contract | undefined>;
  /** The same, with its references. They place its classes in XML where a `class` end declares no interface. */
  signatures?(): Promise<Signatures>;
  /**
   * Its language declares no types. So a `class` end needs a contract, and in the one that its `View`
   * has, each record's `origin` is the name of the class to make.
   */
  readonly takesClassesFromContract?: boolean | undefined;
  /** The names of an operation's parameters, where no contract gives them. Undefined if they are not known. */
  parametersOf?(operation: string): Omit<OperationOutline, "name"> | undefined;
  /** Gives what the runner's `start` takes, fit for structured clone. Undefined after reporting problems. */
  compile(mode: IsolationMode, configuration?: Configuration): Promise<unknown>;
}

export interface OperationOutline {
  readonly name: string;
  /** Absent if they are not known. */
  readonly parameters?:
    readonly { readonly name: string; readonly isOptional?: boolean | undefined }[] | undefined;
  readonly rest?: { readonly name: string } | undefined;
  /** Whether an optional parameter can be left out only if all those after it are. */
  readonly hasNoHoles?: boolean | undefined;
}
