import { readFileSync } from "node:fs";
import type { Glue } from "../protocol.js";
import type { System } from "./binary.js";
import { CONTEXT, HEAP_START, STACK_END, type ValueAddress } from "./layout.js";
import { Machine, type Roots } from "./machine.js";
import type { Landmarks } from "./value-reader.js";

/** An engine that has run the glue and no one's code. Copying it is far quicker than starting another. */
export interface Image {
  readonly roots: Roots;
  readonly landmarks: Landmarks;
  readonly glue: Readonly<Record<keyof Glue, ValueAddress>>;
  readonly statics: Uint8Array;
  readonly heap: Uint8Array;
}

export interface RestoredImage extends Pick<Image, "landmarks" | "glue"> {
  readonly machine: Machine;
}

let image: Image | undefined;

/** A line of JSON with the addresses, then the statics, then the heap. */
export const IMAGE_FILE = new URL("./image.bin", import.meta.url);

function readImage(): Image {
  const bytes = readFileSync(IMAGE_FILE);
  const start = bytes.indexOf("\n") + 1;
  const addresses = JSON.parse(bytes.toString("latin1", 0, start)) as Omit<Image, "statics" | "heap">;
  return {
    ...addresses,
    statics: bytes.subarray(start, start + STACK_END),
    heap: bytes.subarray(start + STACK_END),
  };
}

export function restoreImage(cap: number, system: Pick<System, "callHost" | "interrupt">): RestoredImage {
  const { roots, landmarks, glue, statics, heap } = (image ??= readImage());
  const machine = new Machine(cap, system, roots);
  machine.heap.bytes.set(statics);
  machine.heap.bytes.set(heap, HEAP_START);
  const seed = new Uint8Array(machine.heap.memory.buffer, roots.context + CONTEXT.randomState, 8);
  crypto.getRandomValues(seed);
  return { machine, landmarks, glue };
}
