import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { MAX_CAUSES } from "../../core/errors/error-record.js";
import { isFailure } from "../../core/errors/exceptions.js";
import { printable } from "../../core/monitor/printable.js";
import { warn } from "./terminal.js";

const OUR_CODE = new URL("../../../", import.meta.url);
const NOT_THE_USERS = [
  OUR_CODE.href,
  fileURLToPath(OUR_CODE),
  "node:",
  "wasm://",
  "/piscina/",
  "/comlink/",
  "/commander/",
];
const NATIVE_FRAME = /\((<anonymous>|native|index \d+)\)$/;

function isUsers(line: string): boolean {
  return (
    !/^\s+at /.test(line) || !(NATIVE_FRAME.test(line) || NOT_THE_USERS.some((part) => line.includes(part)))
  );
}

/** The stack without our frames, and without the lines that only repeat the message. */
function usersStack({ stack = "", name, message }: Error): string[] {
  const heading =
    [`${name}: ${message}`, `Error: ${message}`, `${name}\n`].find((each) => stack.startsWith(each)) ?? "";
  return stack
    .slice(heading.length)
    .split("\n")
    .filter((line) => line.trim() !== "" && isUsers(line));
}

function describe(error: unknown): string[] {
  if (!(error instanceof Error)) return [inspect(error)];
  if (isFailure(error)) return [`${error.code}: ${error.message}`];
  const fields = Object.entries(error)
    .filter(([key]) => !["name", "component", "cause"].includes(key))
    .map(([key, value]) => `    ${key}: ${inspect(value, { breakLength: Infinity })}`);
  return [`${error.name}: ${error.message}`, ...fields, ...usersStack(error)];
}

/** An error and its causes, with the user's stack and never ours. */
export function describeError(error: unknown): string {
  const thrower =
    error instanceof Error && !isFailure(error) && "component" in error ? error.component : undefined;
  const parts = [
    (typeof thrower === "string" ? `Component "${thrower}" threw ` : "") + describe(error).join("\n"),
  ];
  for (
    let cause = error;
    cause instanceof Error && cause.cause !== undefined && parts.length <= MAX_CAUSES;
  ) {
    cause = cause.cause;
    parts.push(describe(cause).join("\n"));
  }
  return printable(parts.join("\nCaused by "));
}

export function reportError(error: unknown): void {
  warn(`pienza: ${describeError(error)}`);
}
