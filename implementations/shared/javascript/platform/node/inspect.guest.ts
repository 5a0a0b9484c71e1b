import type * as util from "node:util";
import { isLocalStack, userFrames } from "../../stacks.js";
import { define } from "../objects.js";
import { evaluateLibrary } from "./libraries.js";

// It wants URL only to show one, and a sandbox's URL shows itself.
const standIns = { Atomics: {}, URL: function URL() {} };
// eslint-disable-next-line @typescript-eslint/no-require-imports -- an import could not wait for the stand-ins
const library = evaluateLibrary(standIns, () => require("node-inspect-extracted") as typeof util);

const CUSTOM = library.inspect.custom;
const prototypeOf = (value: object) => Object.getPrototypeOf(value) as object;

/** While a value is being shown: each error's copy, which is its own copy too. */
let copies: Map<Error, Error> | undefined;

/** The library expects a stack to begin with the message. */
function withHeading(this: Error): Error {
  const { name, message, stack } = this;
  if (typeof stack !== "string" || !isLocalStack(stack)) return this;
  let copy = copies?.get(this);
  if (copy === undefined) {
    const heading = Error.prototype.toString.call(this);
    const properties = Object.getOwnPropertyDescriptors(this);
    const value = [heading, ...userFrames(stack)].join("\n");
    copy = Object.create(prototypeOf(this), { ...properties, stack: { value } }) as Error;
    for (const [key, text] of Object.entries({ name, message }))
      if (!(key in properties)) define(copy, key, text, false);
    copies?.set(this, copy).set(copy, copy);
  }
  return copy;
}

// Only an engine can see into the last three. The library would show every promise as pending, and every iterator as empty.
const HOOKS: [prototype: object, hook: () => unknown][] = [
  [Error.prototype, withHeading],
  [Promise.prototype, () => "Promise { <state unknown> }"],
  [prototypeOf(new Map().keys()), () => "[Map Iterator] { <items unknown> }"],
  [prototypeOf(new Set().keys()), () => "[Set Iterator] { <items unknown> }"],
];

function withHooks(show: () => string): string {
  if (copies) return show();
  const added = HOOKS.filter(
    ([prototype, value]) =>
      !(CUSTOM in prototype) && Reflect.defineProperty(prototype, CUSTOM, { value, configurable: true }),
  );
  copies = new Map();
  try {
    return show();
  } finally {
    copies = undefined;
    for (const [prototype] of added) Reflect.deleteProperty(prototype, CUSTOM);
  }
}

const hooked = <Show extends (...args: never[]) => string>(show: Show): Show =>
  new Proxy(show, { apply: (_, __, args: never[]) => withHooks(() => show(...args)) });

export const inspect = hooked(library.inspect);
export const format = hooked(library.format);
export const formatWithOptions = hooked(library.formatWithOptions);
export const { stripVTControlCharacters } = library;
