import type { MessageLimits } from "../../../runtime/spi.js";
import type { ScriptHost } from "../../shared/sandbox/script-host.js";
import { MarshalReader, type HandleSource } from "./values/marshal-reader.js";
import { pickle, type Admit } from "./values/pickle-writer.js";

/** A finalizer may make a call between a write and the read of its reply. A guest may also never read. */
const MAX_UNREAD_MESSAGES = 4;

/** The messages between the host and one interpreter, and the handles in them. */
export class Messages {
  private readonly unread: Buffer[] = [];
  private readonly admitted: number[] = [];
  private isAsync = false;
  /** The handles in outcomes that have yet to be sent, and whether the guest has dropped each since. */
  private readonly pinned = new Map<unknown, boolean>();
  private readonly pinning: HandleSource;

  constructor(private readonly host: ScriptHost) {
    const { handles } = host;
    this.pinning = {
      offer: (kind, id) => handles.offer(kind, id),
      passOn: (id) => {
        const handle = handles.passOn(id);
        this.pinned.set(id, this.pinned.get(id) ?? false);
        return handle;
      },
    };
  }

  /** With `isAsync`, the guest is to await the handles and streams in it. Throws BAD_VALUE. */
  write(header: readonly unknown[], value: unknown, root: string, isAsync = false): Buffer {
    const { admitted, host } = this;
    this.isAsync = isAsync;
    try {
      return pickle(header, value, root, host.describeError, this.admit);
    } catch (refusal) {
      for (const id of admitted) host.handles.release(id);
      throw refusal;
    } finally {
      if (admitted.length > 0) admitted.length = 0;
    }
  }

  /** Leaves a message for the guest to read, and gives its length. */
  post(message: Buffer): number {
    if (this.unread.push(message) > MAX_UNREAD_MESSAGES) this.unread.shift();
    return message.length;
  }

  receive(memory: Buffer, start: number, end: number): number {
    const message = this.unread.pop();
    if (message?.length !== end - start) return 0;
    memory.set(message, start);
    return message.length;
  }

  reader(
    limits: MessageLimits,
    memory: Buffer,
    start: number,
    end: number,
    isTagged: boolean,
  ): MarshalReader {
    return new MarshalReader(limits, memory, start, end, isTagged, this.host.errorValue, this.host.handles);
  }

  /** The guest drops a result before it returns, and so before that is sent. Call `unpin` afterwards. */
  outcomeReader(memory: Buffer, start: number, end: number, isTagged: boolean): MarshalReader {
    const { environment, errorValue } = this.host;
    return new MarshalReader(environment.limits, memory, start, end, isTagged, errorValue, this.pinning);
  }

  release(id: number): void {
    if (this.pinned.has(id)) this.pinned.set(id, true);
    else this.host.handles.release(id);
  }

  unpin(): void {
    if (this.pinned.size === 0) return;
    for (const [id, isDropped] of this.pinned) if (isDropped) this.host.handles.release(id);
    this.pinned.clear();
  }

  private readonly admit: Admit = (value) => {
    const held = this.host.handles.admit(value);
    if (held) this.admitted.push(held.id);
    return held && { ...held, isAsync: this.isAsync };
  };
}
