import { pipeline, type Transform } from "node:stream";
import zlib from "node:zlib";
import { Refusal } from "./failures.js";
import { limited, type Chunks } from "./transport.js";
import { Turns } from "./turns.js";

const MOST_CODINGS = 5;
/** Each may hold a window of 16 MiB. */
const MOST_BROTLI_BODIES = 4;

// As in browsers and in Node, a body may lack the end of its compressed stream.
const ZLIB = { finishFlush: zlib.constants.Z_SYNC_FLUSH, chunkSize: 65_536 };
const BROTLI = { ...ZLIB, finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH };

type Decoder = (firstByte: number) => Transform;

const DECODERS = new Map<string, Decoder>([
  ["gzip", () => zlib.createGunzip(ZLIB)],
  ["x-gzip", () => zlib.createGunzip(ZLIB)],
  // Some servers leave out zlib's header.
  ["deflate", (first) => ((first & 0x0f) === 8 ? zlib.createInflate(ZLIB) : zlib.createInflateRaw(ZLIB))],
  ["br", () => zlib.createBrotliDecompress(BROTLI)],
]);

async function* decoded(chunks: Chunks, decoder: Decoder): Chunks {
  const first = await chunks.next();
  if (first.done) return;
  const whole = async function* () {
    yield first.value;
    yield* chunks;
  };
  // An error also destroys the last stream, and so reaches whoever reads it.
  yield* pipeline(whole, decoder(first.value[0] ?? 0), () => undefined) as AsyncIterable<Buffer>;
}

/** Undoes the Content-Encoding of one contribution's responses. */
export class Decompressor {
  private readonly brotliTurns = new Turns(MOST_BROTLI_BODIES);

  constructor(private readonly messageSize: number) {}

  /** As in Node, a body with an unknown coding is given as it came. `signal` aborts when the request is over. */
  async *read(body: Chunks, contentEncoding: string, signal: AbortSignal): Chunks {
    const codings = contentEncoding
      .toLowerCase()
      .split(",")
      .map((coding) => coding.trim());
    const decoders = codings.flatMap((coding) => DECODERS.get(coding) ?? []);
    if (decoders.length < codings.length) {
      yield* body;
      return;
    }
    if (codings.length > MOST_CODINGS || codings.indexOf("br") !== codings.lastIndexOf("br"))
      throw new Refusal("the response is compressed too many times over.");
    if (codings.includes("br")) {
      const endTurn = await this.brotliTurns.take(signal);
      if (signal.aborted) endTurn();
      else signal.addEventListener("abort", endTurn);
    }
    // What each decoder takes in is limited too, or a body could be worked on for ever and yield nothing.
    yield* decoders.reduceRight(
      (chunks, decoder) => decoded(limited(chunks, this.messageSize), decoder),
      body,
    );
  }
}
