// Writes a Java object stream as RMI's own does: each class is followed by its codebase, which is null.
import { messageTooLarge, type MessageLimits } from "../../../../spi.js";
import { encodeModifiedUtf8 } from "../../../shared/modified-utf8.js";
import { pack, primitiveFormat, utf } from "./bytes.js";
import {
  FIRST_HANDLE,
  FLAG,
  lineage,
  STREAM_HEADER,
  TAG,
  type JavaArray,
  type JavaClass,
  type JavaObject,
  type JavaValue,
  type Primitive,
} from "./model.js";

export class ObjectWriter {
  private buffer = Buffer.alloc(256);
  private length = 0;
  private handles = FIRST_HANDLE;
  private readonly classes = new Map<JavaClass, number>();

  /** `message` is the JRMP byte that goes before the stream. */
  constructor(
    message: number,
    private readonly limits: MessageLimits,
  ) {
    this.tag(message);
    this.primitive("I", STREAM_HEADER | 0);
  }

  block(bytes: Buffer): this {
    if (bytes.length > 0xff) {
      this.tag(TAG.longBlock);
      this.primitive("I", bytes.length);
    } else {
      this.tag(TAG.block, bytes.length);
    }
    this.raw(bytes);
    return this;
  }

  /** An argument or a result. */
  write(descriptor: string, value: JavaValue): this {
    if (primitiveFormat(descriptor)) this.block(pack(descriptor, value as Primitive));
    else this.value(value);
    return this;
  }

  finish(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  private claim(size: number): Buffer {
    const end = this.length + size;
    if (end > this.limits.messageSize) throw messageTooLarge(this.limits);
    if (end > this.buffer.length) this.buffer = Buffer.concat([this.buffer], Math.max(end, this.length * 2));
    return this.buffer.subarray(this.length, (this.length = end));
  }

  private raw(bytes: ArrayLike<number>): void {
    this.claim(bytes.length).set(bytes);
  }

  private tag(...bytes: number[]): void {
    this.raw(bytes);
  }

  private primitive(descriptor: string, value: JavaValue): boolean {
    const format = primitiveFormat(descriptor);
    format?.write(this.claim(format.size), value as Primitive);
    return format !== undefined;
  }

  private member(descriptor: string, value: JavaValue): void {
    if (!this.primitive(descriptor, value)) this.value(value);
  }

  private value(value: JavaValue): void {
    if (value === null) {
      this.tag(TAG.null);
      return;
    }
    if (typeof value === "string") {
      this.string(value);
      return;
    }
    if (typeof value !== "object" || value.kind === "class") throw new TypeError("Only objects go here.");
    this.tag(TAG[value.kind]);
    this.description(value.type);
    this.handles++;
    if (value.kind === "enum") this.string(value.name);
    else if (value.kind === "array") this.items(value);
    else this.fields(value);
  }

  private string(text: string): void {
    const bytes = encodeModifiedUtf8(text);
    const isLong = bytes.length > 0xffff;
    this.handles++;
    this.tag(isLong ? TAG.longString : TAG.string);
    if (isLong) this.primitive("J", bytes.length);
    else this.claim(2).writeUInt16BE(bytes.length);
    this.raw(bytes);
  }

  private items({ type, items }: JavaArray): void {
    this.primitive("I", items.length);
    const descriptor = type.name.slice(1);
    if (items instanceof Uint8Array) this.raw(items);
    else for (const item of items) this.member(descriptor, item);
  }

  private fields({ type, fields, extras }: JavaObject): void {
    for (const each of lineage(type)) {
      for (const { name, descriptor } of each.fields) this.member(descriptor, fields.get(name) ?? null);
      if (!(each.flags & FLAG.writesExtras)) continue;
      for (const extra of extras) {
        if (extra instanceof Uint8Array) this.block(extra);
        else this.value(extra);
      }
      this.tag(TAG.end);
    }
  }

  private description(type: JavaClass | undefined): void {
    if (type === undefined) {
      this.tag(TAG.null);
      return;
    }
    const handle = this.classes.get(type);
    if (handle !== undefined) {
      this.tag(TAG.reference);
      this.primitive("I", handle);
      return;
    }
    this.classes.set(type, this.handles++);
    if (type.interfaces) {
      this.tag(TAG.proxyDescription);
      this.primitive("I", type.interfaces.length);
      for (const name of type.interfaces) this.raw(utf(name));
    } else {
      this.tag(TAG.classDescription);
      this.raw(utf(type.name));
      this.raw(pack("JBS", type.uid, type.flags, type.fields.length));
      for (const { name, descriptor } of type.fields) {
        this.tag(descriptor.charCodeAt(0));
        this.raw(utf(name));
        if (descriptor.length > 1) this.string(descriptor);
      }
    }
    this.tag(TAG.null, TAG.end);
    this.description(type.parent);
  }
}
