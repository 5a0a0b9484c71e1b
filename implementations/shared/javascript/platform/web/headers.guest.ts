import { expose, isReference, need, showAs, toByteString } from "./idl.js";
import { asRecord, byName, makeIterable, pairsIn, type Pair } from "./pairs.js";

export const isToken = (text: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(text);

function toName(name: unknown): string {
  const text = toByteString(name);
  if (!isToken(text)) throw new TypeError(`"${text}" is an invalid header name.`);
  return text.toLowerCase();
}

function toValue(value: unknown): string {
  const text = toByteString(value).replace(/^[\t\n\r ]+|[\t\n\r ]+$/g, "");
  if (/[\0\r\n]/.test(text)) throw new TypeError(`"${text}" is an invalid header value.`);
  return text;
}

/** Makes the headers immutable, as are those of a response from the network. */
export let seal: <Instance>(headers: Instance) => Instance;
/** The copy is immutable if they are. */
export let copyOf: <Instance>(headers: Instance) => Instance;

export class Headers {
  readonly #values = new Map<string, string[]>();
  #sorted: Pair[] | undefined;
  #isSealed = false;

  static {
    seal = (headers) => (((headers as Headers).#isSealed = true), headers);
    copyOf = (headers) => {
      const copy = new Headers(headers);
      copy.#isSealed = (headers as Headers).#isSealed;
      return copy as typeof headers;
    };
    makeIterable(this, "Headers", (headers) => (headers.#sorted ??= headers.#pairs().sort(byName)));
    showAs(this, (headers) => asRecord(headers.#pairs()));
  }

  constructor(init: unknown = []) {
    if (!isReference(init))
      throw new TypeError("Headers are made from an object, or from a sequence of pairs.");
    for (const [name, value] of pairsIn(init)) this.#append(toName(name), toValue(value));
  }

  append(name: unknown, value: unknown): void {
    need(arguments.length, "name", "value");
    this.#append(toName(name), toValue(value));
  }

  set(name: unknown, value: unknown): void {
    need(arguments.length, "name", "value");
    const [key, text] = [toName(name), toValue(value)];
    this.#toChange().set(key, [text]);
  }

  delete(name: unknown): void {
    need(arguments.length, "name");
    const key = toName(name);
    this.#toChange().delete(key);
  }

  get(name: unknown): string | null {
    need(arguments.length, "name");
    return this.#joined(toName(name));
  }

  has(name: unknown): boolean {
    need(arguments.length, "name");
    return this.#values.has(toName(name));
  }

  getSetCookie(): string[] {
    return [...(this.#values.get("set-cookie") ?? [])];
  }

  #append(name: string, value: string): void {
    this.#toChange().set(name, [...(this.#values.get(name) ?? []), value]);
  }

  #toChange(): Map<string, string[]> {
    if (this.#isSealed) throw new TypeError("immutable");
    this.#sorted = undefined;
    return this.#values;
  }

  #joined(name: string): string | null {
    return this.#values.get(name)?.join(name === "cookie" ? "; " : ", ") ?? null;
  }

  #pairs(): Pair[] {
    return [...this.#values].flatMap(([name, values]) =>
      (name === "set-cookie" ? values : [this.#joined(name) ?? ""]).map((value): Pair => [name, value]),
    );
  }
}

expose({ Headers });
