import { headersOf } from "../../../../runtime/internal/guest.js";
import type { ProgramCall, ProgramHost } from "../../javascript/program.js";
import type { ClassModel } from "../model.js";
import { nonOperations } from "./operations.js";
import { randomId } from "./random-id.js";

type Class = new (...args: never[]) => object;

/** A provider may call back at any later time, so only a bound frees an object. */
const MAX_KEPT = 10_000;

/** What takes callbacks in its client's place. */
export interface CallbackObject {
  /** The instance that set it. */
  readonly owner: object | undefined;
  has(operation: string): boolean;
  invoke(call: ProgramCall): unknown;
}

/** The objects that one component has given to `setCallback`. They stay here, and calls carry only a key. */
export class CallbackObjects {
  /** The one that was used longest ago comes first. */
  private readonly kept = new Map<string, CallbackObject>();
  private readonly keys = new WeakMap<CallbackObject, string>();
  private readonly owners = new WeakMap<ProgramCall, object | undefined>();

  /** `classes` holds the class of each model. */
  constructor(
    private readonly host: ProgramHost,
    private readonly models: readonly ClassModel[],
    private readonly classes: readonly Class[],
  ) {}

  /** What no provider may call. TypeScript's `private` is known only for the component's own classes. */
  hiddenIn(object: object): string[] {
    const own = this.models.filter((_, index) => object instanceof (this.classes[index] as Class));
    return ["constructor", ...own.flatMap(nonOperations)];
  }

  /** The key is random, so that a provider can reach only an object that was set for it. */
  keep(object: CallbackObject): string {
    const key = this.keys.get(object) ?? randomId();
    this.keys.set(object, key);
    this.kept.delete(key);
    this.kept.set(key, object);
    if (this.kept.size > MAX_KEPT) this.kept.delete(this.kept.keys().next().value as string);
    return key;
  }

  isFor(call: ProgramCall): boolean {
    return headersOf(call)?.returnTo?.object !== undefined;
  }

  invoke(call: ProgramCall): unknown {
    const object = this.kept.get(headersOf(call)?.returnTo?.object ?? "");
    if (!object?.has(call.operation))
      throw this.host.noRegisteredCallback(call.operation, object ? "object" : "gone");
    this.keep(object);
    this.owners.set(call, object.owner);
    return object.invoke(call);
  }

  /** The callback that is being served now, if it is on an object that `owner` set. */
  callServedFor(owner: object): ProgramCall | undefined {
    const call = this.kept.size === 0 ? undefined : this.host.currentCall;
    return call && this.owners.get(call) === owner ? call : undefined;
  }
}

/** The failure for an operation that the component lacks. */
export function notOffered(host: ProgramHost, call: ProgramCall, known: string[]): Error {
  return headersOf(call)?.returnTo === undefined
    ? host.noSuchOperation(call.operation, known)
    : host.noRegisteredCallback(call.operation, "client");
}
