import { cached, handleOf } from "../../../runtime/internal/engines.js";
import type { Call } from "../../../runtime/spi.js";
import type { GuestExports, GuestHandles } from "../../shared/sandbox/guest-handles.js";
import type { ScriptHost } from "../../shared/sandbox/script-host.js";
import { unfitFromRuby } from "./errors.js";
import { MalformedMessage } from "./marshal/cursor.js";
import { readItems, type Makers } from "./marshal/reader.js";
import { refusalFinder } from "./marshal/unfit.js";
import { writeMessage } from "./marshal/writer.js";
import * as protocol from "./protocol.js";

const ID_SIZE = 4;
const MOST_RELEASED = 1024;

/** What takes Ruby's answer. */
export type Outcome = Pick<Call, "resolve" | "reject"> & Partial<Pick<Call, "operation">>;

/** Has Ruby serve one message. */
type Run = (kind: number, subject: unknown, args: unknown[], outcome: Outcome) => void;

/** The host's side of guest/lib/pienza/passing.rb. */
export class RubyHandles implements GuestExports {
  private readonly table: GuestHandles;
  /** The stream that Ruby was last entered to produce. */
  private producing: number | undefined;
  /** The handles that are new to Ruby in the message that is being written. */
  private admitted: number[] = [];
  /** Those of a message that was refused, for the next one. */
  private freed: number[] | undefined;
  /** By stream, the handles in items that may not have been sent yet. A release must not overtake them. */
  private readonly unsent = new Map<number, Set<unknown>>();
  private readonly releasedEarly = new Set<unknown>();

  constructor(
    private readonly host: ScriptHost,
    private readonly run: Run,
  ) {
    this.table = host.handles;
    this.table.exports = this;
  }

  invoke(id: number, call: Call): void {
    this.run(protocol.INVOKE_EXPORT, [id, call.operation.toWellFormed()], call.args, call);
  }

  produce(id: number): void {
    const { table, producing: outer } = this;
    this.onSent(id);
    this.producing = id;
    try {
      this.run(protocol.PRODUCE, id, [table.roomOf(id)], {
        resolve(isOver) {
          if (isOver === true) table.finish(id);
        },
        reject: (error) => table.fail(id, error),
      });
    } finally {
      this.producing = outer;
    }
  }

  close(id: number, call: Call, isBusy: boolean): void {
    // A producer that waits is told with its reply, and cleans up then.
    if (isBusy) call.resolve(undefined);
    else this.run(protocol.CLOSE, id, [], call);
  }

  /** Marshals a message, with the exports that Ruby may forget. Undefined if some part of it is unfit for Ruby. */
  write(parts: unknown[]): Uint8Array | undefined {
    const freed = this.freed ?? this.table.takeFreed();
    if (freed) {
      parts.push(freed);
      for (const id of freed) this.onSent(id);
    }
    const message = writeMessage(parts, this.host.describeError, this.describe);
    this.freed = message ? undefined : freed;
    if (message === undefined) this.releaseAdmitted();
    else if (this.admitted.length > 0) this.admitted = [];
    return message;
  }

  /** Releases the handles in the arguments of a call that never reaches Ruby. */
  discard(args: unknown[]): void {
    writeMessage(args, this.host.describeError, this.describe);
    this.releaseAdmitted();
  }

  readonly make = (kind: unknown, id: unknown): object =>
    kind === "held" ? this.table.passOn(id) : this.table.offer(kind, id);

  /** Takes a list of items, and gives how many more Ruby may make. */
  emit(bytes: Buffer, makers: Makers, isMidway: boolean): number {
    const { table, producing: stream } = this;
    if (stream === undefined) throw new MalformedMessage();
    const items = readItems(bytes, {
      ...makers,
      handle: (kind, id) => {
        const handle = this.make(kind, id);
        if (kind === "held") cached(this.unsent, stream, () => new Set()).add(id);
        return handle;
      },
    });
    const copy: Parameters<GuestHandles["emit"]>[1] = (limits) => {
      const { value, size, hasUnfit } = items.next(limits);
      const refusal = hasUnfit ? refusalFinder(limits, unfitFromRuby)(value, "item") : undefined;
      if (refusal) throw refusal;
      return [value, size];
    };
    for (let left = items.count; left > 0; left--)
      if (!table.emit(stream, copy, isMidway || left > 1)) return 0;
    return table.roomOf(stream);
  }

  release(ids: Buffer): void {
    if (ids.length > MOST_RELEASED * ID_SIZE) throw new MalformedMessage();
    const waiting =
      this.unsent.size > 0 ? new Set([...this.unsent.values()].flatMap((each) => [...each])) : undefined;
    for (let offset = 0; offset + ID_SIZE <= ids.length; offset += ID_SIZE) {
      const id = ids.readUInt32LE(offset);
      if (waiting?.has(id)) this.releasedEarly.add(id);
      else this.table.release(id);
    }
  }

  private releaseAdmitted(): void {
    for (const id of this.admitted.splice(0)) this.table.release(id);
  }

  private onSent(stream: number): void {
    const ids = this.unsent.get(stream);
    if (ids === undefined) return;
    this.unsent.delete(stream);
    const others = [...this.unsent.values()];
    for (const id of ids)
      if (!others.some((each) => each.has(id)) && this.releasedEarly.delete(id)) this.table.release(id);
  }

  /** Ruby needs both limits, to collect the handles that it has dropped before either is reached. */
  private readonly describe = (value: unknown): string | undefined => {
    const held = this.table.admit(value);
    if (held === undefined) return undefined;
    this.admitted.push(held.id);
    const own = this.host.environment.limits.handles;
    const least = Math.min(own, handleOf(value)?.address.limits.handles ?? own);
    return [held.id, held.kind, own, least, held.name].join(" ");
  };
}
