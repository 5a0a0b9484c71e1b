// Buffer's methods that read and write numbers, such as readUInt16BE.
import { checkType, coded, outOfRange } from "./errors.js";

function checkOffset(bytes: Uint8Array, offset: number, size: number): void {
  if (typeof offset === "number" && bytes[offset] !== undefined && offset + size <= bytes.length) return;
  checkType(offset, "offset", "number");
  if (Math.floor(offset) !== offset) throw outOfRange("offset", "an integer", offset);
  if (bytes.length >= size) throw outOfRange("offset", `>= 0 and <= ${bytes.length - size}`, offset);
  throw coded(RangeError, "ERR_BUFFER_OUT_OF_BOUNDS", "Attempt to access memory outside buffer bounds");
}

function checkSize(size: number): number {
  checkType(size, "byteLength", "number");
  if (!Number.isInteger(size) || size < 1 || size > 6) throw outOfRange("byteLength", ">= 1 and <= 6", size);
  return size;
}

function readInteger(bytes: Uint8Array, offset: number, size: number, isSigned: boolean, isLittle: boolean) {
  checkOffset(bytes, offset, size);
  const step = isLittle ? -1 : 1;
  let at = isLittle ? offset + size - 1 : offset;
  let value = bytes[at] as number;
  if (isSigned && value > 127) value -= 256;
  while (--size > 0) value = value * 256 + (bytes[(at += step)] as number);
  return value;
}

function writeInteger(
  bytes: Uint8Array,
  given: unknown,
  offset: number,
  size: number,
  isSigned: boolean,
  isLittle: boolean,
) {
  if (typeof given === "bigint") throw new TypeError("Cannot convert a BigInt value to a number");
  const number = Number(given);
  const end = 2 ** (size * 8 - (isSigned ? 1 : 0));
  const least = isSigned ? -end : 0;
  if (number < least || number > end - 1) throw outOfRange("value", `>= ${least} and <= ${end - 1}`, number);
  checkOffset(bytes, offset, size);
  let value = Math.trunc(number);
  for (let index = 0; index < size; index++, value = Math.floor(value / 256))
    bytes[isLittle ? offset + index : offset + size - 1 - index] = value;
  return offset + size;
}

function viewAt(bytes: Uint8Array, offset: number, size: number): DataView {
  checkOffset(bytes, offset, size);
  return new DataView(bytes.buffer, bytes.byteOffset + offset, size);
}

export const numberMethods: Record<string, (this: Uint8Array, ...args: never[]) => unknown> = {};

function add(name: string, read: (typeof numberMethods)[string], write: typeof read): void {
  for (const spelling of [name, name.replace("UInt", "Uint")]) {
    numberMethods[`read${spelling}`] = read;
    numberMethods[`write${spelling}`] = write;
  }
}

for (const [order, isLittle] of [
  ["LE", true],
  ["BE", false],
] as const) {
  for (const [type, isSigned] of [
    ["Int", true],
    ["UInt", false],
  ] as const) {
    for (const size of [1, 2, 4]) {
      add(
        `${type}${size * 8}${size > 1 ? order : ""}`,
        function (offset: number = 0) {
          return readInteger(this, offset, size, isSigned, isLittle);
        },
        function (value: unknown, offset: number = 0) {
          return writeInteger(this, value, offset, size, isSigned, isLittle);
        },
      );
    }
    add(
      `${type}${order}`,
      function (offset: number, size: number) {
        return readInteger(this, offset, checkSize(size), isSigned, isLittle);
      },
      function (value: unknown, offset: number, size: number) {
        return writeInteger(this, value, offset, checkSize(size), isSigned, isLittle);
      },
    );
    add(
      `Big${type}64${order}`,
      function (offset: number = 0) {
        return viewAt(this, offset, 8)[isSigned ? "getBigInt64" : "getBigUint64"](0, isLittle);
      },
      function (value: bigint, offset: number = 0) {
        const least = isSigned ? -(2n ** 63n) : 0n;
        const range = isSigned ? ">= -(2n ** 63n) and < 2n ** 63n" : ">= 0n and < 2n ** 64n";
        if (value < least || value >= least + 2n ** 64n) throw outOfRange("value", range, value);
        viewAt(this, offset, 8).setBigUint64(0, value, isLittle);
        return offset + 8;
      },
    );
  }
  for (const [type, size, kind] of [
    ["Float", 4, "Float32"],
    ["Double", 8, "Float64"],
  ] as const) {
    add(
      `${type}${order}`,
      function (offset: number = 0) {
        return viewAt(this, offset, size)[`get${kind}`](0, isLittle);
      },
      function (value: number, offset: number = 0) {
        viewAt(this, offset, size)[`set${kind}`](0, value, isLittle);
        return offset + size;
      },
    );
  }
}
