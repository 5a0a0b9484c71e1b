import fc from "fast-check";
import { expect, test } from "vitest";
import { isFailure } from "../../../../spi.js";
import { javaLease, javaStub } from "../jrmp/protocol.js";
import { OBJECT, Place } from "../mapping/codecs.js";
import { Input } from "./input.js";
import { DamagedStream } from "./model.js";
import { ObjectReader } from "./reader.js";
import { ObjectWriter } from "./writer.js";

const LIMITS = { messageSize: 2 ** 20, messageNesting: 20 };
const ROOMY = { messageSize: 2 ** 24, messageNesting: 1000 };
const SEED = 1099;

const streamOf = (java) => new ObjectWriter(0, ROOMY).write(OBJECT.descriptor, java).finish().subarray(1);
const write = (value) => streamOf(OBJECT.toJava(value, Place.root("value", ROOMY)));
const hex = (text) => Buffer.from(`aced0005${text.replaceAll(" ", "")}`, "hex");

async function read(bytes, chunkSize = bytes.length) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkSize) chunks.push(bytes.subarray(at, at + chunkSize));
  const reader = await ObjectReader.open(new Input(chunks, LIMITS));
  return OBJECT.fromJava(await reader.read(OBJECT.descriptor), Place.root("value", LIMITS));
}

const text = fc.string({
  unit: fc.integer({ min: 0, max: 0xffff }).map((unit) => String.fromCharCode(unit)),
});
const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      fc.constant(null),
      fc.boolean(),
      fc.double(),
      text,
      fc.date({ noInvalidDate: true }),
      fc.uint8Array(),
    ),
    fc.array(tie("value"), { maxLength: 4 }),
    fc.array(text, { maxLength: 4 }).map((items) => new Set(items)),
    fc.dictionary(text, tie("value"), { maxKeys: 4, noNullPrototype: true }),
  ),
}));

test("what is written is read back, however it arrives", async () => {
  await fc.assert(
    fc.asyncProperty(values, fc.integer({ min: 1, max: 64 }), async (value, chunkSize) => {
      expect(await read(write(value), chunkSize)).toEqual(value);
    }),
    { seed: SEED, numRuns: 300 },
  );
});

test("a damaged stream gives data or a refusal, and nothing else", async () => {
  const stub = javaStub("shop.Shop", { host: "127.0.0.1", port: 1, id: Buffer.alloc(22) });
  const streams = fc.oneof(values.map(write), fc.constantFrom(streamOf(stub), streamOf(javaLease(null))));
  const byte = fc.oneof(fc.integer({ min: 0x70, max: 0x7e }), fc.constantFrom(0, 0x7f, 0xff), fc.nat(255));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.array(byte, { maxLength: 4 })), {
    minLength: 1,
    maxLength: 3,
  });
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(streams, edits, async (stream, changes) => {
      const bytes = [...stream];
      for (const [at, removed, added] of changes)
        bytes.splice(4 + (at % (bytes.length - 3 || 1)), removed, ...added);
      const outcome = await read(Buffer.from(bytes)).then(
        () => "data",
        (error) => (error instanceof DamagedStream ? "damaged" : isFailure(error) ? error.code : error),
      );
      expect(outcome).toBeTypeOf("string");
      outcomes.add(outcome);
    }),
    { seed: SEED, numRuns: 5000 },
  );
  expect(outcomes).toEqual(new Set(["data", "damaged", "BAD_VALUE", "LIMIT_EXCEEDED"]));
});

test("a stream that is cut short anywhere is damaged", async () => {
  const stream = write({ a: [1, new Date(0), Uint8Array.of(1)] });
  for (let length = 1; length < stream.length; length++)
    await expect(read(stream.subarray(0, length))).rejects.toThrow(DamagedStream);
});

/** The class "[[I", with `codebase` as its annotation. Its handle is the first. */
const arrays = (codebase = "70") => `75 72 0003 5b5b49 0000000000000000 02 0000 ${codebase} 78 70`;
const inner = "75 71 007e0000";
const handle = (index) => `71 ${(0x7e0000 + index).toString(16).padStart(8, "0")}`;

test("a codebase is passed over", async () => {
  const codebase = `74 0009 ${Buffer.from("file:/lib").toString("hex")}`;
  expect(await read(hex(`${arrays(codebase)} 00000001 70`))).toEqual([null]);
});

const LEVELS = 18;
const shared = Array.from({ length: LEVELS }, (_, level) => handle(LEVELS + 1 - level).repeat(9)).join("");

test.each([
  ["a vast array", `${arrays()} 7fffffff`, /larger than 1/],
  ["a vast string", "7c 7fffffffffffffff", /larger than 1/],
  ["a negative length", `${arrays()} ffffffff`, /negative/],
  ["deep nesting", `${arrays()} 00000001 ${`${inner} 00000001`.repeat(10_000)} 70`, /deeper than 20/],
  ["a cycle", `${arrays()} 00000001 ${handle(1)}`, /deeper than 20/],
  [
    "sharing that would be vast as a copy",
    `${arrays()} ${`0000000a ${inner}`.repeat(LEVELS)} 00000000 ${shared}`,
    /larger than 1/,
  ],
  [
    "a class that is its own parent",
    `73 72 0001 41 0000000000000000 02 0000 78 ${handle(0)}`,
    /does not hold/,
  ],
  ["endless ancestors", `73 ${"72 0001 41 0000000000000000 02 0000 78".repeat(1000)} 70`, /ancestors/],
])("%s is refused", async (_, stream, message) => {
  await expect(read(hex(stream))).rejects.toThrow(message);
});
