import { headersOf } from "../../../../../runtime/internal/guest.js";
import type { ProgramCall, ProgramHost } from "../../../javascript/program.js";
import type { Lifetime } from "../../model.js";
import { KeyedInstances } from "./keyed-instances.js";
import type { ContainerMaker, ScopeContainer } from "./scope-container.js";

const HOUR_MS = 3_600_000;
const MAX_REMEMBERED = 10_000;

/** One instance for each conversation. */
export class ConversationScope implements ScopeContainer {
  private readonly instances: KeyedInstances<string | undefined>;
  /** The latest of those that ended without their client's knowing. */
  private readonly lost = new Set<string | undefined>();

  constructor(
    make: ContainerMaker,
    private readonly host: ProgramHost,
    { maxAge, maxIdleTime = HOUR_MS }: Lifetime,
  ) {
    this.instances = new KeyedInstances(make, { maxAge, maxIdleTime }, (id) => this.remember(id));
  }

  invoke(call: ProgramCall): unknown {
    const { conversation: id, endsConversation = false, returnTo } = headersOf(call) ?? {};
    // A call that belongs to no conversation is one by itself.
    if (id === undefined) return this.instances.invoke(id, call, true);
    this.instances.expireOverdue(id);
    // A callback continues a conversation, and never starts one.
    const isCallback = returnTo !== undefined;
    if (!this.instances.has(id) && (isCallback || this.lost.has(id))) throw this.host.conversationEnded(id);
    return this.instances.invoke(id, call, endsConversation);
  }

  endConversation({ headers, isByProvider }: ProgramCall): unknown {
    const id = headers?.conversation;
    if (isByProvider && this.instances.has(id)) this.remember(id);
    return this.instances.end(id);
  }

  stop(): Promise<void> {
    return this.instances.stop();
  }

  private remember(id: string | undefined): void {
    this.lost.add(id);
    if (this.lost.size > MAX_REMEMBERED) this.lost.delete(this.lost.values().next().value);
  }
}
