import { END_CONVERSATION, END_REQUEST, type Control } from "./call-kind.js";

/** The kinds of frame. The ring and NATS put them in envelopes of their own: see peer.ts, call-frame.ts and distribution/protocol.ts. */
export const FRAME = {
  // Calls. Each holds a service's and an operation's name, the arguments, and the headers.
  operation: 1,
  endRequest: 2,
  endConversation: 3,
  /** It starts with the id of the export. */
  handle: 4,

  result: 16,
  /** An error record. */
  error: 17,

  // Between threads only.
  log: 18,
  /** An untrusted caller has taken this many bytes of replies. */
  credit: 19,
  /** The start of a line of the log. */
  logPiece: 20,
  /** The addresses of the handles in the next frame. */
  handles: 21,
  /** See passage.ts. */
  note: 22,
  /** Why nobody waits for a call. Nodes send it too. */
  ending: 23,

  // Between nodes only.
  /** Asks any replica for its node's id, which comes as a result. */
  locate: 32,
  /** The ids of calls that a replica still holds. */
  working: 33,
  /** More of a message that is too large to go whole. */
  piece: 34,
  /** A piece has arrived. */
  receipt: 35,
  /** Asks the caller whether it still waits for a call that was long on its way. */
  stillWanted: 36,
  /** It does. */
  wanted: 37,
  /** The ids of calls that their caller has given up. */
  abandoned: 38,
  /** A node's id, and by how many pulses it is behind in reading what the server has for it. */
  behind: 39,
  /** The tokens of handles that the sender has lent. It asks which of them are no longer held. */
  lent: 40,
  /** The tokens of those that are not. */
  returned: 41,
} as const;

const CONTROLS = new Map<number, Control>(
  [END_REQUEST, END_CONVERSATION].map((control) => [FRAME[control.kind], control]),
);

/** Undefined for a frame that is not a control call. */
export const controlOf = (frame: number): Control | undefined => CONTROLS.get(frame);

export const isCall = (frame: number): boolean =>
  frame === FRAME.operation || frame === FRAME.handle || CONTROLS.has(frame);
