import { toText } from "../objects.js";
import { expose, wrongType } from "./idl.js";

const ENDS_IN_HALF_A_PAIR = /[\ud800-\udbff]$/;

export class TextEncoderStream {
  readonly #stream: TransformStream<unknown, Uint8Array>;

  constructor() {
    const encoder = new TextEncoder();
    let rest = "";
    this.#stream = new TransformStream({
      transform(chunk, controller) {
        const text = rest + toText(chunk);
        rest = ENDS_IN_HALF_A_PAIR.test(text.slice(-1)) ? text.slice(-1) : "";
        if (text !== rest) controller.enqueue(encoder.encode(text.slice(0, text.length - rest.length)));
      },
      flush(controller) {
        if (rest) controller.enqueue(encoder.encode(rest));
      },
    });
  }

  get encoding(): string {
    return "utf-8";
  }
  get readable(): ReadableStream {
    return this.#stream.readable;
  }
  get writable(): WritableStream {
    return this.#stream.writable;
  }
}

export class TextDecoderStream {
  readonly #decoder: TextDecoder;
  readonly #stream: TransformStream<BufferSource | undefined, string>;

  constructor(label?: string, options?: TextDecoderOptions) {
    const decoder = (this.#decoder = new TextDecoder(label, options));
    this.#stream = new TransformStream({
      transform(chunk, controller) {
        if (chunk === undefined) throw wrongType("chunk", "an ArrayBuffer or a view of one");
        const text = decoder.decode(chunk, { stream: true });
        if (text) controller.enqueue(text);
      },
      flush(controller) {
        const text = decoder.decode();
        if (text) controller.enqueue(text);
      },
    });
  }

  get encoding(): string {
    return this.#decoder.encoding;
  }
  get fatal(): boolean {
    return this.#decoder.fatal;
  }
  get ignoreBOM(): boolean {
    return this.#decoder.ignoreBOM;
  }
  get readable(): ReadableStream {
    return this.#stream.readable;
  }
  get writable(): WritableStream {
    return this.#stream.writable;
  }
}

expose({ TextEncoderStream, TextDecoderStream });
