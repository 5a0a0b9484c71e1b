/**
 * What nodes say to each other. Every message starts with a header, which is little-endian:
 *
 *     u8 version, u8 kind, u16 depth, u32 length of the whole message, i32 chain, i32 contract
 *
 * Then comes a message in the wire's value format. One that is too large for the server goes on in
 * PIECE messages, each with a header of its own, to the same subject.
 */
export const VERSION = 1;
export const HEADER = 16;

/** Service and operation, arguments, headers. */
export const CALL = 1;
export const RESULT = 2;
/** An error record. */
export const ERROR = 3;
/** Asks any replica for its node's id, which comes as a RESULT. */
export const LOCATE = 4;
/** The ids of calls that a replica still holds. */
export const WORKING = 5;
export const PIECE = 6;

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
