import { readFileSync } from "node:fs";
import { GLUE_FILE, GLUE_FUNCTIONS, HOST_FUNCTIONS, type Glue } from "../protocol.js";
import { FIRST_PAGES, PAGE_SIZE, type System } from "./binary.js";
import { CONTEXT, HEAP_START, STACK_END, type ValueAddress } from "./layout.js";
import { Machine, type Roots } from "./machine.js";
import type { Landmarks } from "./value-reader.js";

/** An engine that has run the glue and no one's code. Copying it is far quicker than starting another. */
interface Image {
  readonly roots: Roots;
  readonly landmarks: Landmarks;
  readonly glue: Readonly<Record<keyof Glue, ValueAddress>>;
  readonly statics: Uint8Array;
  readonly heap: Uint8Array;
}

export interface StartedEngine extends Pick<Image, "landmarks" | "glue"> {
  readonly machine: Machine;
}

let image: Image | undefined;

function makeImage(): Image {
  const machine = new Machine(FIRST_PAGES * PAGE_SIZE, { callHost: () => 0, interrupt: () => undefined });
  const { api, heap, roots } = machine;
  const source = readFileSync(new URL("../guest/glue.guest.js", import.meta.url), "utf8");
  const install = machine.evaluate(`(function () {${source}\nreturn guest.install; })()`, GLUE_FILE);
  // The scratch area starts with a zero, which serves as an empty name.
  const functions = HOST_FUNCTIONS.map((_, id) =>
    api.newFunction(roots.context, roots.scratch, 0, 0, id + 1),
  );
  [roots.context + CONTEXT.lexicals, ...functions].forEach((value, index) => machine.pass(index, value));
  const installed = machine.call(install, 1 + functions.length);
  const prototype = (index: number) => heap.word(machine.item(installed, index));
  const landmarks = { runtime: roots.runtime, objectPrototype: prototype(0), refusedPrototype: prototype(1) };
  const glue = Object.fromEntries(
    GLUE_FUNCTIONS.map((name, index) => [name, machine.item(installed, 2 + index)]),
  );
  let end = heap.words.length;
  while (heap.words[end - 1] === 0) end--;
  return {
    roots,
    landmarks,
    glue: glue as Image["glue"],
    statics: new Uint8Array(heap.bytes.subarray(0, STACK_END)),
    heap: new Uint8Array(heap.bytes.subarray(HEAP_START, end * 4)),
  };
}

export const engineImage = (): Image => (image ??= makeImage());

export function startEngine(cap: number, system: Pick<System, "callHost" | "interrupt">): StartedEngine {
  const { roots, landmarks, glue, statics, heap } = engineImage();
  const machine = new Machine(cap, system, roots);
  machine.heap.bytes.set(statics);
  machine.heap.bytes.set(heap, HEAP_START);
  const seed = new Uint8Array(machine.heap.memory.buffer, roots.context + CONTEXT.randomState, 8);
  crypto.getRandomValues(seed);
  return { machine, landmarks, glue };
}
