import {
  asCallbackID,
  isServiceProxy,
  MAX_ID_LENGTH,
  type CallbackID,
} from "../../../../runtime/internal/guest.js";
import type { ProgramHost, ProgramTarget } from "../../javascript/program.js";
import type { CallbackObject, CallbackObjects } from "./callback-objects.js";
import { randomId } from "./random-id.js";

/** What a service reference knows of the component that holds it. */
export interface Client {
  readonly host: ProgramHost;
  readonly callbackObjects: CallbackObjects;
  /** The instance. */
  readonly owner: object | undefined;
  /** Those of the callback interface, if it can be read. */
  readonly operations: readonly string[] | undefined;
}

/** Calls the service that was set as a callback. */
export type Relay = (operation: string, args: unknown[], id: CallbackID | undefined) => Promise<unknown>;

type Methods = Record<string, (...args: unknown[]) => unknown>;

function hasMethod(object: object | null, name: string): boolean {
  if (object === null || object === Object.prototype) return false;
  const member = Object.getOwnPropertyDescriptor(object, name);
  return member
    ? typeof member.value === "function"
    : hasMethod(Object.getPrototypeOf(object) as object | null, name);
}

/** A client's choice, for one service reference, of its callbacks' id and of what takes them. */
export class CallbackChoice {
  callback: object | undefined;
  private taker: CallbackObject | undefined;
  private chosenId: CallbackID | undefined;
  private ownId: string | undefined;

  constructor(
    private readonly target: ProgramTarget,
    private readonly client: Client,
  ) {}

  get id(): CallbackID | undefined {
    return this.chosenId ?? (this.target.callsBack ? (this.ownId ??= randomId()) : undefined);
  }

  setId(id: unknown): void {
    const checked = asCallbackID(id);
    if (checked === undefined && id !== undefined && id !== null)
      throw new TypeError(`A callback id is a number, or a string of at most ${MAX_ID_LENGTH} characters.`);
    this.chosenId = checked;
  }

  /** `relay` is given if `callback` stands for a service. */
  setCallback(callback: object | undefined, relay: Relay | undefined): void {
    this.callback = callback;
    this.taker = callback && this.takerOf(callback, relay);
  }

  /** An id in `headers` is that of a callback that is being passed on, and replaces the reference's own. */
  readonly call = (...[operation, args, headers]: Parameters<ProgramTarget["call"]>): Promise<unknown> => {
    const { target, taker, client } = this;
    if (!target.callsBack || typeof operation !== "string") return target.call(operation, args, headers);
    const missing =
      taker && client.operations?.every((name) => !taker.has(name)) ? client.operations[0] : undefined;
    if (missing !== undefined) return Promise.reject(client.host.noRegisteredCallback(missing, "object"));
    const callbackObject = taker && client.callbackObjects.keep(taker);
    return target.call(operation, args, { callbackID: this.id, ...headers, callbackObject });
  };

  private takerOf(callback: object, relay: Relay | undefined): CallbackObject {
    const { owner, operations, callbackObjects } = this.client;
    const hidden = callbackObjects.hiddenIn(callback);
    return {
      owner,
      has: (name) =>
        operations?.includes(name) !== false &&
        !name.startsWith("_") &&
        !hidden.includes(name) &&
        (relay !== undefined || isServiceProxy(callback) || hasMethod(callback, name)),
      invoke: ({ operation, args, headers }) =>
        relay ? relay(operation, args, headers?.callbackID) : (callback as Methods)[operation]?.(...args),
    };
  }
}
