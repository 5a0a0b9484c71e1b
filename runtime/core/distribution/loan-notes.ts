import type { Msg } from "@nats-io/transport-node";
import { FRAME } from "../wire/calls/frames.js";
import type { Link } from "./link.js";
import { openNote, packNote } from "./parcels.js";
import { HEADER, isNodeId, isUnheard, type Subjects } from "./protocol.js";

const MOST_TOKENS = 500;
const BYTES_PER_TOKEN = 48;

export interface LoanListener {
  /** The node asks which of these this one no longer holds. */
  onLent(node: string, tokens: readonly string[]): void;
  /** Without `tokens`, the node has gone. */
  onReturned(node: string, tokens?: readonly string[]): void;
}

/** What two nodes tell each other about the handles between them. */
export class LoanNotes {
  constructor(
    private readonly node: string,
    private readonly link: Link,
    private readonly subjects: Subjects,
    private readonly listener: LoanListener,
  ) {
    link.subscribe(subjects.loans(node, "*"), (message) => this.receive(message));
  }

  /** How many tokens one note holds. */
  get capacity(): number {
    return Math.max(
      1,
      Math.min(MOST_TOKENS, Math.floor((this.link.maxPayload - 2 * HEADER) / BYTES_PER_TOKEN)),
    );
  }

  /** An empty list is sent too, as a sign of life. */
  send(to: string, kind: typeof FRAME.lent | typeof FRAME.returned, tokens: readonly string[]): void {
    const { node, subjects, capacity } = this;
    const reply = kind === FRAME.lent ? subjects.loans(node, to) : undefined;
    for (let start = 0; start === 0 || start < tokens.length; start += capacity)
      this.link.publish(
        subjects.loans(to, node),
        packNote(kind, tokens.slice(start, start + capacity)),
        reply,
      );
  }

  private receive(message: Msg): void {
    const from = message.subject.split(".").at(-1);
    if (!isNodeId(from)) return;
    const note = openNote(message.data);
    const tokens = note?.values.filter((value) => typeof value === "string") ?? [];
    if (isUnheard(message)) this.listener.onReturned(from);
    else if (note?.kind === FRAME.returned) this.listener.onReturned(from, tokens);
    else if (note?.kind === FRAME.lent) this.listener.onLent(from, tokens);
  }
}
