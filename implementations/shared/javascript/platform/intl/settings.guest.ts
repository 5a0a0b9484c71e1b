// Turns the locales and options that code passes into the settings that the host takes.
import { ask } from "../kit.js";
import { toText } from "../objects.js";
import type { ClassShape, Options, Settings } from "./protocol.js";

const shapes = new Map<string, ClassShape>();

/** The tag of each Intl.Locale. */
export const tags = new WeakMap<object, string>();

export function shapeOf(name: string): ClassShape {
  if (!shapes.has(name)) shapes.set(name, ask("intl.shape", name) as ClassShape);
  return shapes.get(name) as ClassShape;
}

function readLocales(locales: unknown): string[] {
  if (locales === undefined) return [];
  if (locales === null) throw new TypeError("Incorrect locale information provided");
  const list: string[] = [];
  const given = typeof locales === "string" || tags.has(locales) ? [locales] : locales;
  Array.prototype.forEach.call(given, (locale: object) => {
    if (typeof locale !== "string" && Object(locale) !== locale)
      throw new TypeError("Language ID should be string or object.");
    list.push(tags.get(locale) ?? toText(locale));
  });
  return list;
}

export function readOptions(options: unknown, keys: readonly string[]): Options {
  const plain = Object.create(null) as Options;
  if (options === undefined) return plain;
  if (options === null) throw new TypeError("The options must be an object.");
  for (const key of keys) {
    const value = (options as Partial<Options>)[key];
    if (value === undefined) continue;
    const fitsJson = value === null || typeof value === "boolean" || Number.isFinite(value);
    plain[key] = fitsJson ? value : toText(value);
  }
  return plain;
}

/** The arrays are spelt out, as some old libraries give every array a `toJSON`. */
export function settingsOf(locales: unknown, options: Options = {}): Settings {
  const list = readLocales(locales).map((locale) => JSON.stringify(locale));
  return `[[${list.join()}],${JSON.stringify(options)}]`;
}

export function settingsFor(name: string, locales: unknown, options: unknown): Settings {
  if (options === undefined && locales === undefined) return "[[],{}]";
  const plain = options === undefined ? undefined : readOptions(options, shapeOf(name).options);
  return settingsOf(locales, plain);
}
