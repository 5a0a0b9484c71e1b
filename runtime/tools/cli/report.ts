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
const MOST_MEMBERS = 16;

const indented = (text: string) => text.replace(/^/gm, "    ");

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
  const members: unknown[] = error instanceof AggregateError ? [error.errors].flat() : [];
  const fields = Object.entries(error)
    .filter(([key]) => !["name", "component", "cause"].includes(key))
    .map(
      ([key, value]) =>
        `${key}: ${value instanceof Error ? withCauses(value) : inspect(value, { breakLength: Infinity })}`,
    );
  const inner = members.slice(0, MOST_MEMBERS).map((member) => `Inner error: ${withCauses(member)}`);
  if (members.length > MOST_MEMBERS) inner.push(`And ${members.length - MOST_MEMBERS} more.`);
  return [
    `${error.name}: ${error.message}`,
    ...fields.map(indented),
    ...usersStack(error),
    ...inner.map(indented),
  ];
}

function withCauses(error: unknown): string {
  const chain = [error];
  for (let last = error; last instanceof Error && last.cause !== undefined && chain.length <= MAX_CAUSES;)
    chain.push((last = last.cause));
  return chain.map((each) => describe(each).join("\n")).join("\nCaused by ");
}

/** An error and its causes, with the user's stack and never ours. */
export function describeError(error: unknown): string {
  const thrower =
    error instanceof Error && !isFailure(error) && "component" in error ? error.component : undefined;
  return printable((typeof thrower === "string" ? `Component "${thrower}" threw ` : "") + withCauses(error));
}

export function reportError(error: unknown): void {
  warn(`pienza: ${describeError(error)}`);
}
