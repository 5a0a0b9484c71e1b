// A sandbox's platform is all that it has beyond the engine's own built-ins. It comes in parts, each of which loads
// when it is first used. A part is a `*.guest.ts` file in this folder, and is named by its path, such as "web/text".
import type { ComponentLimits } from "../../../../runtime/spi.js";

/** What the parts of one folder provide. */
export interface Catalog {
  /** By part: its exports that are globals. */
  readonly globals?: Readonly<Record<string, readonly string[]>>;
  /** By part: the methods of built-ins that it adds or replaces, such as "Date.prototype.toLocaleString". It exports them as `methods`. */
  readonly methods?: Readonly<Record<string, readonly string[]>>;
  /** By the name of one of Node's modules, without "node:": the part, and its export that is the module. */
  readonly modules?: Readonly<Record<string, readonly [part: string, name: string]>>;
}

/** One sandbox, as a request sees it. */
export interface Requester {
  readonly limits: ComponentLimits;
  /** Ends the sandbox if its time is up. Work that takes several steps calls this between them. */
  checkDeadline(): void;
  /** Puts the user's files and lines in place of the bundle's. */
  mapStack(stack: string): string;
}

/**
 * Work that the host does for a part. The arguments are plain data of a guest's choosing, so a request must check
 * them, bound its own time and memory, and give plain data. It reaches nothing outside the process.
 */
export type Request = (requester: Requester, ...args: unknown[]) => unknown;

/** A request's result, or what it threw. */
export type Answer = [value: unknown, error?: { name: string; message: string; code: string | undefined }];

/** What the glue gives each part. */
export interface Kit {
  /** Throws what the request throws, with its name, message and code. */
  readonly ask: (request: string, ...args: unknown[]) => unknown;
  /** Calls one of the host's `FetchOperations`. */
  readonly callFetch: (operation: string, ...args: unknown[]) => Promise<unknown>;
  /** The exports of another part. */
  readonly load: (part: string) => Record<string, unknown>;
  /** One of Node's modules, if a sandbox has it. */
  readonly builtIn: (name: string) => unknown;
  /** The engine's own method, where a catalog has replaced it. */
  readonly original: (method: string) => unknown;
  /** The globals as parts see them, which no script has changed. */
  readonly realm: Readonly<Record<string, unknown>>;
  /** Logs an error that nobody can catch. */
  readonly report: (heading: string, thrown: unknown) => void;
  /** Milliseconds since the sandbox started. */
  readonly now: () => number;
  /** Node's `process.nextTick`. */
  readonly nextTick: (callback: unknown, ...args: unknown[]) => void;
  /** Adds text to the component's log. */
  readonly write: (isError: boolean, text: string) => void;
}

/** The global through which a bundle reaches `Kit.builtIn`. It is a symbol, which no script's name can hide. */
export const BUILT_IN_KEY = "pienza.builtIn";
/** The same for the function that gives what a script may import from "pienza". */
export const SCRIPT_API_KEY = "pienza.scriptApi";
