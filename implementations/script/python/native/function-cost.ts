import { usesFeature, type ModuleReader } from "./module-reader.js";

export interface Signature {
  readonly parameters: number;
  readonly results: number;
}

/** Each list goes by WebAssembly's index. */
export interface Signatures {
  readonly types: Signature[];
  readonly functions: Signature[];
  readonly tags: Signature[];
}

interface Block {
  /** Of the operand stack, without the block's parameters. */
  readonly height: number;
  readonly signature: Signature;
  readonly catches: boolean;
}

const NONE: Signature = { parameters: 0, results: 0 };
const EMPTY_BLOCK = 0x40;
const within = (value: number, first: number, last: number) => value >= first && value <= last;

/** For each instruction that only computes: how many numbers follow it, and what it adds to the stack. */
const PLAIN: (readonly [immediates: number, growth: number] | undefined)[] = [];
for (const [first, last, immediates, growth] of [
  [0x00, 0x01, 0, 0], // unreachable, nop
  [0x0f, 0x0f, 0, 0], // return
  [0x1a, 0x1a, 0, -1], // drop
  [0x1b, 0x1b, 0, -2], // select
  [0x20, 0x20, 1, 1], // local.get
  [0x21, 0x21, 1, -1], // local.set
  [0x22, 0x22, 1, 0], // local.tee
  [0x23, 0x23, 1, 1], // global.get
  [0x24, 0x24, 1, -1], // global.set
  [0x3f, 0x3f, 1, 1], // memory.size
  [0x40, 0x40, 1, 0], // memory.grow
  [0x41, 0x42, 1, 1], // integer constants
  [0x46, 0xa6, 0, -1], // operations on two numbers, among which lie those on one:
  [0x45, 0x45, 0, 0],
  [0x50, 0x50, 0, 0],
  [0x67, 0x69, 0, 0],
  [0x79, 0x7b, 0, 0],
  [0x8b, 0x91, 0, 0],
  [0x99, 0x9f, 0, 0],
  [0xa7, 0xc4, 0, 0],
] as const) {
  for (let code = first; code <= last; code++) PLAIN[code] = [immediates, growth];
}

/** By an instruction's first byte. A division took 3 KB in V8's optimising compiler. */
const COSTS = new Uint8Array(256)
  .fill(8)
  .fill(1, 0x20, 0x23) // locals
  .fill(24, 0x28, 0x3f) // loads and stores
  .fill(24, 0x10, 0x11) // call
  .fill(200, 0x11, 0x14) // calls through the table, and tail calls
  .fill(200, 0x6d, 0x71) // divisions
  .fill(200, 0x7f, 0x83)
  .fill(200, 0xa8, 0xac) // truncations
  .fill(200, 0xae, 0xb2)
  .fill(200, 0xfc, 0xfd)
  .fill(24, 0xfd, 0xfe);

/**
 * Reads a function's body, and refuses each instruction that a C or Rust library has no need of.
 *
 * V8's compilers copy all of a function's locals and operands wherever it may branch, and make a branch of each
 * instruction that may trap. So a small function could make them take gigabytes. A unit of cost is about 16 bytes of that.
 */
export class FunctionCost {
  private cost = 0;
  private locals = 0;
  private height = 0;
  private readonly blocks: Block[] = [];

  constructor(
    private readonly reader: ModuleReader,
    private readonly signatures: Signatures,
  ) {}

  of(signature: Signature): number {
    const { reader, blocks } = this;
    this.locals = signature.parameters;
    for (let groups = reader.count(); groups > 0; groups--) {
      this.locals += reader.next();
      reader.valueType();
    }
    this.cost = this.locals;
    this.height = 0;
    blocks.push({ height: 0, signature, catches: false });
    while (blocks.length > 0) {
      const code = reader.byte();
      const plain = PLAIN[code];
      this.cost += COSTS[code] ?? 0;
      if (plain === undefined) this.readOther(code);
      else {
        if (plain[0] > 0) reader.next();
        this.height += plain[1];
      }
      // Code that cannot be reached may take operands that are not there.
      this.height = Math.max(this.height, blocks[blocks.length - 1]?.height ?? 0);
    }
    return this.cost;
  }

  private readOther(code: number): void {
    const { reader } = this;
    if (within(code, 0x28, 0x3e)) {
      this.readAddress();
      if (code >= 0x36) this.height -= 2;
    } else if (code === 0x43 || code === 0x44) {
      reader.offset += code === 0x43 ? 4 : 8;
      this.height++;
    } else if (code === 0x1c) {
      reader.list(() => reader.valueType());
      this.height -= 2;
    } else if (code === 0xfc) this.readBulk(reader.next());
    else if (code === 0xfd) this.readVector(reader.next());
    else this.readControl(code);
  }

  private readControl(code: number): void {
    const { reader, signatures } = this;
    switch (code) {
      case 0x02: // block
      case 0x03: // loop
      case 0x04: // if
      case 0x06: // try
        if (code === 0x04) this.height--;
        this.open(code === 0x06);
        break;
      case 0x05: // else
        this.resume(this.blocks.at(-1)?.signature.parameters ?? 0);
        break;
      case 0x07: // catch
        this.resume(signatures.tags[reader.next()]?.parameters ?? 0);
        break;
      case 0x19: // catch_all
        this.resume(0);
        break;
      case 0x0b: // end
      case 0x18: // delegate
        if (code === 0x18) reader.next();
        this.resume(this.blocks.at(-1)?.signature.results ?? 0);
        this.blocks.pop();
        break;
      case 0x08: // throw
      case 0x09: // rethrow
      case 0x0c: // br
      case 0x0d: // br_if
        reader.next();
        if (code === 0x0d) this.height--;
        this.branch(1);
        break;
      case 0x0e: // br_table
        this.branch(new Set([...reader.list(() => reader.next()), reader.next()]).size);
        break;
      case 0x10: // call
      case 0x12: // return_call
        this.call(signatures.functions[reader.next()] ?? NONE);
        break;
      case 0x11: // call_indirect
      case 0x13: // return_call_indirect
        this.height--;
        this.call(signatures.types[reader.next()] ?? NONE);
        reader.next();
        break;
      default:
        throw usesFeature(`the instruction 0x${code.toString(16)}`);
    }
  }

  private open(isTry: boolean): void {
    const outer = this.blocks.at(-1);
    const signature = this.readBlockType();
    const height = Math.max(this.height - signature.parameters, outer?.height ?? 0);
    this.blocks.push({ height, signature, catches: isTry || outer?.catches === true });
    this.resume(signature.parameters);
  }

  private readBlockType(): Signature {
    const { reader } = this;
    const first = reader.peek() ?? 0;
    if (!within(first, EMPTY_BLOCK, 0x7f)) {
      const signature = this.signatures.types[reader.next()];
      if (signature === undefined) throw new RangeError();
      return signature;
    }
    if (first === EMPTY_BLOCK) reader.byte();
    else reader.valueType();
    return first === EMPTY_BLOCK ? NONE : { parameters: 0, results: 1 };
  }

  /** Starts the innermost block's stack anew. */
  private resume(operands: number): void {
    this.height = (this.blocks.at(-1)?.height ?? 0) + operands;
    this.branch(1);
  }

  private branch(targets: number): void {
    this.cost += targets * (this.locals + this.height);
  }

  private call({ parameters, results }: Signature): void {
    if (this.blocks.at(-1)?.catches) this.branch(1);
    this.cost += parameters + results;
    this.height = Math.max(this.height - parameters, this.blocks.at(-1)?.height ?? 0) + results;
  }

  private readAddress(): void {
    // A higher alignment says that a memory's index follows.
    if (this.reader.next() >= 64) throw usesFeature("more than one memory");
    this.reader.next();
  }

  /** Conversions, and the instructions that fill or copy memory. Those for tables come after them. */
  private readBulk(code: number): void {
    if (code > 11) throw usesFeature("instructions that change a table");
    if (code >= 8) this.reader.next();
    if (code === 8 || code === 10) this.reader.next();
    if (code >= 8 && code !== 9) this.height -= 3;
  }

  /** Their operands are not taken off, which can only make the cost too high. */
  private readVector(code: number): void {
    if (code <= 11 || within(code, 84, 93)) this.readAddress();
    if (code === 12 || code === 13) this.reader.offset += 16;
    if (within(code, 21, 34) || within(code, 84, 91)) this.reader.offset++;
    if (code === 12) this.height++;
  }
}
