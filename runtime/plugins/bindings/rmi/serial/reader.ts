// Reads the grammar of the Object Serialization Specification, chapter 6, into data.
import { messageTooDeep } from "../../../../spi.js";
import { decodeText, primitiveFormat } from "./bytes.js";
import type { Input } from "./input.js";
import {
  DamagedStream,
  FIRST_HANDLE,
  FLAG,
  lineage,
  STREAM_HEADER,
  TAG,
  type JavaArray,
  type JavaClass,
  type JavaField,
  type JavaObject,
  type JavaValue,
} from "./model.js";

/** Counted against the size limit, since a few bytes can ask for much memory or work. */
const COST = { handle: 32, part: 8 };
/** Boxes, stack traces and class descriptions nest in a stream, though not in the value that it means. */
const SPARE_LEVELS = 8;
const MAX_ANCESTORS = 64;

export class ObjectReader {
  /** Undefined marks one that cannot be referred to yet. */
  private readonly handles: (JavaValue | undefined)[] = [];
  private blockLeft = 0;

  private constructor(private readonly input: Input) {}

  static async open(input: Input): Promise<ObjectReader> {
    if ((await input.int()) >>> 0 !== STREAM_HEADER)
      throw new DamagedStream("It is not a Java object stream.");
    return new ObjectReader(input);
  }

  /** Primitive data, which may span blocks. */
  async bytes(size: number): Promise<Buffer> {
    const parts = [];
    for (let missing = size; missing > 0;) {
      while (this.blockLeft === 0) this.blockLeft = await this.blockLength(await this.input.byte());
      const part = await this.input.take(Math.min(missing, this.blockLeft));
      this.blockLeft -= part.length;
      missing -= part.length;
      parts.push(part);
    }
    return Buffer.concat(parts);
  }

  /** An argument or a result. */
  async read(descriptor: string): Promise<JavaValue> {
    const format = primitiveFormat(descriptor);
    if (format) return format.read(await this.bytes(format.size), 0);
    this.finish();
    return this.next(0);
  }

  finish(): void {
    if (this.blockLeft > 0) throw new DamagedStream("It has more primitives than the method takes.");
  }

  private async blockLength(tag: number): Promise<number> {
    if (tag === TAG.block) return this.input.byte();
    if (tag !== TAG.longBlock) throw new DamagedStream("It has no primitive where one belongs.");
    return (await this.input.int()) >>> 0;
  }

  private async next(depth: number): Promise<JavaValue> {
    return this.value(await this.input.byte(), depth);
  }

  private async value(tag: number, depth: number): Promise<JavaValue> {
    const { input } = this;
    if (depth > input.limits.messageNesting + SPARE_LEVELS) throw messageTooDeep(input.limits);
    switch (tag) {
      case TAG.null:
        return null;
      case TAG.reference: {
        const known = this.handles[(await input.int()) - FIRST_HANDLE];
        if (known === undefined) throw new DamagedStream("It refers to an object that it does not hold.");
        return known;
      }
      case TAG.string:
        return this.keep(await input.utf());
      case TAG.longString:
        return this.keep(decodeText(await input.take(Number(await input.long()))));
      case TAG.classDescription:
      case TAG.proxyDescription:
        return this.description(tag, depth, 0);
      case TAG.class:
        return this.keep(await this.requiredClass(depth));
      case TAG.object:
        return this.object(await this.requiredClass(depth), depth + 1);
      case TAG.array:
        return this.array(await this.requiredClass(depth), depth + 1);
      case TAG.enum: {
        const type = await this.requiredClass(depth);
        const handle = this.reserve();
        return (this.handles[handle] = { kind: "enum", type, name: await this.text(depth) });
      }
      default:
        throw new DamagedStream(`It has the byte 0x${tag.toString(16)} where an object belongs.`);
    }
  }

  private reserve(): number {
    this.input.spend(COST.handle);
    return this.handles.push(undefined) - 1;
  }

  private keep<Value extends JavaValue>(value: Value): Value {
    this.handles[this.reserve()] = value;
    return value;
  }

  private async text(depth: number): Promise<string> {
    const text = await this.next(depth + 1);
    if (typeof text !== "string") throw new DamagedStream("It has no string where a name belongs.");
    return text;
  }

  private async requiredClass(depth: number): Promise<JavaClass> {
    const type = await this.optionalClass(depth, 0);
    if (type === undefined) throw new DamagedStream("An object has no class.");
    return type;
  }

  private async optionalClass(depth: number, heirs: number): Promise<JavaClass | undefined> {
    const tag = await this.input.byte();
    if (tag === TAG.null) return undefined;
    if (tag === TAG.classDescription || tag === TAG.proxyDescription)
      return this.description(tag, depth, heirs);
    const known = tag === TAG.reference ? await this.value(tag, depth) : undefined;
    if (typeof known === "object" && known?.kind === "class") return known;
    throw new DamagedStream("It has no class where one belongs.");
  }

  /** Its handle is filled last, so that no class can be its own ancestor. */
  private async description(tag: number, depth: number, heirs: number): Promise<JavaClass> {
    const handle = this.reserve();
    const own = tag === TAG.proxyDescription ? await this.proxyClass() : await this.plainClass(depth);
    // RMI puts the codebase here.
    await this.extras([], depth + 1);
    const parent = heirs < MAX_ANCESTORS ? await this.optionalClass(depth, heirs + 1) : undefined;
    const type = { ...own, parent };
    if (heirs + lineage(type).length > MAX_ANCESTORS)
      throw new DamagedStream(`A class has ${MAX_ANCESTORS} ancestors or more.`);
    return (this.handles[handle] = type);
  }

  private async proxyClass(): Promise<JavaClass> {
    const interfaces = [];
    for (let count = await this.input.int(); count > 0; count--) {
      this.input.spend(COST.part);
      interfaces.push(await this.input.utf());
    }
    return { kind: "class", name: "proxy", uid: 0n, flags: FLAG.serializable, fields: [], interfaces };
  }

  private async plainClass(depth: number): Promise<JavaClass> {
    const { input } = this;
    const [name, uid, flags] = [await input.utf(), await input.long(), await input.byte()];
    const fields: JavaField[] = [];
    for (let count = await input.short(); count > 0; count--) {
      input.spend(COST.handle);
      const code = String.fromCharCode(await input.byte());
      const field = await input.utf();
      const descriptor = code === "L" || code === "[" ? await this.text(depth) : code;
      if (!descriptor.startsWith(code) || (descriptor.length === 1 && !primitiveFormat(code)))
        throw new DamagedStream("A field has no type.");
      fields.push({ name: field, descriptor });
    }
    return { kind: "class", name, uid, flags, fields };
  }

  private async extras(into: (Buffer | JavaValue)[], depth: number): Promise<void> {
    const { input } = this;
    for (let tag = await input.byte(); tag !== TAG.end; tag = await input.byte()) {
      const isBlock = tag === TAG.block || tag === TAG.longBlock;
      input.spend(isBlock ? COST.handle : COST.part);
      into.push(isBlock ? await input.take(await this.blockLength(tag)) : await this.value(tag, depth));
    }
  }

  private async object(type: JavaClass, depth: number): Promise<JavaObject> {
    const fields = new Map<string, JavaValue>();
    const extras: (Buffer | JavaValue)[] = [];
    const object = this.keep<JavaObject>({ kind: "object", type, fields, extras });
    if (type.flags & FLAG.externalizable) {
      if (!(type.flags & FLAG.blocks))
        throw new DamagedStream("Only its own class can read an object in it.");
      await this.extras(extras, depth);
      return object;
    }
    for (const each of lineage(type)) {
      this.input.spend(COST.part * (1 + each.fields.length));
      for (const { name, descriptor } of each.fields) {
        const format = primitiveFormat(descriptor);
        fields.set(
          name,
          format ? format.read(await this.input.take(format.size), 0) : await this.next(depth),
        );
      }
      if (each.flags & FLAG.writesExtras) await this.extras(extras, depth);
    }
    return object;
  }

  private async array(type: JavaClass, depth: number): Promise<JavaArray> {
    const { input } = this;
    if (!type.name.startsWith("[")) throw new DamagedStream("An array's class is not an array class.");
    const length = await input.int();
    if (type.name === "[B") return this.keep({ kind: "array", type, items: await input.take(length) });
    const items: JavaValue[] = [];
    const array = this.keep<JavaArray>({ kind: "array", type, items });
    const format = primitiveFormat(type.name.slice(1));
    input.spend(length * (COST.part - (format?.size ?? 0)));
    if (format) {
      const bytes = await input.take(length * format.size);
      for (let at = 0; at < bytes.length; at += format.size) items.push(format.read(bytes, at));
    } else {
      while (items.length < length) items.push(await this.next(depth));
    }
    return array;
  }
}
