import { INT32, NULL, NUMBER, SHORT_TEXT, SMALL_INT } from "./format.js";
import { generate } from "./generate.js";

/** The part of the encoder that generated code works on. */
export interface FieldSink {
  readonly view: DataView;
  readonly capacity: number;
  position: number;
  text: string;
  value(value: unknown, depth: number): void;
  reserve(size: number): void;
  /** Gives what to throw when writing a field has failed. */
  fieldFailed(error: unknown, record: object, key: string): Error;
}

/** Needs room for nine bytes a key beyond the sink's capacity. */
export type RecordWriter = (sink: FieldSink, record: object, depth: number) => void;

const LOAD =
  "if (sink.position > sink.capacity) sink.reserve(0); view = sink.view; at = sink.position; text = sink.text;";
const STORE = "sink.position = at; sink.text = text;";

// Short strings, numbers and null are written in place, as the encoder would; the rest goes back to it.
const field = (name: string) => `
  key = ${name};
  value = record[${name}];
  if (typeof value === "string" && value.length < 64) {
    view.setUint8(at++, ${SHORT_TEXT} + value.length);
    text += value;
  } else if (value === null) {
    view.setUint8(at++, ${NULL});
  } else if (typeof value !== "number") {
    ${STORE} sink.value(value, depth); ${LOAD}
  } else if ((value | 0) !== value || Object.is(value, -0)) {
    view.setUint8(at, ${NUMBER}); view.setFloat64(at + 1, value, true); at += 9;
  } else if (value >= 0 && value < 128) {
    view.setUint8(at++, ${SMALL_INT} + value);
  } else {
    view.setUint8(at, ${INT32}); view.setInt32(at + 1, value, true); at += 5;
  }`;

export function compileWriter(keys: readonly string[]): RecordWriter | undefined {
  const source = (names: readonly string[]) => `return (sink, record, depth) => {
    let view, at, text, key, value;
    ${LOAD}
    try { ${names.map(field).join("")} } catch (error) { throw sink.fieldFailed(error, record, key); }
    ${STORE}
  };`;
  return generate(keys, source) as RecordWriter | undefined;
}
