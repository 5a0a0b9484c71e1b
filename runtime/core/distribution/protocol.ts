import type { Msg } from "@nats-io/transport-node";
import type { HandleKind } from "../wire/codec/by-reference.js";

/**
 * What nodes say to each other. Every message starts with a header, which is little-endian:
 *
 *     u8 version, u8 kind, u16 depth, u32 length of the whole message, i32 chain, i32 fingerprint,
 *     f64 the time by its sender's clock, u32 length of the manifest, u32 flags of the chain
 *
 * The kinds are those of wire/calls/frames.ts. Then comes a message in the wire's value format, and a call
 * ends with the headers that continue its trace, and the id of the node on which its chain began. A message
 * with handles ends with its `Manifest`, as JSON. A large message goes on in `piece` frames, each with a header
 * of its own, to the same subject. Its receiver sends a `receipt` for each.
 *
 * The version stays the first byte in every release, so that any two nodes can refuse each other clearly.
 */
export const VERSION = 2;
export const HEADER = 32;

export const PULSE_MS = 250;
/** A replica says each pulse which calls it still holds. After this many without a word, it is gone. */
export const SILENT_PULSES = 12;
/** How long a node keeps what it holds for another that says nothing. */
export const PATIENCE_PULSES = 240;
/** The serving node keeps the deadline, and may be restarting the component first. This is only the backstop. */
export const RESTART_ALLOWANCE_MS = 30_000;
export const QUEUE_GROUP = "replicas";
export const ROLL_CALL = "pienza.nodes";

/** The handles and streams in a message, in their order there. */
export interface Manifest {
  /** The node that lends them. */
  readonly node: string;
  /** Each has its owner's name and limits. */
  readonly handles: readonly {
    readonly token: string;
    readonly kind: HandleKind;
    readonly name: string;
    readonly timeout: number;
    readonly handles: number;
  }[];
}

/** A node's answer to the roll call, as JSON. */
export interface NodeReport {
  readonly version: number;
  readonly id: string;
  readonly domain: string;
  readonly host: string;
  readonly pid: number;
  /** Counts are of the calls that it has had from other nodes. */
  readonly components: readonly { readonly name: string; readonly calls: number; readonly errors: number }[];
}

/** Names are the user's, and must not become wildcards or separators of a subject. */
const token = (name: string) => Buffer.from(name).toString("base64url") || "_";

export const isNodeId = (value: unknown): value is string =>
  typeof value === "string" && /^[0-9a-f]{16}$/.test(value);

/** The server's own answer to a message that nobody subscribes to. */
export const isUnheard = ({ data, headers }: Msg): boolean => data.length === 0 && headers?.code === 503;

/** The node in the subject of a call's reply. */
export const callerOf = (reply: string): string => reply.split(".").at(-2) ?? "";

export class Subjects {
  private readonly prefix: string;

  constructor(domain: string) {
    this.prefix = `pienza.${token(domain)}`;
  }

  /** `node` is a node's id, "any" for one replica, or "all" for each. */
  calls(component: string, node: string): string {
    return `${this.prefix}.call.${token(component)}.${node}`;
  }

  /** Calls on the handles that a node has lent. */
  handles(node: string): string {
    return `${this.prefix}.handle.${node}`;
  }

  /** Notes on which handles are still held. */
  loans(to: string, from: string): string {
    return `${this.prefix}.loan.${to}.${from}`;
  }

  /** A call's id follows. */
  replies(node: string): string {
    return `${this.prefix}.reply.${node}.`;
  }

  /** Where a replica hears from its callers. The subject of the reply in question follows. */
  feedback(node: string): string {
    return `${this.prefix}.feedback.${node}.`;
  }

  get behind(): string {
    return `${this.prefix}.behind`;
  }
}
