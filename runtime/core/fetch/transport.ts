import { SIZE } from "../limits/quantity.js";
import { Refusal } from "./failures.js";
import type { HeaderList } from "./protocol.js";
import type { Hop } from "./request.js";

export type Chunks = AsyncIterableIterator<Uint8Array>;

export interface Reply {
  readonly status: number;
  readonly statusText: string;
  /** Their names are in lower case. */
  readonly headers: HeaderList;
  /** Decompressed. Nothing is read until it is asked for. */
  readonly body: Chunks;
  /** Frees what an unread body holds. */
  discard(): void;
}

/** Gets the answer to one request, if the grant allows it. It follows no redirect. */
export interface Transport {
  /** The signal ends the request, and also the reading of its body. */
  send(hop: Hop, signal: AbortSignal): Promise<Reply>;
  close?(): void;
}

/** Throws a Refusal once the chunks add up to more than `messageSize`. */
export async function* limited(chunks: AsyncIterable<Uint8Array>, messageSize: number): Chunks {
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > messageSize) {
      throw new Refusal(
        `the response's body is over ${SIZE.format(messageSize)}. Ask for less, or have the host raise limits.messageSize.`,
      );
    }
    yield chunk;
  }
}
