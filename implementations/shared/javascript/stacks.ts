import { GLUE_FILE } from "./protocol.js";

export const LONGEST_STACK = 65_536;

const INDENT = "    ";
const FRAME_START = `${INDENT}at `;

/** The glue reports the engine's frames with no heading, which tells them from a stack that came over a wire. */
export const isLocalStack = (stack: string): boolean => stack === "" || stack.startsWith(INDENT);

/** Drops the glue's frames, and the built-ins that the user's code did not call. */
export function userFrames(stack: string): string[] {
  const frames: string[] = [];
  let builtIns: string[] = [];
  for (const frame of stack.split("\n", 200)) {
    if (frame.endsWith("(native)")) {
      builtIns.push(frame);
      continue;
    }
    if (frame !== "" && !frame.includes(`${GLUE_FILE}:`)) frames.push(...builtIns, frame);
    builtIns = [];
  }
  return frames;
}

/** The innermost place in `file`. */
export function placeIn(stack: string, file: string): { line: number; column: number } | undefined {
  for (const frame of stack.split("\n", 200)) {
    const start = frame.startsWith(FRAME_START) ? frame.lastIndexOf(`${file}:`) : -1;
    const position = start < 0 ? null : /^(\d+):(\d+)\)?$/.exec(frame.slice(start + file.length + 1));
    if (position) return { line: Number(position[1]), column: Number(position[2]) };
  }
  return undefined;
}
