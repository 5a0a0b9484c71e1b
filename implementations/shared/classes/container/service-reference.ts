import { END_CONVERSATION } from "../../../../runtime/internal/guest.js";
import type { ProgramTarget } from "../../javascript/program.js";
import { randomId } from "./random-id.js";
import { referenceProxy, type Callable } from "./reference-proxy.js";

export interface Conversation {
  getConversationID(): string;
  end(): Promise<void>;
}

/** Made of functions, so that it is refused as an argument rather than copied as an empty object. */
export interface ServiceReference {
  getService(): object;
  getBusinessInterface(): string | undefined;
  isConversational(): boolean;
  getConversation(): Conversation | undefined;
  getConversationID(): string | undefined;
  setConversationID(id: string | undefined): void;
}

const owners = new WeakMap<object, ServiceReference>();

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

  call(operation: string, args: unknown[]): Promise<unknown> {
    const id = (this.id ??= this.chosenId ?? randomId());
    if (this.target.conversation?.endingOperations.includes(operation)) this.id = undefined;
    return this.target.call(operation, args, { conversation: id }).catch((error: unknown) => {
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

const MAX_ID_LENGTH = 200;

export function serviceReference(target: ProgramTarget, interfaceName: string | undefined): ServiceReference {
  const dialogue = target.conversation && new Dialogue(target);
  const proxy = referenceProxy(dialogue ?? target);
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
  };
  owners.set(proxy, reference);
  return reference;
}
