import type { Contract } from "../contracts/contract.js";
import type { Views } from "./databinding.js";

export type UserClass = new () => object;
export type ClassFinder = (origin: string) => UserClass | undefined;
type Action = (args: unknown[]) => unknown;

/** What a class's own signatures declare, with each record's `origin`. */
export interface Signatures {
  readonly service: Contract | undefined;
  /** By name, where its services are of several classes. */
  readonly services?: Readonly<Record<string, Contract | undefined>> | undefined;
  readonly references: Readonly<Record<string, Contract | undefined>>;
}

/** The `class` and `sdo` databindings of one JavaScript or TypeScript component. It lives beside the user's code. */
export interface Objects {
  /** The exports of "pienza" that it holds. A script has them as globals. */
  readonly api: Readonly<Record<string, unknown>>;
  provideSignatures(signatures: Signatures): void;
  provideClass(origin: string, type: UserClass): void;
  /** For a script, which has no signatures. The origins in its views' contracts name its classes. */
  findClassesWith(find: ClassFinder): void;
  /** A property's value, with a DataObject for each record. */
  property(name: string, value: unknown): unknown;
  /** Each gives `action` the arguments as its side takes them, and converts the outcome, which may be a promise. */
  serve(service: string, operation: string, args: unknown[], action: Action): unknown;
  call(reference: string, operation: string, args: unknown[], action: Action): unknown;
  /** The calling side of a call on one of the component's own services. */
  callSelf(service: string, operation: string, args: unknown[], action: Action): unknown;
}

export type ObjectsFactory = (views: Views) => Objects;
