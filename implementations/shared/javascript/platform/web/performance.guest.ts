import { now } from "../kit.js";
import { toText } from "../objects.js";
import { addAttributes, coded, expose, illegalConstructor, isReference, need, pick, showAs } from "./idl.js";
import { toDictionary } from "./idl.js";

interface Timing {
  readonly name: string;
  readonly entryType: string;
  readonly startTime: number;
  readonly duration: number;
  readonly detail: unknown;
}

const OWN = Symbol();
const FIELDS = ["name", "entryType", "startTime", "duration", "detail"] as const;

const timeOrigin = Date.now() - now();
let entries: PerformanceEntry[] = [];

const toDetail = (detail: unknown): unknown => structuredClone(detail ?? null);

function toTime(value: unknown): number {
  if (typeof value === "number" && value >= 0) return value;
  throw coded(
    new TypeError(`${toText(value)} is not a valid timestamp`),
    "ERR_PERFORMANCE_INVALID_TIMESTAMP",
  );
}

export class PerformanceEntry {
  declare readonly name: string;
  declare readonly entryType: string;
  declare readonly startTime: number;
  readonly #timing: Timing;

  static {
    addAttributes(this, FIELDS, (entry) => entry.#timing);
  }

  constructor(key: unknown, timing: Timing) {
    if (key !== OWN) throw illegalConstructor();
    this.#timing = timing;
  }

  toJSON(): object {
    return { ...this.#timing };
  }
}

export class PerformanceMark extends PerformanceEntry {
  constructor(name: unknown, options?: unknown) {
    need(arguments.length, "name");
    const { startTime = now(), detail } = toDictionary(options);
    super(OWN, {
      name: toText(name),
      entryType: "mark",
      startTime: toTime(startTime),
      duration: 0,
      detail: toDetail(detail),
    });
  }
}

export class PerformanceMeasure extends PerformanceEntry {}

function matcher(name: unknown, type: unknown): (entry: PerformanceEntry) => boolean {
  return (entry) =>
    (name === undefined || entry.name === toText(name)) &&
    (type === undefined || entry.entryType === toText(type));
}

const find = (name?: unknown, type?: unknown) =>
  entries.filter(matcher(name, type)).sort((a, b) => a.startTime - b.startTime);

function clear(name: unknown, type: string): void {
  const matches = matcher(name, type);
  entries = entries.filter((entry) => !matches(entry));
}

function timeOf(mark: unknown): number | undefined {
  if (mark === undefined || typeof mark === "number") return mark && toTime(mark);
  const entry = entries.findLast(matcher(mark, "mark"));
  if (entry) return entry.startTime;
  throw new DOMException(`The "${toText(mark)}" performance mark has not been set`, "SyntaxError");
}

function span(options: Record<string, unknown>, endMark: unknown): { startTime: number; duration: number } {
  const [start, end, duration] = [options.start, options.end ?? endMark, options.duration].map(timeOf);
  if (start !== undefined && end !== undefined && duration !== undefined)
    throw new TypeError("A measure takes at most two of start, end and duration.");
  const endTime = end ?? (start === undefined || duration === undefined ? now() : start + duration);
  const startTime = start ?? (end === undefined || duration === undefined ? 0 : end - duration);
  return { startTime, duration: endTime - startTime };
}

function record<Entry extends PerformanceEntry>(entry: Entry): Entry {
  entries.push(entry);
  return entry;
}

export class Performance extends EventTarget {
  constructor(key?: unknown) {
    if (key !== OWN) throw illegalConstructor();
    super();
  }

  get timeOrigin(): number {
    return timeOrigin;
  }

  now(): number {
    return now();
  }

  mark(...args: [name: unknown, options?: unknown]): PerformanceMark {
    return record(new PerformanceMark(...args));
  }

  measure(name: unknown, start?: unknown, endMark?: unknown): PerformanceMeasure {
    need(arguments.length, "name");
    const options = isReference(start) ? start : { start: start ?? undefined };
    const timing = { name: toText(name), entryType: "measure", ...span(options, endMark) };
    return record(new PerformanceMeasure(OWN, { ...timing, detail: toDetail(options.detail) }));
  }

  clearMarks(name?: unknown): void {
    clear(name, "mark");
  }

  clearMeasures(name?: unknown): void {
    clear(name, "measure");
  }

  getEntries(): PerformanceEntry[] {
    return find();
  }

  getEntriesByName(name: unknown, type?: unknown): PerformanceEntry[] {
    need(arguments.length, "name");
    return find(toText(name), type);
  }

  getEntriesByType(type: unknown): PerformanceEntry[] {
    need(arguments.length, "type");
    return find(undefined, toText(type));
  }

  toJSON(): object {
    return pick(this, ["timeOrigin"]);
  }
}

expose({ Performance, PerformanceEntry, PerformanceMark, PerformanceMeasure });
showAs(PerformanceEntry, FIELDS);

export const performance = new Performance(OWN);
