// RegExp.$1 and its kin. Every method that matches goes through `exec`, once that has been replaced.
import { define } from "../objects.js";

const { exec: match } = RegExp.prototype as { exec: (this: RegExp, text: string) => RegExpExecArray | null };

/** Copied, since the caller may change the match. */
let groups: (string | undefined)[] = [""];
let input = "";
let start = 0;

function exec(this: RegExp, text: string): RegExpExecArray | null {
  const found = match.call(this, text);
  if (found === null) return null;
  groups = found.slice();
  ({ input, index: start } = found);
  return found;
}

define(RegExp.prototype, "exec", exec, false);

export function read(key: string): string {
  const whole = groups[0] as string;
  if (key === "input" || key === "$_") return input;
  if (key === "lastMatch" || key === "$&") return whole;
  if (key === "leftContext" || key === "$`") return input.slice(0, start);
  if (key === "rightContext" || key === "$'") return input.slice(start + whole.length);
  if (key === "lastParen" || key === "$+") return groups.slice(1).at(-1) ?? "";
  return groups[Number(key[1])] ?? "";
}
