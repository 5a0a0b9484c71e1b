// What crosses in place of an object whose fields do not tell its state. This file is also bundled into sandboxes.

// Taken now, as a script's own functions may have these names.
const { Function, Object, Reflect, WeakMap } = globalThis;

const MOST_PROTOTYPES = 100;
const PRIVATE_FIELD = /\bthis\.(#[\w$]+)(?![\w$(])/g;
/** How compilers, and authors before them, keep private fields in a WeakMap. */
const WEAK_FIELD = /(?:\.set|__privateAdd\d*|_classPrivateFieldInitSpec)\(this,/;

const privacy = new WeakMap<object, boolean>();

const kindOf = (value: object) => Object.prototype.toString.call(value).slice(8, -1);

function hasFields(value: object): boolean {
  for (const key in value) if (Object.hasOwn(value, key)) return true;
  return false;
}

/** Whether the result of its `toJSON` crosses in its place. Not for arrays, dates and others that cross as themselves. */
export function sendsJson(value: object): value is { toJSON(): unknown } {
  return (
    typeof (value as { toJSON?: unknown }).toJSON === "function" &&
    (kindOf(value) !== "Object" || !hasFields(value))
  );
}

/** No reflection shows a private field, but the source of its class does. */
function declaresPrivateFields(prototype: object): boolean {
  let declares = privacy.get(prototype);
  if (declares === undefined) {
    const type: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
    const source = typeof type === "function" ? Function.prototype.toString.call(type) : "";
    const used = [...source.matchAll(PRIVATE_FIELD)];
    declares = WEAK_FIELD.test(source) || used.some(([, name = ""]) => !source.includes(`static ${name}`));
    privacy.set(prototype, declares);
  }
  return declares;
}

function hasPrivateState(instance: object): boolean {
  let prototype = Object.getPrototypeOf(instance) as object | null;
  if (prototype === null || prototype === Object.prototype || hasFields(instance)) return false;
  for (const key of Reflect.ownKeys(instance)) {
    const held: unknown = Object.getOwnPropertyDescriptor(instance, key)?.value;
    if (held !== undefined && typeof held !== "function") return true;
  }
  for (let steps = 0; prototype !== null && steps < MOST_PROTOTYPES; steps++) {
    if (declaresPrivateFields(prototype)) return true;
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
  return false;
}

const withArticle = (name: string) => `${/^[AEIO]/.test(name) ? "an" : "a"} ${name.slice(0, 100)}`;

/** Why an object cannot cross as its fields, in the words that `badValue` takes. Undefined if it can. */
export function hiddenState(value: object): [what: string, remedy?: string] | undefined {
  // Built-ins keep their state in internal slots.
  const kind = kindOf(value);
  if (kind !== "Object") return [withArticle(kind)];
  if (!hasPrivateState(value)) return undefined;
  const name: unknown = (value.constructor as { name?: unknown } | undefined)?.name;
  return [
    `${withArticle(typeof name === "string" && name !== "" ? name : "Object")} whose state is all private`,
    "Give its class a toJSON method, or send plain data instead.",
  ];
}
