// A step of the build. Parsing the glue at each thread's start would take longer than all else in it.
import { readFileSync, writeFileSync } from "node:fs";
import { GLUE_FILE, GLUE_FUNCTIONS, HOST_FUNCTIONS } from "../protocol.js";
import { FIRST_PAGES, PAGE_SIZE } from "./binary.js";
import { IMAGE_FILE, type Image } from "./image.js";
import { CELL, CONTEXT, HEAP_START, SHAPE, STACK_END } from "./layout.js";
import { Machine, MOST_ARGUMENTS } from "./machine.js";

function endOf({ heap }: Machine): number {
  let end = heap.words.length;
  while (heap.words[end - 1] === 0) end--;
  return end * 4;
}

/** Parsing leaves much garbage. Pages of zeros are not copied, and so cost a sandbox no memory. */
function clearFreeSpace(machine: Machine): void {
  const end = endOf(machine);
  const blocks: number[] = [];
  for (let size = 2 ** 16; size >= 2 ** 10; size /= 2) {
    for (let block = 0; block < end; blocks.push(block)) {
      block = machine.allocate(size);
      machine.heap.bytes.fill(0, block, block + size);
    }
  }
  for (const block of blocks) machine.api.free(block);
}

function makeImage(): Image {
  const machine = new Machine(FIRST_PAGES * PAGE_SIZE, { callHost: () => 0, interrupt: () => undefined });
  const { api, heap, roots } = machine;
  // Some libraries know a built-in by V8's text for it.
  const nativeText = heap.bytes.indexOf("() {\n    [native code]\n}\0");
  if (nativeText < 0) throw new Error("QuickJS has changed the text that it gives for a built-in function.");
  heap.bytes.write("() { [native code] }\0", nativeText);
  const source = readFileSync(new URL("../guest/glue.guest.js", import.meta.url), "utf8");
  const install = machine.evaluate(`(function () {${source}\nreturn guest.install; })()`, GLUE_FILE);
  // The scratch area starts with a zero, which serves as an empty name.
  const functions = HOST_FUNCTIONS.map((_, id) =>
    api.newFunction(roots.context, roots.scratch, 0, 0, id + 1),
  );
  if (functions.length >= MOST_ARGUMENTS)
    throw new Error("There are too many host functions. Raise MOST_ARGUMENTS.");
  [roots.context + CONTEXT.lexicals, ...functions].forEach((value, index) => machine.pass(index, value));
  const installed = machine.call(install, 1 + functions.length);
  const prototype = (index: number) => heap.word(machine.item(installed, index));
  const landmarks = {
    runtime: roots.runtime,
    objectPrototype: prototype(0),
    errorPrototype: prototype(1),
    refusedPrototype: prototype(2),
    describedPrototype: prototype(3),
    passedPrototype: prototype(4),
    asyncIteratorAtom: heap.word(heap.word(prototype(5) + CELL.shape) + SHAPE.properties + 4),
  };
  const glue = Object.fromEntries(
    GLUE_FUNCTIONS.map((name, index) => [name, machine.item(installed, 6 + index)]),
  );
  clearFreeSpace(machine);
  return {
    roots,
    landmarks,
    glue: glue as Image["glue"],
    statics: new Uint8Array(heap.bytes.subarray(0, STACK_END)),
    heap: new Uint8Array(heap.bytes.subarray(HEAP_START, endOf(machine))),
  };
}

const { statics, heap, ...addresses } = makeImage();
const header = `${JSON.stringify(addresses)}\n`;
writeFileSync(IMAGE_FILE, Buffer.concat([Buffer.from(header), statics, heap]));
