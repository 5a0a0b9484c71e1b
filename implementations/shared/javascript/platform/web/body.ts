// The body of a Request or a Response. A body that is only made and read loads no streams.
import { ask, load } from "../kit.js";
import { kindOf, toText } from "../objects.js";
import type * as Blobs from "./blob.guest.js";
import { concat, decode, encode, streamOf, viewOf, withoutMark, type Bytes } from "./bytes.js";
import type * as Forms from "./form-data.guest.js";
import { addAttributes, isReference } from "./idl.js";
import type * as Streams from "./streams.guest.js";

interface MediaType {
  readonly text: string;
  readonly essence: string;
  readonly boundary: string | null;
}

const URL_ENCODED = "application/x-www-form-urlencoded";

const forms = () => load("web/form-data") as typeof Forms;
const contentOf = (blob: unknown) => (load("web/blob") as typeof Blobs).contentOf(blob);

export class Body {
  /** Bytes, which nothing changes, until somebody asks for the stream. */
  #content: Bytes | ReadableStream<unknown>;
  #wasTaken = false;

  /** `isStreamed` is for a body that was given as a stream, and so cannot be sent twice. */
  constructor(
    content: Bytes | ReadableStream<unknown>,
    readonly isStreamed = !(content instanceof Uint8Array),
  ) {
    this.#content = content;
  }

  get stream(): ReadableStream<unknown> {
    if (!(this.#content instanceof Uint8Array)) return this.#content;
    this.#content = streamOf(this.#content);
    if (this.#wasTaken) void this.#content.getReader().cancel();
    return this.#content;
  }

  get isUsed(): boolean {
    if (this.#wasTaken || this.#content instanceof Uint8Array) return this.#wasTaken;
    return (load("web/streams") as typeof Streams).isDisturbed(this.#content);
  }

  get isUsable(): boolean {
    return !this.isUsed && (this.#content instanceof Uint8Array || !this.#content.locked);
  }

  clone(): Body {
    this.#checkUsable();
    if (this.#content instanceof Uint8Array) return new Body(this.#content);
    const [kept, given] = this.#content.tee();
    this.#content = kept;
    return new Body(given, this.isStreamed);
  }

  /** Moves the content to a new body. */
  take(): Body {
    this.#checkUsable();
    this.#wasTaken = true;
    const content = this.#content;
    return new Body(
      content instanceof Uint8Array ? content : content.pipeThrough(new TransformStream()),
      this.isStreamed,
    );
  }

  async read(): Promise<Bytes> {
    this.#checkUsable();
    this.#wasTaken = true;
    if (this.#content instanceof Uint8Array) return this.#content.slice();
    const reader = this.#content.getReader();
    const chunks = [];
    for (let next; !(next = await reader.read()).done;) {
      if (!(next.value instanceof Uint8Array)) throw new TypeError("Received non-Uint8Array chunk");
      chunks.push(next.value);
    }
    return concat(chunks);
  }

  #checkUsable(): void {
    if (!this.isUsable) throw new TypeError("Body is unusable: Body has already been read");
  }
}

/** Node also takes an async iterable of texts and bytes, such as one of its own streams. */
function streamFrom(source: AsyncIterable<unknown>): ReadableStream {
  const iterator = source[Symbol.asyncIterator]();
  return new ReadableStream({
    type: "bytes",
    async pull(controller) {
      for (let next; !(next = await iterator.next()).done;) {
        const chunk = next.value;
        const bytes = typeof chunk === "string" ? encode(chunk) : new Uint8Array(chunk as Uint8Array);
        if (bytes.length === 0) continue;
        controller.enqueue(bytes);
        return;
      }
      controller.close();
      controller.byobRequest?.respond(0);
    },
    async cancel() {
      await iterator.return?.();
    },
  });
}

function extract(init: unknown): [content: Bytes | ReadableStream<unknown>, type?: string] {
  const kind = kindOf(init);
  const view = viewOf(init);
  if (view) return [view.slice()];
  if (kind === "ReadableStream" && init instanceof ReadableStream) return [init];
  if (kind === "Blob" || kind === "File") return [contentOf(init), (init as Blob).type];
  if (kind === "URLSearchParams") return [encode(toText(init)), `${URL_ENCODED};charset=UTF-8`];
  if (kind === "FormData") {
    const { blob, type } = forms().encodeMultipart(init as FormData);
    return [contentOf(blob), type];
  }
  if (isReference(init) && typeof init[Symbol.asyncIterator] === "function")
    return [streamFrom(init as unknown as AsyncIterable<unknown>)];
  return [encode(toText(init)), "text/plain;charset=UTF-8"];
}

/** Also gives the headers the content's type, if they have none. */
export function toBody(init: unknown, headers: Headers): Body {
  const [content, type] = extract(init);
  const body = new Body(content);
  if (!body.isUsable) throw new TypeError("Response body object should not be disturbed or locked");
  if (type && !headers.has("content-type")) headers.set("content-type", type);
  return body;
}

/** Of several, the last counts. */
function mediaTypeOf(headers: Headers): MediaType | undefined {
  const values = headers.get("content-type")?.match(/(?:"(?:\\.|[^"\\])*"?|[^,"])+/g) ?? [];
  const types = values.map((value) => ask("mime.parse", value) as MediaType | null);
  return types.findLast((type) => type && type.essence !== "*/*") ?? undefined;
}

function toForm(bytes: Bytes, headers: Headers): FormData {
  const type = mediaTypeOf(headers);
  if (type?.essence === "multipart/form-data") return forms().decodeMultipart(bytes, type.boundary);
  if (type?.essence !== URL_ENCODED)
    throw new TypeError(`Content-Type was not one of "multipart/form-data" or "${URL_ENCODED}".`);
  const form = new FormData();
  for (const [name, value] of new URLSearchParams(decode(bytes))) form.append(name, value);
  return form;
}

const READERS: Record<string, (bytes: Bytes, headers: Headers) => unknown> = {
  arrayBuffer: (bytes) => bytes.buffer,
  blob: (bytes, headers) => new Blob([bytes], { type: mediaTypeOf(headers)?.text }),
  bytes: (bytes) => bytes,
  formData: toForm,
  json: (bytes): unknown => JSON.parse(withoutMark(decode(bytes))),
  text: (bytes) => withoutMark(decode(bytes)),
};

export interface Message {
  readonly headers: Headers;
  readonly body: Body | null;
}

/** Adds `body`, `bodyUsed` and the methods that read a body. */
export function addBody<Owner extends object>(
  Class: { prototype: Owner },
  messageOf: (owner: Owner) => Message,
): void {
  addAttributes(Class, ["body"], (owner) => ({ body: messageOf(owner).body?.stream ?? null }));
  addAttributes(Class, ["bodyUsed"], (owner) => ({ bodyUsed: messageOf(owner).body?.isUsed ?? false }));
  for (const [name, convert] of Object.entries(READERS)) {
    Object.assign(Class.prototype, {
      async [name](this: Owner) {
        const { body, headers } = messageOf(this);
        return convert(body ? await body.read() : new Uint8Array(0), headers);
      },
    });
  }
}
