import type * as util from "node:util";
import { evaluateLibrary } from "./libraries.js";

// It wants URL only to show one, and a sandbox's URL shows itself.
const standIns = { Atomics: {}, URL: function URL() {} };
// eslint-disable-next-line @typescript-eslint/no-require-imports -- an import could not wait for the stand-ins
const library = evaluateLibrary(standIns, () => require("node-inspect-extracted") as typeof util);

const CUSTOM = library.inspect.custom;
const prototypeOf = (value: object) => Object.getPrototypeOf(value) as object;

// Only an engine can see into these. The library would show every promise as pending, and every iterator as empty.
const HOOKS: [prototype: object, hook: () => string][] = [
  [Promise.prototype, () => "Promise { <state unknown> }"],
  [prototypeOf(new Map().keys()), () => "[Map Iterator] { <items unknown> }"],
  [prototypeOf(new Set().keys()), () => "[Set Iterator] { <items unknown> }"],
];

function withHooks(show: () => string): string {
  const added = HOOKS.filter(
    ([prototype, value]) =>
      !(CUSTOM in prototype) && Reflect.defineProperty(prototype, CUSTOM, { value, configurable: true }),
  );
  try {
    return show();
  } finally {
    for (const [prototype] of added) Reflect.deleteProperty(prototype, CUSTOM);
  }
}

const hooked = <Show extends (...args: never[]) => string>(show: Show): Show =>
  new Proxy(show, { apply: (_, __, args: never[]) => withHooks(() => show(...args)) });

export const inspect = hooked(library.inspect);
export const format = hooked(library.format);
export const formatWithOptions = hooked(library.formatWithOptions);
export const { stripVTControlCharacters } = library;
