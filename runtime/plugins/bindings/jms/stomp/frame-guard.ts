/** Marks a frame whose body was over the limit, and was left out. No JMS property can have this name. */
export const OVERSIZE = "pienza-oversize";

/** The client library trims headers, and misreads an escaped backslash before c, n or r. `decodeURIComponent` undoes this. */
const protect = (head: string) =>
  head.replace(/\\\\|%|[^\S\r\n]/g, (found) => encodeURIComponent(found.charAt(0)));

const LF = 10;
const CR = 13;
const MAX_HEAD = 2 ** 22;
const END = Buffer.of(0);

/** Cuts a stream into whole frames. The client library keeps a body of any size, so it must not see one too large. */
export class FrameGuard {
  private unread: Buffer = Buffer.alloc(0);
  /** Set while a body is being read. It ends with its last header's line. */
  private head: Buffer | undefined;
  private length: number | undefined;
  private parts: Buffer[] = [];
  private size = 0;

  constructor(private readonly limit: number) {}

  /** Gives the frames that `chunk` completes. Throws if the stream is no STOMP. */
  push(chunk: Buffer): Buffer[] {
    this.unread = this.unread.length === 0 ? chunk : Buffer.concat([this.unread, chunk]);
    const frames: Buffer[] = [];
    while ((this.head ??= this.takeHead()) && this.takeBody()) {
      const rest = this.size > this.limit ? [Buffer.from(`${OVERSIZE}:${this.size}\n\n`)] : [Buffer.of(LF)];
      frames.push(Buffer.concat([this.rewritten(this.head), ...rest, ...this.parts, END]));
      this.head = undefined;
      this.parts = [];
      this.size = 0;
    }
    return frames;
  }

  private rewritten(head: Buffer): Buffer {
    const text = protect(head.toString());
    const isWhole = this.size <= this.limit;
    return Buffer.from(isWhole ? text : text.replace(/\ncontent-length:\d+/g, "\ncontent-length:0"));
  }

  private takeHead(): Buffer | undefined {
    const start = this.unread.findIndex((byte) => byte !== LF && byte !== CR);
    this.unread = this.unread.subarray(start < 0 ? this.unread.length : start);
    const end = this.unread.indexOf("\n\n");
    if (end < 0) {
      if (this.unread.length > MAX_HEAD) throw new Error("A frame's headers are over 4 MiB.");
      return undefined;
    }
    const head = this.unread.subarray(0, end + 1);
    const length = /\ncontent-length:(\d+)/.exec(head.toString("latin1"))?.[1];
    this.length = length === undefined ? undefined : Number(length);
    this.unread = this.unread.subarray(end + 2);
    return head;
  }

  /** Whether the body is now complete. */
  private takeBody(): boolean {
    const { unread, length } = this;
    const end = length === undefined ? unread.indexOf(0) : length - this.size;
    const isComplete = end >= 0 && end < unread.length;
    const part = isComplete ? unread.subarray(0, end) : unread;
    this.size += part.length;
    if (this.size > this.limit) this.parts = [];
    else this.parts.push(part);
    this.unread = unread.subarray(isComplete ? end + 1 : unread.length);
    return isComplete;
  }
}
