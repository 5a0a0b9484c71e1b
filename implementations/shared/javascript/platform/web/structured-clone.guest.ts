import { realm } from "../kit.js";
import { define, isObject, kindOf, toText } from "../objects.js";
import { isIterable, need, toDictionary, wrongType } from "./idl.js";

type ViewClass = new (buffer: unknown, offset: number, length: number) => object;
/** What stands for an object in the clone, and what then takes its content from the original. */
export type Transfer = [successor: object, finish: () => void];

/** A method of ports, which gives a `Transfer` unless the port is closed. */
export const TRANSFER = Symbol();

const BOXES = [Boolean, Number, String, BigInt];
const STANDARD_ERROR = /^(Type|Range|Syntax|Reference|Eval|URI)Error$/;
/** Objects whose state is hidden, so that a copy of their fields would be empty. */
const UNCLONEABLE =
  /^(Weak(Map|Set|Ref)|FinalizationRegistry|Promise|Symbol|Arguments|(Async)?Generator|.* Iterator|Iterator Helper|Intl\..*|URL(SearchParams|Pattern)?|Headers|Request|Response|FormData|MessageEvent)$/;
const ONLY_TRANSFERRED = /^(MessagePort|(Readable|Writable|Transform)Stream)$/;

const refusal = (message: string) => new DOMException(message, "DataCloneError");

/** It asks the kind first, so that no class is loaded only to find that the value is not of it. */
const is = (value: object, kind: string) =>
  kindOf(value) === kind && value instanceof (realm[kind] as typeof Object);

function copyBuffer(buffer: ArrayBuffer): ArrayBuffer {
  if (buffer.detached) throw refusal("An ArrayBuffer is detached and could not be cloned.");
  const { byteLength, maxByteLength, resizable } = buffer;
  const copy = new ArrayBuffer(byteLength, resizable ? { maxByteLength } : undefined);
  new Uint8Array(copy).set(new Uint8Array(buffer));
  return copy;
}

function copyError(error: Error): Error {
  const Class = STANDARD_ERROR.test(error.name) ? (realm[error.name] as ErrorConstructor) : Error;
  const copy = is(error, "DOMException")
    ? new DOMException(error.message, error.name)
    : new Class(Object.hasOwn(error, "message") ? toText(error.message) : undefined);
  define(copy, "stack", error.stack, false);
  return copy;
}

function streamTransfer(stream: ReadableStream | WritableStream): Transfer {
  if (stream.locked) throw refusal("A locked stream cannot be transferred.");
  const { readable, writable } = new TransformStream({
    transform: (chunk, controller) => controller.enqueue(structuredClone(chunk)),
  });
  // A pipe's failure shows in the streams at its ends.
  const pipe = (from: ReadableStream, to: WritableStream) => () =>
    void from.pipeTo(to).catch(() => undefined);
  return stream instanceof ReadableStream
    ? [readable, pipe(stream, writable)]
    : [writable, pipe(readable, stream)];
}

function transferOf(value: unknown): Transfer {
  if (value instanceof ArrayBuffer) return [copyBuffer(value), () => void value.transfer(0)];
  if (!isObject(value)) throw wrongType("transfer", "a sequence of objects");
  if (is(value, "ReadableStream") || is(value, "WritableStream")) return streamTransfer(value as never);
  if (is(value, "TransformStream")) {
    const [[readable, read], [writable, write]] = [transferOf(value.readable), transferOf(value.writable)];
    const successor = Object.defineProperties(new TransformStream(), {
      readable: { value: readable },
      writable: { value: writable },
    });
    return [successor, () => [read, write].forEach((finish) => finish())];
  }
  const transfer = (value as { [TRANSFER]?: () => Transfer | undefined })[TRANSFER]?.();
  if (!transfer) throw refusal("Found invalid object in transferList");
  return transfer;
}

/** Gives the clone, and what the transferred objects became. If it throws, nothing has been transferred. */
export function cloneWithTransfer(root: unknown, transfer: readonly unknown[]): [unknown, object[]] {
  if (new Set(transfer).size < transfer.length) throw refusal("Transfer list contains a duplicate");
  const transfers = transfer.map(transferOf);
  const clones = new Map(transfers.map(([successor], index) => [transfer[index], successor]));

  /** The whole clone of an object that holds no values of the user's, or else undefined. */
  function leaf(value: object): object | undefined {
    if (value instanceof Date) return new Date(value);
    if (value instanceof RegExp) return new RegExp(value.source, value.flags);
    if (value instanceof ArrayBuffer) return copyBuffer(value);
    if (ArrayBuffer.isView(value)) {
      const length = value instanceof DataView ? value.byteLength : (value as Uint8Array).length;
      return new (realm[kindOf(value)] as ViewClass)(clone(value.buffer), value.byteOffset, length);
    }
    if (BOXES.some((Box) => value instanceof Box)) return Object(value.valueOf()) as object;
    if (is(value, "Blob")) return (value as Blob).slice(0, undefined, (value as Blob).type);
    if (is(value, "File")) return new File([value as File], (value as File).name, value);
    // The one is meant to be shared, and the other cannot change.
    if (value instanceof SharedArrayBuffer || is(value, "CryptoKey")) return value;
    const kind = kindOf(value);
    if (ONLY_TRANSFERRED.test(kind)) throw refusal(`A ${kind} must be listed in the transfer option.`);
    if (UNCLONEABLE.test(kind)) throw refusal(`#<${kind}> could not be cloned.`);
    return undefined;
  }

  function keep<Copy extends object>(value: object, copy: Copy): Copy {
    clones.set(value, copy);
    return copy;
  }

  function clone(value: unknown): unknown {
    if (typeof value === "function" || typeof value === "symbol")
      throw refusal(`${String(value).slice(0, 200)} could not be cloned.`);
    if (!isObject(value)) return value;
    const known = clones.get(value);
    if (known) return known;
    if (value instanceof Map) {
      const map = keep(value, new Map());
      for (const [key, item] of [...Map.prototype.entries.call(value)]) map.set(clone(key), clone(item));
      return map;
    }
    if (value instanceof Set) {
      const set = keep(value, new Set());
      for (const item of [...Set.prototype.values.call(value)]) set.add(clone(item));
      return set;
    }
    // An object that only inherits from Error is an ordinary one.
    const kind = kindOf(value);
    if (value instanceof Error && kind !== "Object") {
      const error = keep(value, copyError(value));
      if (Object.hasOwn(value, "cause")) define(error, "cause", clone(value.cause), false);
      return error;
    }
    const isPlain = Array.isArray(value) || kind === "Object";
    const whole = isPlain ? undefined : leaf(value);
    if (whole) return keep(value, whole);
    const copy = keep(value, Array.isArray(value) ? new Array<unknown>(value.length) : {});
    for (const key of Object.keys(value)) define(copy, key, clone(value[key]));
    return copy;
  }

  const result = clone(root);
  for (const [, finish] of transfers) finish();
  return [result, transfers.map(([successor]) => successor)];
}

export function structuredClone(value: unknown, options?: unknown): unknown {
  need(arguments.length, "value");
  const { transfer = [] } = toDictionary(options);
  if (!isIterable(transfer)) throw wrongType("options.transfer", "a sequence");
  return cloneWithTransfer(value, [...transfer])[0];
}
