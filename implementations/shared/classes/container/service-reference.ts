import {
  BY_REFERENCE,
  END_CONVERSATION,
  type CallbackID,
  type Marked,
} from "../../../../runtime/internal/guest.js";
import type { Headers } from "../../../../runtime/spi.js";
import type { ProgramTarget } from "../../javascript/program.js";
import { CallbackChoice, type Client, type Relay } from "./callback-choice.js";
import { randomId } from "./random-id.js";
import { referenceProxy, type Callable } from "./reference-proxy.js";

export interface Conversation {
  getConversationID(): string;
  end(): Promise<void>;
}

export interface ServiceReference {
  getService(): object;
  getBusinessInterface(): string | undefined;
  isConversational(): boolean;
  getConversation(): Conversation | undefined;
  getConversationID(): string | undefined;
  setConversationID(id: string | undefined): void;
  getCallbackID(): CallbackID | undefined;
  setCallbackID(id: CallbackID | undefined): void;
  getCallback(): object | undefined;
  setCallback(callback: object | undefined): void;
}

const owners = new WeakMap<object, ServiceReference>();
/** By service reference. */
const relays = new WeakMap<object, Relay>();

/** The service reference that a proxy belongs to. */
export function cast(proxy: object): ServiceReference {
  const reference = owners.get(proxy);
  if (reference === undefined) throw new TypeError("Only the proxy of a reference can be cast.");
  return reference;
}

/** A client's side of its conversations with one target. It has one at a time. */
class Dialogue implements Callable {
  readonly name: string;
  chosenId: string | undefined;
  private id: string | undefined;

  constructor(private readonly target: ProgramTarget) {
    this.name = target.name;
  }

  get current(): Conversation | undefined {
    const { id } = this;
    return id === undefined ? undefined : { getConversationID: () => id, end: () => this.end(id) };
  }

  call(operation: string, args: unknown[], headers?: Headers): Promise<unknown> {
    const id = (this.id ??= this.chosenId ?? randomId());
    if (this.target.conversation?.endingOperations.includes(operation)) this.id = undefined;
    return this.target.call(operation, args, { ...headers, conversation: id }).catch((error: unknown) => {
      const { code, conversationID } = error as { code?: unknown; conversationID?: unknown };
      // An untrusted component's ids arrive with a prefix.
      if (code === "CONVERSATION_ENDED" && String(conversationID).endsWith(id) && this.id === id)
        this.id = undefined;
      throw error;
    });
  }

  private async end(id: string): Promise<void> {
    if (this.id === id) this.id = undefined;
    // A target that is not reached, or whose binding cannot carry the end, lets the conversation expire.
    await this.target.call(END_CONVERSATION, [], { conversation: id }).catch(() => undefined);
  }
}

/** The prototype by which a service reference crosses as a handle to its proxy. */
const PASSABLE = {
  get [BY_REFERENCE](): Marked {
    return { kind: "service", target: (this as unknown as ServiceReference).getService() };
  },
};

const MAX_ID_LENGTH = 200;

export function serviceReference(
  target: ProgramTarget,
  interfaceName: string | undefined,
  client: Client,
): ServiceReference {
  const choice = new CallbackChoice(target, client);
  const addressed = target.callsBack ? { ...target, call: choice.call } : target;
  const dialogue = target.conversation && new Dialogue(addressed);
  const callable = dialogue ?? addressed;
  const proxy = referenceProxy(callable);
  const reference: ServiceReference = {
    getService: () => proxy,
    getBusinessInterface: () => interfaceName,
    isConversational: () => dialogue !== undefined,
    getConversation: () => dialogue?.current,
    getConversationID: () => dialogue?.chosenId,
    setConversationID(id: unknown) {
      if (dialogue === undefined)
        throw new Error(`${target.name} is not conversational, so it takes no conversation id.`);
      if (dialogue.current)
        throw new Error(`A conversation with ${target.name} is under way. End it before choosing an id.`);
      if (id !== undefined && (typeof id !== "string" || id.length > MAX_ID_LENGTH))
        throw new TypeError(`A conversation id is a string of at most ${MAX_ID_LENGTH} characters.`);
      dialogue.chosenId = id;
    },
    getCallbackID: () => choice.id,
    setCallbackID: (id) => choice.setId(id),
    getCallback: () => choice.callback,
    setCallback(given: unknown) {
      const callback = given ?? undefined;
      if (callback !== undefined && typeof callback !== "object")
        throw new TypeError("A callback is a service reference, or an object with the callback's methods.");
      choice.setCallback(callback, callback && relays.get(owners.get(callback) ?? callback));
    },
  };
  Object.setPrototypeOf(reference, PASSABLE);
  relays.set(reference, (operation, args, callbackID) => callable.call(operation, args, { callbackID }));
  owners.set(proxy, reference);
  return reference;
}
