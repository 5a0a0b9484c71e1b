// What the console's page and its server say to each other.
import type { LogEntry } from "../../core/wire/calls/log-entry.js";
import type { Flow } from "../diagram/diagram.js";

export interface WireRow extends Flow {
  readonly calls: number;
  readonly errors: number;
  /** A second, since the reading before. */
  readonly rate: number;
  readonly errorRate: number;
  /** Milliseconds, over the last interval that had calls. Absent if none has. */
  readonly latency?: { readonly p50: number; readonly p99: number } | undefined;
}

export interface ComponentRow {
  readonly name: string;
  readonly language: string;
  readonly mode: string;
  readonly restarts: number;
  readonly memory: number;
}

export interface LogRow extends LogEntry {
  readonly id: number;
  readonly time: number;
}

/** GET /state?after=LOG_ID */
export interface State {
  /** Changes when the domain is updated, and with it the outline. */
  readonly version: number;
  readonly wires: readonly WireRow[];
  readonly components: readonly ComponentRow[];
  readonly logs: readonly LogRow[];
}

/** GET /outline */
export interface Outline {
  readonly title: string;
  readonly picture: { readonly svg: string } | { readonly error: string };
  readonly lines: readonly { readonly id: string; readonly flows: readonly Flow[] }[];
  /** `operations` is empty where no contract names them. */
  readonly services: readonly { readonly name: string; readonly operations: readonly string[] }[];
}

/** POST /call */
export interface CallRequest {
  readonly service: string;
  readonly operation: string;
  /** JSON values between commas. */
  readonly args: string;
}

export interface CallReply {
  readonly hasFailed: boolean;
  readonly text: string;
  readonly ms: number;
}
