import { MAX_SHAPE_KEY_LENGTH, MAX_SHAPE_KEYS } from "./format.js";
import type { RecordWriter } from "./record-writer.js";

const MAX_NODES = 8192;

/** A list of keys that the encoder has met, as a node in the tree of all such lists. */
export class Shape {
  /** The message that last defined this shape, and its index there. */
  message = 0;
  index = 0;
  uses = 0;
  writer: RecordWriter | undefined = undefined;
  lastKey: string | undefined = undefined;
  lastChild: Shape | undefined = undefined;
  children: Map<string, Shape> | undefined = undefined;
  private encoded: Int32Array | undefined = undefined;

  constructor(readonly keys: readonly string[]) {}

  /** The hash, then the words of the definition. */
  get words(): Int32Array {
    return (this.encoded ??= define(this.keys));
  }
}

function define(keys: readonly string[]): Int32Array {
  const size = keys.reduce((sum, key) => sum + 1 + key.length * 2, 1);
  const bytes = Buffer.alloc(Math.ceil(size / 4) * 4);
  let position = bytes.writeUInt8(keys.length);
  for (const key of keys) {
    position = bytes.writeUInt8(key.length, position);
    position += bytes.write(key, position, "utf16le");
  }
  const words = new Int32Array(1 + bytes.length / 4);
  let hash = 0;
  for (let index = 1; index < words.length; index++) {
    const word = bytes.readInt32LE(index * 4 - 4);
    words[index] = word;
    hash = Math.imul(hash ^ word, 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  // Thirty bits stay a small integer in every build of V8, which makes a fast Map key.
  words[0] = hash & 0x3fffffff;
  return words;
}

export class ShapeTree {
  root = new Shape([]);
  private nodes = 0;

  /** Undefined for keys too many or too long to be a record's: those are data, and travel as such. */
  step(shape: Shape, key: string): Shape | undefined {
    return shape.lastKey === key ? shape.lastChild : this.branch(shape, key);
  }

  private branch(shape: Shape, key: string): Shape | undefined {
    let child = shape.children?.get(key);
    if (child === undefined) {
      if (shape.keys.length === MAX_SHAPE_KEYS || key.length > MAX_SHAPE_KEY_LENGTH) return undefined;
      if (++this.nodes > MAX_NODES) {
        this.root = new Shape([]);
        this.nodes = 0;
      }
      child = new Shape([...shape.keys, key]);
      (shape.children ??= new Map()).set(key, child);
    }
    shape.lastKey = key;
    shape.lastChild = child;
    return child;
  }
}
