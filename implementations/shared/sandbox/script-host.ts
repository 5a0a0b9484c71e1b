import { fetchTargetOf, NOT_GRANTED, parametersOf } from "../../../runtime/internal/engines.js";
import { END_CONVERSATION, type Control } from "../../../runtime/internal/guest.js";
import {
  noSuchOperation,
  type Environment,
  type GuestError,
  type Headers,
  type Reference,
  type Target,
} from "../../../runtime/spi.js";
import { GuestHandles } from "./guest-handles.js";
import { fitError, readLink, type ErrorLink, type GuestValues } from "./errors.js";

const MOST_LISTED_OPERATIONS = 1024;
const LONGEST_LISTED_NAME = 200;

/** In place of a target's id: the host's service for HTTP requests, which takes the `FetchOperations`. */
export const FETCH_TARGET = "fetch";

/** A reference as a guest is told of it. The guest names a target by its `id`. */
export interface WiredReference extends Omit<Reference, "targets"> {
  readonly targets: readonly (Pick<Target, "name" | "conversation" | "callsBack"> & {
    readonly id: number;
  })[];
}

/** Only a script that tampers with the code around it can cause this. */
export class MalformedCall extends TypeError {
  override readonly name = "TypeError";
}

/**
 * The host's side of one sandboxed instance, in any language. The language copies values in and out, and
 * runs its engine. A parameter of type `unknown` comes from the guest, and is checked here.
 */
export class ScriptHost {
  readonly references: readonly WiredReference[];
  readonly handles: GuestHandles;
  private readonly targets: Target[] = [];

  /** Without `values`, the guest can take all that the wire can carry. */
  constructor(
    readonly environment: Environment,
    private readonly values?: GuestValues,
  ) {
    this.handles = new GuestHandles(environment);
    this.references = environment.references.map(({ name, isMany, isCallback, isAsync, targets }) => ({
      name,
      isMany,
      isCallback,
      isAsync,
      targets: targets.map((target) => ({
        id: this.targets.push(target) - 1,
        name: target.name,
        conversation: target.conversation,
        callsBack: target.callsBack,
      })),
    }));
  }

  /** Blocks until the reply. Throws the callee's error, or MalformedCall. */
  callSync(target: unknown, operation: unknown, args: unknown): unknown {
    return this.target(target).callSync(operationName(operation), argumentList(args));
  }

  /** `onReply` runs later, as part of the current call. Throws MalformedCall. */
  send(
    target: unknown,
    operation: unknown,
    args: unknown,
    onReply: (hasFailed: boolean, outcome: unknown) => void,
    headers: unknown,
  ): void {
    // The target picks out the headers that a guest may set.
    const claimed = headers as Headers | undefined;
    this.target(target).send(operationOrControl(operation), argumentList(args), onReply, claimed);
  }

  /** For a call with keyword arguments. Throws MalformedCall. */
  parametersOf(target: unknown, operation: unknown): ReturnType<typeof parametersOf> {
    return parametersOf(this.wiredTarget(target), operationName(operation));
  }

  /** What the guest is to raise for `error`. Once the instance is aborted this throws, to unwind the engine. */
  errorForGuest(error: unknown): GuestError {
    if (this.environment.isAborted) throw error;
    return this.describeError(error);
  }

  /** What the guest may know of an error. A language's writer asks this for each one that it meets in a value. */
  readonly describeError = (error: unknown): GuestError => {
    const record = this.environment.errors.toGuest(error);
    return this.values ? fitError(record, this.values) : record;
  };

  /** The error that the guest has sent as a value. */
  readonly errorValue = (link: ErrorLink): Error => this.environment.errors.fromGuest(readLink(link), true);

  /** `known` is the guest's list of its operations. */
  noSuchOperation(operation: string, known: unknown): Error {
    const names = (Array.isArray(known) ? known.slice(0, MOST_LISTED_OPERATIONS) : [])
      .filter((name) => typeof name === "string")
      .map((name) => name.slice(0, LONGEST_LISTED_NAME));
    return noSuchOperation(this.environment.name, operation, names);
  }

  private target(id: unknown): Pick<Target, "callSync" | "send"> {
    if (id !== FETCH_TARGET) return this.handles.targetOf(id) ?? this.wiredTarget(id);
    return fetchTargetOf(this.environment) ?? this.ungrantedFetch();
  }

  private wiredTarget(id: unknown): Target {
    const target = typeof id === "number" ? this.targets[id] : undefined;
    if (target === undefined) throw new MalformedCall("The call names no reference of this component.");
    return target;
  }

  private ungrantedFetch(): Pick<Target, "callSync" | "send"> {
    const outcome = { failure: NOT_GRANTED };
    return {
      callSync: () => outcome,
      send: (_, __, resume) => void this.environment.setTimer(0, () => resume(false, outcome)),
    };
  }
}

function operationName(operation: unknown): string {
  if (typeof operation !== "string") throw new MalformedCall("The name of an operation must be a string.");
  return operation;
}

/** The end of a conversation is the one control call that a guest may make. */
function operationOrControl(operation: unknown): string | Control {
  const isObject = typeof operation === "object" && operation !== null;
  return isObject && "kind" in operation && operation.kind === END_CONVERSATION.kind
    ? END_CONVERSATION
    : operationName(operation);
}

function argumentList(args: unknown): unknown[] {
  if (!Array.isArray(args)) throw new MalformedCall("The arguments of a call must be an array.");
  return args;
}
