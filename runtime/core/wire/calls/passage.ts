// What a wire needs of the folder `handles`, which is built on it.
import { failure } from "../../errors/exceptions.js";
import type { Limits } from "../../limits/limits.js";
import type { HandleKind } from "../codec/by-reference.js";
import { packTerms, unpackTerms, type Terms } from "./terms.js";

/** Says where a handle leads. It travels beside a message, and no guest sees it. */
export interface HandleAddress {
  readonly kind: HandleKind;
  /** Its owner's thread, and which life of that thread. */
  readonly thread: number;
  readonly life: number;
  /** Unique within that life. */
  readonly id: number;
  readonly component: number;
  readonly name: string;
  readonly limits: Pick<
    Limits,
    "timeout" | "messageSize" | "messageNesting" | "waitingCalls" | "chainDepth" | "handles"
  >;
  /** What the contracts that it has passed through ask of it. */
  readonly terms?: readonly Terms[] | undefined;
}

type PackedAddresses = readonly [readonly HandleAddress[], ReturnType<typeof packTerms>?];

/** For a frame. */
export function packAddresses(addresses: readonly HandleAddress[]): PackedAddresses {
  if (!addresses.some(({ terms }) => terms?.length)) return [addresses];
  const lists = addresses.map(({ terms = [] }) => terms);
  return [addresses.map((address) => ({ ...address, terms: undefined })), packTerms(lists)];
}

export function unpackAddresses(content: unknown): readonly HandleAddress[] {
  const [addresses, packed] = content as PackedAddresses;
  if (packed === undefined) return addresses;
  const lists = unpackTerms(packed);
  return addresses.map((address, index) => ({ ...address, terms: lists[index] }));
}

export interface Answered {
  /** Present if an untrusted component made the call. */
  readonly payer: object | undefined;
}

/** One end of a wire, as it gives and takes handles. Each method may throw a refusal of the whole message. */
export interface Party {
  /** The thread whose life is `receiver` holds each of them from now on. `answering` is the call whose result they are in. */
  give(values: readonly object[], receiver: number, answering?: Answered): HandleAddress[];
  take(values: readonly object[]): void;
}

export function partyOf({
  name,
  handles,
}: {
  readonly name: string;
  readonly handles: Party | undefined;
}): Party {
  if (handles === undefined) throw failure("CLOSED", `${name} has been closed or restarted.`);
  return handles;
}

/** `carrier` names a binding. */
export const cannotCarry = (carrier: string): Error =>
  failure(
    "BAD_VALUE",
    `${carrier} cannot carry a handle or a stream. Send plain data, such as an array, instead.`,
  );

/** What one thread tells another about handles. */
export type Note =
  | readonly [kind: "count", owner: number, id: number, holder: number, change: 1 | -1]
  | readonly [kind: "free", id: number]
  | readonly [kind: "connect", thread: number];

/** One thread's handles. */
export interface Desk {
  /** Gives what code sees of handles that have arrived. Some party must take them, or they must be released. */
  receive(addresses: readonly HandleAddress[]): object[];
  release(values: readonly object[]): void;
  onNote(note: Note, fromThread: number): void;
  /** A channel to the thread of this life has opened, or has closed for good. */
  onLife(life: number, isAlive: boolean): void;
}
