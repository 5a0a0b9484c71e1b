// The pipe, as guest/pienza/_pipe.py uses it. The descriptor gives the kind of a message, and
// is one higher if the message is tagged. A write returns the length of the reply, if there is one.
import { PIPE } from "./realm/protocol.js";

export const RECEIVE = PIPE;
export const RESULT = PIPE + 2;
export const ERROR = PIPE + 4;
export const CALL = PIPE + 6;
export const SLEEP = PIPE + 8;
export const NO_OPERATION = PIPE + 10;
export const OUT_OF_MEMORY = PIPE + 12;
export const CALL_NUMBER = PIPE + 14;
export const QUESTION = PIPE + 16;
/** An asynchronous call that has to block, since the guest cannot return to the host from where it is. */
export const CALL_IN_PLACE = PIPE + 18;
/** An asynchronous call. Its reply gives the number under which its outcome will come. */
export const SEND = PIPE + 20;
export const ROOM = PIPE + 22;
export const DEFER = PIPE + 24;
export const LATE_RESULT = PIPE + 26;
export const LATE_ERROR = PIPE + 28;
export const NEXT_STEP = PIPE + 30;
export const EMIT = PIPE + 32;
export const RELEASE = PIPE + 34;
/** Asks which of its own functions, objects and generators the guest may forget. */
export const OFFERS = PIPE + 36;

export const NO_REPLY = 0;
export const SEND_IT_TAGGED = 1;
/** In answer to EMIT. */
export const ENOUGH = 2;
