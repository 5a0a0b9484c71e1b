// What V8's JSON has beyond the engine's: its messages, the source text for a reviver, and raw JSON.
import { ask } from "../kit.js";
import { define, isObject, toText } from "../objects.js";

type Callable = (this: unknown, ...args: unknown[]) => unknown;
type Holder = Record<string, unknown>;

/** A key with its colon, or a primitive. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|[\w.+-]+/g;
const LONGEST_EXPLAINED = 2 ** 20;

const raws = new WeakSet();
/** Stands for raw text while the engine writes the rest. */
const MARK = `raw${Math.random().toString().slice(2)}${Math.random().toString().slice(2)}:`;
const MARKED = new RegExp(`"${MARK}(\\d+)"`, "g");

export function explain(error: unknown, text: unknown): unknown {
  if (!(error instanceof SyntaxError) || typeof text === "symbol") return error;
  const source = String(text);
  try {
    if (source.length <= LONGEST_EXPLAINED) ask("json.check", source);
  } catch (explained) {
    return explained;
  }
  return error;
}

export function revive(parse: Callable, root: unknown, text: unknown, reviver: Callable): unknown {
  /** The same tree, with the text of each primitive in its place. Few revivers ask for it. */
  let sources: unknown;
  const quote = (token: string, colon?: string) => (colon ? token : JSON.stringify(token));

  class Context {
    readonly #parent: Context | undefined;
    readonly #key: string;
    readonly #value: unknown;

    constructor(parent: Context | undefined, key: string, value: unknown) {
      this.#parent = parent;
      this.#key = key;
      this.#value = value;
    }

    get source(): string | undefined {
      const source = this.#find();
      return typeof source === "string" && Object.is(parse(source), this.#value) ? source : undefined;
    }

    #find(): unknown {
      if (this.#parent) return (this.#parent.#find() as Holder | undefined)?.[this.#key];
      return (sources ??= parse(String(text).replace(TOKEN, quote)));
    }
  }

  function visit(holder: Holder, key: string, parent?: Context): unknown {
    const value = holder[key];
    const context = new Context(parent, key, value);
    if (isObject(value)) {
      const keys = Array.isArray(value) ? Array.from(value.keys(), String) : Object.keys(value);
      for (const each of keys) {
        const revived = visit(value, each, context);
        if (revived === undefined) Reflect.deleteProperty(value, each);
        else if (!Object.is(revived, value[each]) && !Object.isFrozen(value)) define(value, each, revived);
      }
    }
    return reviver.call(holder, key, value, context);
  }

  return visit({ "": root }, "");
}

export const isRawJSON = (value: unknown): boolean => raws.has(value as object);

export function rawJSON(value: unknown): object {
  const text = toText(value);
  if (text !== text.trim() || isObject(JSON.parse(text)))
    throw new SyntaxError("Invalid value for JSON.rawJSON");
  const raw = Object.freeze(Object.assign(Object.create(null) as object, { rawJSON: text }));
  raws.add(raw);
  return raw;
}

export function stringify(write: Callable, root: unknown, replacer: unknown, space: unknown): unknown {
  const texts: string[] = [];
  const allowed = Array.isArray(replacer) ? [...new Set(replacer.map(String))] : undefined;
  /** With a list of keys, each object is written through a view that has those, in that order. */
  const views = new Map<object, object>();

  function viewOf(value: Holder, keys: string[]): object {
    const getOwnPropertyDescriptor = () => ({ enumerable: true, configurable: true });
    const get = (_: object, key: string) => value[key];
    if (!views.has(value))
      views.set(value, new Proxy({}, { ownKeys: () => keys, getOwnPropertyDescriptor, get }));
    return views.get(value) as object;
  }

  function replace(this: unknown, key: string, given: unknown): unknown {
    const value = typeof replacer === "function" ? (replacer as Callable).call(this, key, given) : given;
    if (typeof value !== "object" || value === null) return value;
    if (raws.has(value)) return MARK + String(texts.push((value as { rawJSON: string }).rawJSON) - 1);
    if (allowed === undefined || [Array, Number, String, Boolean].some((Class) => value instanceof Class))
      return value;
    return viewOf(value as Holder, allowed);
  }

  const text = write(root, replace, space) as string;
  return texts.length === 0
    ? text
    : text.replace(MARKED, (_, index: string) => texts[Number(index)] as string);
}
