import { ConversationEndedException, messageOf } from "../../errors/exceptions.js";
import { nameOf, type CallKind, type Request } from "./call-kind.js";
import type { Exchange } from "./exchange.js";
import type { CallbackAddress, CallHeaders } from "./headers.js";
import { complete, intercept, type Completion, type Interceptor } from "./interceptor.js";
import type { Receiver, Wire } from "./wire.js";

/** Past this many unfinished one-way calls, or a message's worth of bytes, the caller waits for each. */
const MAX_ONE_WAY_CALLS = 1000;

export interface PortOwner {
  /** Those of the call on whose behalf the owner runs now. */
  currentHeaders(): CallHeaders | undefined;
  log(text: string): void;
  /** An error as text, with as much of its stacks as the owner may see. Without it, they get the message. */
  explain?(error: unknown): string;
}

/** Whose call each error failed. Its stack is the callee's, and does not tell who left it unhandled. */
export const receivers = new WeakMap<object, PortOwner>();

function inherit(
  { context, awaitedBy }: CallHeaders,
  given: CallHeaders | undefined,
): CallHeaders | undefined {
  const headers = context === undefined ? given : { context, ...given };
  if (awaitedBy === undefined) return headers;
  return { ...headers, awaitedBy: [...new Set([...awaitedBy, ...(given?.awaitedBy ?? [])])] };
}

/** A wire with its exchange: headers, conversations, one-way operations and interceptors. */
export class Port {
  private conversation: string | undefined;
  private oneWayCalls = 0;
  private oneWaySize = 0;

  constructor(
    readonly wire: Wire,
    private readonly owner: PortOwner,
    readonly exchange: Exchange | undefined,
    private readonly interceptors: readonly Interceptor[] = [],
  ) {}

  call(operation: Request, args: unknown[], headers?: CallHeaders): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const onError = (error: unknown) => {
        if (error instanceof Error) receivers.set(error, this.owner);
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is passed on as it came
        reject(error);
      };
      this.send(operation, args, resolve, onError, headers);
    });
  }

  /** Calls exactly one receiver, possibly before it returns. Gives the bytes that the call holds until then. */
  send(
    operation: Request,
    args: unknown[],
    onValue: Receiver,
    onError: Receiver,
    given?: CallHeaders,
  ): number {
    const current = this.owner.currentHeaders();
    let headers = current === undefined ? given : inherit(current, given);
    const { exchange } = this;
    if (exchange === undefined) return this.wire.send(operation, args, onValue, onError, headers).heldSize;

    const isOperation = typeof operation === "string";
    const name = nameOf(operation);
    headers = this.address(exchange, name, headers, current);
    const kind: CallKind = isOperation ? "operation" : operation.kind;
    const call = { kind, service: this.wire.service, operation: name, args, headers };
    const completions: Completion[] = [];
    const finish = (hasFailed: boolean) => (outcome: unknown) => {
      if (outcome instanceof ConversationEndedException && outcome.conversationID === this.conversation)
        this.conversation = undefined;
      const completed = complete(completions, hasFailed, outcome);
      (completed.hasFailed ? onError : onValue)(completed.outcome);
    };
    try {
      intercept(this.interceptors, call, completions);
    } catch (error) {
      finish(true)(error);
      return 0;
    }
    if (isOperation && exchange.oneWay?.includes(operation))
      return this.sendOneWay(call, finish(false), finish(true));
    return this.wire.send(operation, call.args, finish(false), finish(true), call.headers).heldSize;
  }

  private address(
    exchange: Exchange,
    operation: string,
    given: CallHeaders | undefined,
    current: CallHeaders | undefined,
  ): CallHeaders | undefined {
    let headers = exchange.headers ? { ...given, ...exchange.headers } : given;
    if (exchange.callbackAddress !== undefined) {
      const callback: CallbackAddress = {
        to: exchange.callbackAddress,
        thread: this.wire.thread,
        conversation: current?.conversation,
        ...(given?.callbackID !== undefined && { id: given.callbackID }),
        ...(given?.callbackObject !== undefined && { object: given.callbackObject }),
      };
      headers = { ...headers, callback };
    }
    if (exchange.conversation) {
      const conversation = headers?.conversation ?? (this.conversation ??= crypto.randomUUID());
      const endsConversation = exchange.conversation.endingOperations.includes(operation);
      if (endsConversation && conversation === this.conversation) this.conversation = undefined;
      headers = { ...headers, conversation, ...(endsConversation && { endsConversation }) };
    }
    if (headers?.awaitedBy && exchange.oneWay?.includes(operation))
      headers = { ...headers, awaitedBy: undefined };
    return headers;
  }

  private sendOneWay(
    { operation, args, headers }: { operation: string; args: unknown[]; headers: CallHeaders | undefined },
    onValue: Receiver,
    onError: Receiver,
  ): number {
    const { wire } = this;
    const mustWait = this.oneWayCalls >= MAX_ONE_WAY_CALLS || this.oneWaySize > wire.limits.messageSize;
    let size = 0;
    const onEnd = () => {
      this.oneWayCalls--;
      this.oneWaySize -= size;
      if (mustWait) onValue(undefined);
    };
    const onFailure = (error: unknown) => {
      this.owner.log(
        `The one-way call ${wire.route.name}.${operation} failed: ${this.owner.explain?.(error) ?? messageOf(error)}`,
      );
      onEnd();
    };
    // A refusal, such as BAD_VALUE, is the caller's to hear: nothing was sent.
    const onRefusal = (error: unknown) => {
      this.oneWayCalls--;
      onError(error);
    };
    this.oneWayCalls++;
    const call = wire.send(operation, args, onEnd, onFailure, headers, onRefusal);
    size = call.heldSize;
    this.oneWaySize += size;
    if (!mustWait && !call.isRefused) onValue(undefined);
    return mustWait ? size : 0;
  }
}
