// Rewrites some of the engine's C functions so that they call the host. hooks.ts has what the host then does.
import { Cursor, findSection, leb128, SECTION, type Section } from "../../sandbox/wasm-memory.js";
import QUICKJS from "./builds.json" with { type: "json" };

export type HookName = keyof typeof QUICKJS.hooks;

/** The id of a hook is its index here, inverted, which tells it from a host function. */
export const HOOK_NAMES = Object.keys(QUICKJS.hooks) as HookName[];

/** The host gets the address of the arguments, which are this far apart. A result takes the place of the first. */
export const SLOT_SIZE = 8;

const FRAME_SIZE = 48;
const I32 = 0x7f;
const OP = {
  if: 4,
  end: 0x0b,
  call: 0x10,
  drop: 0x1a,
  get: 0x20,
  tee: 0x22,
  constant: 0x41,
  add: 0x6a,
  sub: 0x6b,
};
const ELSE = 5;
const GET_STACK = [0x23, 0];
const SET_STACK = [0x24, 0];
const TYPES = {
  i32: { code: I32, load: 0x28, store: 0x36 },
  i64: { code: 0x7e, load: 0x29, store: 0x37 },
  f64: { code: 0x7c, load: 0x2b, store: 0x39 },
};

interface Hooked {
  readonly index: number;
  readonly type: number;
  readonly parameters: string[];
  readonly results: string[];
}

const typeOf = (name: string) => TYPES[name as keyof typeof TYPES];

/**
 * With a result, the host answers in place of the function, unless it gives 0. With none, it is told afterwards.
 * Every constant here is under 64, and so takes one byte.
 */
function bodyOf({ parameters, results: [result] }: Hooked, hook: number, original: number): number[] {
  const frame = parameters.length;
  const callOriginal = [...parameters.flatMap((_, index) => [OP.get, index]), OP.call, ...leb128(original)];
  // prettier-ignore
  const callHost = [
    ...GET_STACK, OP.constant, FRAME_SIZE, OP.sub, OP.tee, frame, ...SET_STACK,
    ...parameters.flatMap((type, index) => [OP.get, frame, OP.get, index, typeOf(type).store, 0, index * SLOT_SIZE]),
    OP.constant, 0, OP.constant, 0, OP.constant, 0, OP.get, frame, OP.constant, ~hook & 0x7f,
    OP.call, ...leb128(QUICKJS.callHostIndex),
    OP.get, frame, OP.constant, FRAME_SIZE, OP.add, ...SET_STACK,
  ];
  // prettier-ignore
  const steps = result === undefined
    ? [...callOriginal, ...callHost, OP.drop]
    : [...callHost, OP.if, typeOf(result).code, OP.get, frame, typeOf(result).load, 0, 0, ELSE, ...callOriginal, OP.end];
  const body = [1, 1, I32, ...steps, OP.end];
  return [...leb128(body.length), ...body];
}

function sectionOf(id: number, count: number, entries: Uint8Array[]): Uint8Array[] {
  const content = [Uint8Array.from(leb128(count)), ...entries];
  return [Uint8Array.of(id, ...leb128(content.reduce((size, part) => size + part.length, 0))), ...content];
}

/** Each hooked function keeps its index and gets a new body. Its own body becomes a new function at the end. */
export function withHooks(binary: Uint8Array): Uint8Array {
  const functions = findSection(binary, SECTION.function) as Section;
  const code = findSection(binary, SECTION.code) as Section;
  const hooked: Hooked[] = Object.values(QUICKJS.hooks);
  const hookAt = new Map(hooked.map(({ index }, hook) => [index - QUICKJS.importedFunctions, hook]));
  const cursor = new Cursor(binary, code.contentStart);
  const count = cursor.next();
  const bodies: Uint8Array[] = [];
  const originals: Uint8Array[] = [];
  let copied = cursor.offset;
  for (let index = 0; index < count; index++) {
    const start = cursor.offset;
    cursor.offset = cursor.next() + cursor.offset;
    const hook = hookAt.get(index);
    if (hook === undefined) continue;
    const body = bodyOf(hooked[hook] as Hooked, hook, QUICKJS.importedFunctions + count + hook);
    bodies.push(binary.subarray(copied, start), Uint8Array.from(body));
    originals[hook] = binary.subarray(start, (copied = cursor.offset));
  }
  const types = binary.subarray(functions.contentStart + leb128(count).length, functions.end);
  const newTypes = Uint8Array.from(hooked.flatMap(({ type }) => leb128(type)));
  return Buffer.concat([
    binary.subarray(0, functions.start),
    ...sectionOf(functions.id, count + hooked.length, [types, newTypes]),
    binary.subarray(functions.end, code.start),
    ...sectionOf(code.id, count + hooked.length, [
      ...bodies,
      binary.subarray(copied, code.end),
      ...originals,
    ]),
    binary.subarray(code.end),
  ]);
}
