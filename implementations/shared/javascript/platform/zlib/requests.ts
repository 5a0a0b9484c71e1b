import { atMost, bytesOf, oneOf, settingOf } from "../arguments.js";
import type { Request, Requester } from "../contract.js";
import { KINDS, type Opened } from "./contract.js";
import { NativeStream, nodeZlib } from "./native-stream.js";

/** A sandbox's open streams. Together they hold no more than its memory limit. */
class Streams {
  /** The one that was used longest ago comes first. */
  private readonly open = new Map<unknown, NativeStream>();
  private lastId = 0;

  constructor(private readonly limit: number) {}

  add(stream: NativeStream): number {
    const id = ++this.lastId;
    this.open.set(id, stream);
    this.use(id, () => this.makeRoom(stream));
    return id;
  }

  /** A stream that fails is closed, and so is never run again. */
  use<Result>(id: unknown, work: (stream: NativeStream) => Result): Result {
    const stream = this.open.get(id);
    if (!stream)
      throw new RangeError(
        "This zlib stream is closed. A sandbox's open streams must fit in its memory limit, so end or destroy each one that you are done with.",
      );
    this.open.delete(id);
    this.open.set(id, stream);
    try {
      return work(stream);
    } catch (error) {
      this.close(id);
      throw error;
    }
  }

  /** Programs abandon streams without a word, so the idlest make way. */
  makeRoom(needy: NativeStream): void {
    atMost(needy.memory, this.limit, "bytes of memory for a zlib stream, which is its memory limit");
    let total = 0;
    for (const [id, stream] of [...this.open].reverse())
      if ((total += stream.memory) > this.limit) this.close(id);
  }

  close(id: unknown): void {
    this.open.get(id)?.close();
    this.open.delete(id);
  }
}

const bySandbox = new WeakMap<Requester, Streams>();

function streamsOf(requester: Requester): Streams {
  const streams = bySandbox.get(requester) ?? new Streams(requester.limits.memory);
  bySandbox.set(requester, streams);
  return streams;
}

/** The others tell of the host's version. */
const isShown = (name: string) => !/^(ZSTD|ZLIB_VERNUM)/.test(name);

export const requests: Record<string, Request> = {
  "zlib.constants": () =>
    Object.fromEntries(Object.entries(nodeZlib().constants).filter(([name]) => isShown(name))),
  "zlib.crc32": (_, data, start) =>
    nodeZlib().crc32(typeof data === "string" ? data : bytesOf(data), settingOf(start) as number),
  "zlib.open": (requester, kind, options): Opened => [
    streamsOf(requester).add(new NativeStream(oneOf(kind, KINDS), options)),
    // The guest holds the output twice as it joins the pieces.
    Math.floor(requester.limits.memory / 3),
  ],
  /** Without `input`, it goes on with the last. */
  "zlib.step"(requester, id, room, input, flush) {
    const streams = streamsOf(requester);
    return streams.use(id, (stream) => {
      if (input !== undefined) {
        stream.feed(typeof input === "string" ? Buffer.from(input) : bytesOf(input), flush);
        streams.makeRoom(stream);
      }
      return stream.step(room);
    });
  },
  "zlib.close": (requester, id) => streamsOf(requester).close(id),
};
