import type { MessagePort } from "node:worker_threads";
import type { ParameterTable } from "../contracts/parameter-names.js";
import type { Views } from "../databinding/databinding.js";
import type { ErrorRecord } from "../errors/error-record.js";
import type { ComponentLimits } from "../limits/limits.js";
import type { ServiceInterceptorSpec } from "../wire/calls/interceptor.js";
import type { Redirect } from "../wire/calls/routes.js";
import type { Lives, Outage } from "../wire/calls/switchboard.js";
import type { WireSpec } from "../wire/calls/wire.js";
import type { ChannelEnd } from "../wire/channel/channel.js";
import type { Environment } from "./runner.js";

/** Whether a chain of calls that leaves a component can come back to it. */
export type Reentry = "never" | "possible" | "expected";

export interface ReferenceSpec {
  readonly name: string;
  readonly isMany: boolean;
  /** Each call goes to one of the wires: that of the client being called back. */
  readonly isCallback?: boolean | undefined;
  readonly isAsync?: boolean | undefined;
  readonly wires: readonly WireSpec[];
  /** For each of a sandbox's wires: from the reference's contract, or else the target's. */
  readonly parameters?: readonly (ParameterTable | undefined)[] | undefined;
}

/** One instance of a component, in a form that can be posted to its thread. */
export interface ComponentSpec {
  readonly id: number;
  readonly name: string;
  /** The id of its contribution, if that was added to the domain. */
  readonly contribution?: number | undefined;
  readonly mode: Environment["mode"];
  readonly isTrusted: boolean;
  readonly limits: ComponentLimits;
  /** URL of the module that exports `runner`. */
  readonly runner: string;
  readonly code: unknown;
  readonly wantsExactValues: boolean;
  readonly tracksCalls: boolean;
  readonly keepsRequests?: boolean | undefined;
  readonly byReference?: "all" | readonly string[] | undefined;
  /** Wires to the components that must hear when an outside call to this one has been answered. */
  readonly requestListeners?: readonly WireSpec[] | undefined;
  /** Present if its calls are traced. */
  readonly spanCollector?: WireSpec | undefined;
  /** Present if it is a sandbox that may make HTTP requests. */
  readonly fetch?: WireSpec | undefined;
  /** It is no component of a composite, but code of the host's, such as a service. */
  readonly isOnHostsBehalf?: boolean | undefined;
  /** It stands for the host itself, which owns and holds the handles that pass through `getService`. */
  readonly isHostsOwn?: boolean | undefined;
  /** Present if it hands its calls to a binding, which it names. No handle or stream goes there. */
  readonly carrier?: string | undefined;
  /** Its code is to be checked, not loaded. */
  readonly isCheckOnly: boolean;
  readonly reentry: Reentry;
  readonly properties: ReadonlyMap<string, unknown>;
  readonly propertyTypes?: ReadonlyMap<string, string> | undefined;
  readonly isAsync?: boolean | undefined;
  readonly views?: Views | undefined;
  readonly references: readonly ReferenceSpec[];
  readonly interceptors?: readonly ServiceInterceptorSpec[] | undefined;
  readonly status: SharedArrayBuffer;
}

/**
 * What a thread must learn even while it is blocked in a synchronous call, when Comlink cannot reach
 * it. The thread reads these before any frame that was sent after them.
 */
export type Notice =
  | {
      readonly kind: "link";
      readonly thread: number;
      readonly end: ChannelEnd | undefined;
      readonly outage: Outage;
      readonly lives: Lives;
    }
  | { readonly kind: "redirect"; readonly redirects: readonly Redirect[] }
  /** Nobody waits for the calls of these components any more. */
  | { readonly kind: "dismiss"; readonly components: readonly number[] }
  | { readonly kind: "add"; readonly components: readonly ComponentSpec[] };

export interface ThreadInit {
  readonly thread: number;
  readonly holdsSandboxes: boolean;
  readonly bell: SharedArrayBuffer;
  readonly status: SharedArrayBuffer;
  readonly notices: MessagePort;
  readonly control: MessagePort;
}

/** Served over Comlink. Each method may be called again with the same effect. */
export interface ThreadControl {
  /** Loads these runners' modules ahead of need. */
  warm(runners: readonly string[]): Promise<void>;
  /** Starts a component's engine. Resolves to the error, if there is one. */
  start(id: number): Promise<ErrorRecord | undefined>;
  /** Runs its top-level code. Resolves to the error, if there is one. */
  load(id: number): Promise<ErrorRecord | undefined>;
  /** Resolves when the thread has read its redirects, and has had every reply from the components that they replace. */
  leaveReplaced(): Promise<void>;
  /** Whether it has streams that have not ended, and of which one was pulled within the last `idleMs`. */
  isStreaming(id: number, idleMs: number): Promise<boolean>;
  /** Lets its calls finish, runs its clean-up, and frees it. */
  remove(id: number): Promise<void>;
}
