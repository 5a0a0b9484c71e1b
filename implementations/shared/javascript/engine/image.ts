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

/** A run of pages that are not all zeros. */
type Segment = readonly [address: number, bytes: Uint8Array];

const SYSTEM_PAGE = 4096;

let image: (Omit<Image, "heap"> & { readonly segments: Segment[] }) | undefined;

/** A line of JSON with the addresses, then the statics, then the heap. */
export const IMAGE_FILE = new URL("./image.bin", import.meta.url);

function segmentsOf(heap: Buffer): Segment[] {
  const zeros = Buffer.alloc(SYSTEM_PAGE);
  const segments: Segment[] = [];
  let start = 0;
  for (let at = SYSTEM_PAGE - (HEAP_START % SYSTEM_PAGE); at < heap.length; at += SYSTEM_PAGE) {
    if (!zeros.equals(heap.subarray(at, at + SYSTEM_PAGE))) continue;
    if (at > start) segments.push([HEAP_START + start, heap.subarray(start, at)]);
    start = at + SYSTEM_PAGE;
  }
  return [...segments, [HEAP_START + start, heap.subarray(start)]];
}

function readImage(): NonNullable<typeof image> {
  const bytes = readFileSync(IMAGE_FILE);
  const start = bytes.indexOf("\n") + 1;
  const addresses = JSON.parse(bytes.toString("latin1", 0, start)) as Omit<Image, "statics" | "heap">;
  return {
    ...addresses,
    statics: bytes.subarray(start, start + STACK_END),
    segments: segmentsOf(bytes.subarray(start + STACK_END)),
  };
}

export function restoreImage(cap: number, system: Pick<System, "callHost" | "interrupt">): RestoredImage {
  const { roots, landmarks, glue, statics, segments } = (image ??= readImage());
  const machine = new Machine(cap, system, roots);
  machine.heap.bytes.set(statics);
  for (const [address, bytes] of segments) machine.heap.bytes.set(bytes, address);
  const seed = new Uint8Array(machine.heap.memory.buffer, roots.context + CONTEXT.randomState, 8);
  crypto.getRandomValues(seed);
  return { machine, landmarks, glue };
}
