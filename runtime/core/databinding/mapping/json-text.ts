// JSON.parse and JSON.stringify, made to keep every digit and to respect the message limits.
import { withoutByteOrderMark } from "../../util/byte-order-mark.js";
import type { MessageLimits } from "../../wire/codec/values.js";
import { Allowance } from "./allowance.js";
import { expected, refuse } from "./mismatch.js";

/** Starts a string that stands for a number's exact text. No message can know it. */
export const LITERAL = `#${crypto.randomUUID()}#`;

const LITERALS = new RegExp(`"${LITERAL}([^"]*)"`, "g");
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
/** A double keeps any number that is written in this many characters. */
const SAFE_LENGTH = 15;
const CONTAINER_WEIGHT = 16;

const isNumeric = (code: number) =>
  (code >= 48 && code <= 57) || code === 45 || code === 46 || code === 43 || code === 101 || code === 69;

function endOfString(text: string, start: number): number {
  let end = start + 1;
  while (end < text.length && text.charCodeAt(end) !== 34) end += text.charCodeAt(end) === 92 ? 2 : 1;
  return end;
}

/** Checks the limits before anything is built, and puts long numbers in quotes. */
function prepare(text: string, allowance: Allowance): string {
  let prepared = "";
  let copied = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 34) index = endOfString(text, index);
    else if (code === 91 || code === 123) {
      allowance.spend(CONTAINER_WEIGHT);
      allowance.enter();
    } else if (code === 93 || code === 125) allowance.leave();
    else if (isNumeric(code)) {
      const start = index;
      while (isNumeric(text.charCodeAt(index + 1))) index++;
      const digits = index - start < SAFE_LENGTH ? "" : text.slice(start, index + 1);
      if (digits === "" || !NUMBER.test(digits) || isKeyAt(text, index + 1)) continue;
      prepared += `${text.slice(copied, start)}"${LITERAL}${digits}"`;
      copied = index + 1;
    }
  }
  return prepared + text.slice(copied);
}

/** Quotes would make a number pass for a key. */
function isKeyAt(text: string, index: number): boolean {
  while (text.charCodeAt(index) <= 32) index++;
  return text[index] === ":";
}

export function parseJson(given: unknown, limits: MessageLimits): unknown {
  if (typeof given !== "string") return expected("JSON text", given);
  new Allowance(limits).spend(given.length);
  const text = withoutByteOrderMark(given);
  const prepared = prepare(text, new Allowance(limits));
  try {
    return JSON.parse(prepared);
  } catch {
    // The complaint must quote the text as it was given.
    return refuse(`is not valid JSON. ${complaintAbout(text)}`);
  }
}

function complaintAbout(text: string): string {
  try {
    JSON.parse(text);
    return "";
  } catch (error) {
    return `${(error as Error).message}.`;
  }
}

export function formatJson(data: unknown, limits: MessageLimits): string {
  const text = JSON.stringify(data).replace(LITERALS, "$1");
  new Allowance(limits).spend(text.length);
  return text;
}

/** The text of a number that `parseJson` gave. Undefined for anything else. */
export function digitsOf(data: unknown): string | undefined {
  if (typeof data === "number") return Object.is(data, -0) ? "-0" : String(data);
  return typeof data === "string" && data.startsWith(LITERAL) ? data.slice(LITERAL.length) : undefined;
}
