import { isDeepStrictEqual } from "node:util";
import type { ParameterNames } from "../../contracts/parameter-names.js";
import { failure } from "../../errors/exceptions.js";
import { END_CONVERSATION, type Control, type Request } from "../../wire/calls/call-kind.js";
import {
  asCallbackID,
  asObjectKey,
  MAX_ID_LENGTH,
  type CallbackAddress,
  type CallHeaders,
  type Headers,
} from "../../wire/calls/headers.js";
import type { Call } from "../../wire/calls/invocation.js";
import type { Port, PortOwner } from "../../wire/calls/port.js";
import type { ReferenceSpec } from "../protocol.js";
import type { Environment, Reference, Target } from "../runner.js";

/** The ways in which a component can make a call on a port. */
export interface ReferenceOwner extends PortOwner {
  readonly name: string;
  /** Set before each id that the component picks, if it must not be able to join another's conversation. */
  readonly conversationPrefix: string;
  /** Continues a call, by default the current one, once the sandbox has returned. */
  resumeLater(task: () => void, call?: Call): void;
  callSync(port: Port, operation: Request, args: unknown[], headers: CallHeaders | undefined): unknown;
  /** `onEnd` is called as soon as the call is over, even if the sandbox is never resumed. */
  send(
    port: Port,
    operation: Request,
    args: unknown[],
    headers: CallHeaders | undefined,
    resume: Parameters<Target["send"]>[2],
    onEnd?: () => void,
  ): void;
}

const parameterTables = new WeakMap<Target, NonNullable<ReferenceSpec["parameters"]>>();

/** A component adds one token at most: its own. */
function awaitedBy(given: Headers | undefined): CallHeaders | undefined {
  const token: unknown = Array.isArray(given?.awaitedBy) ? given.awaitedBy[0] : undefined;
  return typeof token === "string" ? { awaitedBy: [token.slice(0, MAX_ID_LENGTH)] } : undefined;
}

/** Neither says where a call goes: only the component that set them gives them a meaning. */
function callbackChoices(given: Headers | undefined): CallHeaders | undefined {
  const callbackID = asCallbackID(given?.callbackID);
  return callbackID === undefined
    ? undefined
    : { callbackID, callbackObject: asObjectKey(given?.callbackObject) };
}

/** The end of a conversation is the one control call that is a component's to make. */
function permitted(operation: string | Control): string | Control {
  if (typeof operation === "string") return operation;
  if (operation.kind === "endConversation") return END_CONVERSATION;
  throw new TypeError('A call takes the name of an operation, or { kind: "endConversation" }.');
}

/** `ports` holds one for each of the spec's wires. */
export function createReference(
  { name, isMany, isCallback, isAsync, parameters = [] }: ReferenceSpec,
  ports: readonly Port[],
  owner: ReferenceOwner,
): Reference {
  const named = (target: Target, tables: typeof parameters): Target => {
    if (tables.some(Boolean)) parameterTables.set(target, tables);
    return target;
  };
  if (isCallback)
    return {
      name,
      isMany: false,
      isCallback,
      isAsync,
      targets: [named(callbackTarget(name, ports, owner), parameters)],
    };
  const targets = ports.map((port, index) => named(fixedTarget(port, owner), [parameters[index]]));
  return { name, isMany, isCallback: false, isAsync, targets };
}

/** For the built-in engines. Undefined with no contract, and "ambiguous" if a callback's clients differ. */
export function parametersOf(target: Target, operation: string): ParameterNames | "ambiguous" | undefined {
  const [first, ...others] = (parameterTables.get(target) ?? []).map((table) => table?.get(operation));
  return others.every((each) => isDeepStrictEqual(each, first)) ? first : "ambiguous";
}

/** For the built-in engines: has a sandbox run `task` as part of `call`, as it would after a timer. */
export function resumeCall(environment: Environment, call: Call, task: () => void): void {
  (environment as Environment & ReferenceOwner).resumeLater(task, call);
}

function fixedTarget(port: Port, owner: ReferenceOwner): Target {
  const vet = (headers: Headers | undefined): CallHeaders | undefined => {
    const id = headers?.conversation;
    const choices = callbackChoices(headers);
    const vetted = choices ? { ...awaitedBy(headers), ...choices } : awaitedBy(headers);
    return typeof id === "string"
      ? { ...vetted, conversation: owner.conversationPrefix + id.slice(0, MAX_ID_LENGTH) }
      : vetted;
  };
  return {
    name: port.wire.route.name,
    conversation: port.exchange?.conversation,
    callsBack: port.exchange?.callbackAddress !== undefined,
    call: (operation, args, headers) => port.call(permitted(operation), args, vet(headers)),
    callSync: (operation, args, headers) => owner.callSync(port, permitted(operation), args, vet(headers)),
    send: (operation, args, resume, headers) =>
      owner.send(port, permitted(operation), args, vet(headers), resume),
  };
}

const textOf = (value: unknown) => (typeof value === "string" ? value : undefined);

/** Leads to whichever client made the current call, or the call whose `callback` header is given. */
function callbackTarget(name: string, ports: readonly Port[], owner: ReferenceOwner): Target {
  const [here, onOtherNodes] = [new Map<unknown, Port>(), new Map<unknown, Port>()];
  for (const port of ports) {
    const remoteClient = port.exchange?.remoteClient;
    if (remoteClient === undefined) here.set(`${port.wire.route.name}/${port.wire.service}`, port);
    else onOtherNodes.set(remoteClient, port);
  }
  const find = (given: Headers | undefined): [Port, CallHeaders] => {
    // It may have been through a guest's hands.
    const { to, thread, node, replyTo, conversation, id, object } = (given?.callback ??
      owner.currentHeaders()?.callback ??
      {}) as Partial<Record<keyof CallbackAddress, unknown>>;
    const port = (node === undefined ? here : onOtherNodes).get(to);
    if (port === undefined) {
      throw failure(
        "UNREACHABLE",
        `${owner.name} has nobody to call back. Call it through a reference that declares a callback interface.`,
        { component: owner.name },
      );
    }
    const returnTo = {
      thread: typeof thread === "number" ? thread : undefined,
      node: textOf(node),
      replyTo: textOf(replyTo),
      object: asObjectKey(object),
    };
    return [
      port,
      { ...awaitedBy(given), returnTo, conversation: textOf(conversation), callbackID: asCallbackID(id) },
    ];
  };
  return {
    name,
    async call(operation, args, given) {
      const [port, headers] = find(given);
      return port.call(permitted(operation), args, headers);
    },
    callSync(operation, args, given) {
      const [port, headers] = find(given);
      return owner.callSync(port, permitted(operation), args, headers);
    },
    send(operation, args, resume, given) {
      let found;
      try {
        found = find(given);
      } catch (error) {
        owner.resumeLater(() => resume(true, error));
        return;
      }
      owner.send(found[0], permitted(operation), args, found[1], resume);
    },
  };
}
