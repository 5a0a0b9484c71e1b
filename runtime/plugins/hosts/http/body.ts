import type { IncomingMessage } from "node:http";
import { MiB, type Limits } from "../../../spi.js";
import { decodeBody } from "../../shared/http/charset.js";
import { overloaded, Refusal } from "../../shared/http/refusal.js";
import { patienceOf } from "../../shared/http/settings.js";

/** After its first pause's worth of time, a body must average this many bytes a millisecond. */
const SLOWEST_RATE = 16;
const LEAST_BUFFER_SPACE = 256 * MiB;

/** Reads the bodies of one host, which share a bounded space while they arrive. */
export class BodyReader {
  private space: number;

  constructor(private readonly limits: Limits) {
    this.space = Math.max(LEAST_BUFFER_SPACE, limits.messageSize);
  }

  /** `parsed` is what a body parser made of it, if one has read it. */
  read(request: IncomingMessage, parsed: unknown): Promise<string> {
    return new Promise((resolve, reject) => {
      const { "content-length": length, "content-encoding": encoding = "identity" } = request.headers;
      if (Number(length) > this.limits.messageSize) throw this.tooLarge();
      if (request.readableEnded) resolve(this.recover(request, parsed));
      else if (request.destroyed) throw cutShort();
      else if (encoding.toLowerCase() === "identity") this.receive(request, resolve, reject);
      else throw new Refusal(415, "A compressed body is not supported. Send it as it is.");
    });
  }

  private receive(
    request: IncomingMessage,
    resolve: (text: string) => void,
    reject: (error: unknown) => void,
  ) {
    const patience = patienceOf(this.limits);
    const startedAt = performance.now();
    const chunks: Buffer[] = [];
    let size = 0;
    const stop = (refusal?: Refusal) => {
      clearTimeout(timer);
      this.space += size;
      request.off("data", onData).off("end", onEnd).off("close", onClose);
      if (refusal) reject(refusal);
    };
    const onData = (chunk: Buffer) => {
      size += chunk.length;
      this.space -= chunk.length;
      if (size > this.limits.messageSize) stop(this.tooLarge());
      else if (this.space < 0) stop(overloaded());
      else if (chunks.push(chunk) === 1) return;
      else if (performance.now() - startedAt > patience + size / SLOWEST_RATE) stop(tooSlow());
      else timer.refresh();
    };
    const onEnd = () => {
      stop();
      try {
        const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
        resolve(decodeBody(bytes, request.headers["content-type"]));
      } catch (error) {
        reject(error);
      }
    };
    const onClose = () => stop(cutShort());
    const timer = setTimeout(() => stop(tooSlow()), patience);
    request.on("data", onData).on("end", onEnd).on("close", onClose);
  }

  private recover(request: IncomingMessage, parsed: unknown): string {
    if (parsed === undefined)
      throw new Refusal(500, "Something read the body before the handler, and left no request.body.");
    const text = Buffer.isBuffer(parsed)
      ? decodeBody(parsed, request.headers["content-type"])
      : typeof parsed === "string"
        ? parsed
        : asJsonAgain(parsed);
    if (Buffer.byteLength(text) > this.limits.messageSize) throw this.tooLarge();
    return text;
  }

  private tooLarge(): Refusal {
    return new Refusal(413, `The body is over the limit of ${this.limits.messageSize} bytes.`);
  }
}

const tooSlow = () => new Refusal(408, "The body was sent too slowly.");
const cutShort = () => new Refusal(400, "The body was cut short.");

/** From 1e21 on, a number is written with an exponent, and so is never taken for an exact integer. */
const mayBeRounded = (value: unknown) =>
  Number.isInteger(value) && !Number.isSafeInteger(value) && Math.abs(value as number) < 1e21;

function asJsonAgain(parsed: unknown): string {
  try {
    return JSON.stringify(parsed, (_, value: unknown) => {
      if (!mayBeRounded(value)) return value;
      throw new Refusal(400, "This server's body parser rounds integers beyond 2^53. Send them as strings.");
    });
  } catch (error) {
    throw error instanceof RangeError ? new Refusal(400, "The body is nested too deeply.") : error;
  }
}
