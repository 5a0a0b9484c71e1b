import { kindOf } from "../objects.js";
import { expose, need, showAs, toUsv } from "./idl.js";
import { asRecord, makeIterable, withPair, type Pair } from "./pairs.js";

export { decodeMultipart, encodeMultipart } from "./multipart.js";

type Entry = Pair<string | File>;

function toEntry(args: unknown[]): Entry {
  need(args.length, "name", "value");
  const [name, value, filename] = args;
  const kind = kindOf(value);
  if (kind !== "Blob" && kind !== "File") {
    if (args.length > 2) throw new TypeError("A value that has a file name must be a Blob.");
    return [toUsv(name), toUsv(value)];
  }
  const file = value as File;
  if (file instanceof File && filename === undefined) return [toUsv(name), file];
  const ownName = kind === "File" ? file.name : "blob";
  return [toUsv(name), new File([file], filename === undefined ? ownName : toUsv(filename), file)];
}

export class FormData {
  #list: Entry[] = [];

  static {
    makeIterable(this, "FormData", (form) => form.#list);
    showAs(this, (form) => asRecord(form.#list));
  }

  constructor(form?: unknown) {
    if (form !== undefined) throw new TypeError("FormData takes no argument. Add its fields with append.");
  }

  append(...args: unknown[]): void {
    this.#list.push(toEntry(args));
  }

  set(...args: unknown[]): void {
    const entry = toEntry(args);
    this.#list = withPair(this.#list, entry);
  }

  delete(name: unknown): void {
    need(arguments.length, "name");
    const key = toUsv(name);
    this.#list = this.#list.filter((entry) => entry[0] !== key);
  }

  get(name: unknown): string | File | null {
    need(arguments.length, "name");
    return this.#valuesOf(name)[0] ?? null;
  }

  getAll(name: unknown): (string | File)[] {
    need(arguments.length, "name");
    return this.#valuesOf(name);
  }

  has(name: unknown): boolean {
    need(arguments.length, "name");
    return this.#valuesOf(name).length > 0;
  }

  #valuesOf(name: unknown): (string | File)[] {
    const key = toUsv(name);
    return this.#list.filter((entry) => entry[0] === key).map((entry) => entry[1]);
  }
}

expose({ FormData });
