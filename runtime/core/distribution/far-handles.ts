import { append } from "../util/collections.js";
import { FRAME } from "../wire/calls/frames.js";
import type { Invocation } from "../wire/calls/invocation.js";
import { Exportable } from "../wire/handles/exportable.js";
import type { Gateway } from "./gateway.js";
import type { LoanNotes } from "./loan-notes.js";
import { RESTART_ALLOWANCE_MS, type Manifest } from "./protocol.js";

/** Where a call on a far handle goes. */
export interface FarAddress {
  readonly node: string;
  readonly token: string;
  /** Its owner's. */
  readonly name: string;
}

class FarHandle extends Exportable {
  constructor(
    { kind, name, timeout, handles }: Manifest["handles"][number],
    private readonly forward: (call: Invocation) => void,
    private readonly onFree: () => void,
  ) {
    super(kind);
    this.standsFor = { name, timeout: timeout + RESTART_ALLOWANCE_MS, handles };
  }

  serve(call: Invocation): void {
    this.forward(call);
  }

  override free(): void {
    this.onFree();
  }
}

/** The handles that this node has had from others. Each passes its calls on as they are. */
export class FarHandles {
  private readonly held = new Map<string, FarHandle>();
  /** By node. Those that are freed together go in one note. */
  private readonly freed = new Map<string, string[]>();

  constructor(
    private readonly gateway: Gateway,
    private readonly notes: LoanNotes,
    private readonly forward: (address: FarAddress, call: Invocation) => void,
  ) {}

  /** Gives the values that stand for them. Release those once they have been passed on. Throws a refusal. */
  borrow({ node, handles }: Manifest): object[] {
    const borrowed = handles.map((entry) => {
      const { token, name } = entry;
      const serve = (call: Invocation) => this.forward({ node, token, name }, call);
      const far = new FarHandle(entry, serve, () => this.giveBack(node, token));
      this.held.set(token, far);
      return far;
    });
    try {
      return this.gateway.hold(borrowed);
    } catch (refusal) {
      for (const far of borrowed) far.free();
      throw refusal;
    }
  }

  /** Tells a lender which of its tokens lead to nothing here. */
  answer(node: string, tokens: readonly string[]): void {
    const unheld = tokens.filter((token) => !this.held.has(token));
    this.notes.send(node, FRAME.returned, unheld);
  }

  endAll(): void {
    for (const far of this.held.values()) far.withdraw?.();
    this.sendFreed();
  }

  private giveBack(node: string, token: string): void {
    if (!this.held.delete(token)) return;
    if (this.freed.size === 0) queueMicrotask(() => this.sendFreed());
    append(this.freed, node, token);
  }

  private sendFreed(): void {
    for (const [node, tokens] of this.freed) this.notes.send(node, FRAME.returned, tokens);
    this.freed.clear();
  }
}
