import { fileURLToPath } from "node:url";
import { originalPositionFor, TraceMap, type EncodedSourceMap } from "@jridgewell/trace-mapping";
import { GLUE_FILE } from "./protocol.js";

/** Lines and columns count from 1. */
export interface SourcePlace {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Starts the name of each source in a bundle that is ours and not the user's. */
export const OWN_SOURCE = "pienza:";

const OWN_FOLDER = new URL("../../../", import.meta.url);
const OWN_PATHS = ["runtime/", "implementations/"].flatMap((folder) => {
  const url = new URL(folder, OWN_FOLDER);
  return [url.href, fileURLToPath(url)];
});
/** A console indents the stacks of nested errors, and may go on after the last frame. */
const FRAME = /^ {4,}at /;
const POSITION = /^(\d{1,9})(?::(\d{1,9}))?(\)?)($|[ ,].*)/;
/** A built-in, or a file on disk that the user's code loaded by itself. */
const FOREIGN_FRAME = /[( ](?:native\)|<anonymous>\)|node:|file:|\/|[A-Z]:\\)/;
const AFTER_FRAME = /:\d{1,9}\)?([ ,].*)/;
const MOST_FRAMES = 1000;
const MAX_CACHED_MAPS = 16;

/** A file that a bundle holds line for line. A source map lists these as `x_verbatim`, and has no mappings for them. */
export type Verbatim = readonly [file: string, firstLine: number, lastLine: number];

interface ParsedMap {
  readonly map: TraceMap;
  readonly verbatim: readonly Verbatim[];
}

const maps = new Map<string, ParsedMap>();

function parsed(sourceMap: string): ParsedMap {
  let map = maps.get(sourceMap);
  if (map === undefined) {
    if (maps.size >= MAX_CACHED_MAPS) maps.clear();
    const fields = JSON.parse(sourceMap) as EncodedSourceMap & { x_verbatim?: Verbatim[] };
    maps.set(sourceMap, (map = { map: new TraceMap(fields), verbatim: fields.x_verbatim ?? [] }));
  }
  return map;
}

interface BundleFrame {
  /** Undefined if the code is not the user's. */
  readonly place: SourcePlace | undefined;
  readonly before: string;
  readonly after: string;
  /** What follows the frame on its line. */
  readonly rest: string;
}

function bundleFrame(text: string, file: string, sourceMap: string | undefined): BundleFrame | undefined {
  const start = FRAME.test(text) ? text.indexOf(`${file}:`) : -1;
  if (start < 0 || !"( ".includes(text.charAt(start - 1))) return undefined;
  const position = POSITION.exec(text.slice(start + file.length + 1));
  if (position === null) return undefined;
  const [line, column] = [Math.max(1, Number(position[1])), Math.max(1, Number(position[2] ?? 1))];
  const place = sourceMap === undefined ? { file, line, column } : original(sourceMap, line, column);
  return { place, before: text.slice(0, start), after: position[3] ?? "", rest: position[4] ?? "" };
}

function original(sourceMap: string, line: number, column: number): SourcePlace | undefined {
  const { map, verbatim } = parsed(sourceMap);
  const held = verbatim.find(([, first, last]) => first <= line && line <= last);
  if (held) return { file: held[0], line: line - held[1] + 1, column };
  let found = originalPositionFor(map, { line, column: column - 1 });
  // An engine may point into the indentation, where nothing is mapped.
  if (found.source === null) found = originalPositionFor(map, { line, column: column - 1, bias: -1 });
  if (found.source === null || found.source.startsWith(OWN_SOURCE)) return undefined;
  return { file: found.source, line: found.line, column: found.column + 1 };
}

const textOf = ({ file, line, column }: SourcePlace) => `${file}:${line}:${column}`;

/** Maps each place in text that is not laid out as a stack, such as one within JSON. */
function mapPlaces(text: string, file: string, sourceMap: string | undefined): string {
  if (sourceMap === undefined) return text;
  const [head = "", ...parts] = text.split(`${file}:`);
  const mapped = parts.map((part) => {
    const [position, line, column] = /^(\d{1,9}):(\d{1,9})/.exec(part) ?? [];
    if (position === undefined) return `${file}:${part}`;
    const place = original(sourceMap, Math.max(1, Number(line)), Math.max(1, Number(column)));
    return (place ? textOf(place) : GLUE_FILE) + part.slice(position.length);
  });
  return head + mapped.join("");
}

/**
 * Rewrites the V8 or QuickJS stacks in a text so that frames in the bundle `file` show the user's files and
 * lines, and drops our own frames. A stack that never enters the bundle is left as it is.
 */
export function mapStack(stack: string, file: string, sourceMap: string | undefined): string {
  if (!stack.includes(`${file}:`)) return stack;
  const kept: string[] = [];
  let frames: string[] = [];
  const endStack = () => {
    if (frames.length > 0) kept.push(...mapFrames(frames, file, sourceMap));
    frames = [];
  };
  for (const text of stack.split("\n")) {
    if (FRAME.test(text)) {
      if (frames.push(text) === MOST_FRAMES) endStack();
    } else {
      endStack();
      kept.push(text);
    }
  }
  endStack();
  return mapPlaces(kept.join("\n"), file, sourceMap);
}

function mapFrames(frames: string[], file: string, sourceMap: string | undefined): string[] {
  if (!frames.some((text) => text.includes(`${file}:`))) return frames;
  const kept: string[] = [];
  // Foreign frames are of interest only if the user's code called them.
  let foreign: string[] = [];
  for (const text of frames) {
    const frame = bundleFrame(text, file, sourceMap);
    if (frame?.place) {
      kept.push(...foreign, `${frame.before}${textOf(frame.place)}${frame.after}${frame.rest}`);
      foreign = [];
      continue;
    }
    const isOurs = frame !== undefined || OWN_PATHS.some((path) => text.includes(path));
    if (!isOurs && FOREIGN_FRAME.test(text)) foreign.push(text);
    // What a console wrote after a frame outlives it.
    const rest = frame?.rest ?? AFTER_FRAME.exec(text)?.[1];
    if (rest) kept.push((kept.pop() ?? "") + rest);
  }
  return kept;
}

/** The innermost place in the user's code. */
export function firstUserFrame(
  stack: string,
  file: string,
  sourceMap: string | undefined,
): SourcePlace | undefined {
  for (const text of stack.split("\n")) {
    const place = bundleFrame(text, file, sourceMap)?.place;
    if (place) return place;
  }
  return undefined;
}
