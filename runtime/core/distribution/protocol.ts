/**
 * What nodes say to each other. Every message starts with a header, which is little-endian:
 *
 *     u8 version, u8 kind, u16 depth, u32 length of the whole message, i32 chain, i32 fingerprint
 *
 * The kinds are those of wire/calls/frames.ts. Then comes a message in the wire's value format, and a call
 * ends with the headers that continue its trace. A message that is too large for the server goes on in
 * `piece` frames, each with a header of its own, to the same subject.
 *
 * The version stays the first byte in every release, so that any two nodes can refuse each other clearly.
 */
export const VERSION = 2;
export const HEADER = 16;

export const PULSE_MS = 250;
export const QUEUE_GROUP = "replicas";
export const ROLL_CALL = "pienza.nodes";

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

export class Subjects {
  private readonly prefix: string;

  constructor(domain: string) {
    this.prefix = `pienza.${token(domain)}`;
  }

  /** `node` is a node's id, "any" for one replica, or "all" for each. */
  calls(component: string, node: string): string {
    return `${this.prefix}.call.${token(component)}.${node}`;
  }

  /** A call's id follows. */
  replies(node: string): string {
    return `${this.prefix}.reply.${node}.`;
  }
}
