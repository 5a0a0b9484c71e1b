import { randomFillSync } from "node:crypto";
import type { Environment } from "../../../runtime/spi.js";
import { GuestOutput, OUTPUT_PIECE_SIZE } from "../../shared/sandbox/output.js";

export const SUCCESS = 0;
export const BAD_DESCRIPTOR = 8;
export const INVALID = 28;
export const NOT_SUPPORTED = 58;

/** Ruby's embedded file system hides every descriptor above 2, so standard input doubles as the pipe. */
const PIPE = 0;
const STDOUT = 1;
const CHARACTER_DEVICE = 2;
/** To read, seek, set flags, tell and write. The right to seek also tells libc that this is no terminal. */
const RIGHTS = 0b110_1110n;
const REALTIME = 0;
const MAX_VECTORS = 1024;
const EMPTY = new Uint8Array(0);

export type SystemCall = (...args: never[]) => number;

export interface Pipe {
  /** What the guest reads next. */
  inbox: Uint8Array;
  /** Takes one whole message, as a view of the guest's memory. */
  receive(message: Buffer): void;
}

const nanoseconds = (ms: number) => BigInt(Math.round(ms * 1000)) * 1000n;

/** Short reads and writes are allowed, so one vector a call is enough. */
export function firstVector(memory: ArrayBuffer, vectors: number, count: number): Buffer {
  const words = new DataView(memory);
  for (let index = 0, at = vectors >>> 0; index < Math.min(count, MAX_VECTORS); index++, at += 8) {
    const length = words.getUint32(at + 4, true);
    if (length > 0) return Buffer.from(memory, words.getUint32(at, true), length);
  }
  return Buffer.alloc(0);
}

/** The WASI that Ruby gets besides its files: clocks, randomness, two log streams and the pipe. Nothing here buffers. */
export function systemCalls(
  memory: () => ArrayBuffer,
  environment: Pick<Environment, "write" | "sleep">,
  pipe: Pipe,
): Record<string, SystemCall> {
  const startedAt = performance.now();
  const output = new GuestOutput(environment);
  const view = () => new DataView(memory());
  const bytesAt = (address: number, length: number) => Buffer.from(memory(), address >>> 0, length >>> 0);
  const timeOn = (clock: number) =>
    clock === REALTIME ? BigInt(Date.now()) * 1_000_000n : nanoseconds(performance.now() - startedAt);

  function put32(address: number, value: number): number {
    view().setUint32(address >>> 0, value, true);
    return SUCCESS;
  }

  function put64(address: number, value: bigint): number {
    view().setBigUint64(address >>> 0, value, true);
    return SUCCESS;
  }

  const isOpen = (descriptor: number) => descriptor >>> 0 <= 2;

  return {
    environ_sizes_get(count: number, size: number) {
      put32(count, 0);
      return put32(size, 0);
    },
    environ_get: () => SUCCESS,
    clock_res_get: (clock: number, result: number) => put64(result, clock === REALTIME ? 1_000_000n : 1000n),
    clock_time_get: (clock: number, _precision: bigint, result: number) => put64(result, timeOn(clock)),
    random_get(address: number, length: number) {
      randomFillSync(bytesAt(address, length));
      return SUCCESS;
    },
    fd_prestat_get: () => BAD_DESCRIPTOR,
    fd_fdstat_get(descriptor: number, result: number) {
      if (!isOpen(descriptor)) return BAD_DESCRIPTOR;
      bytesAt(result, 24).fill(0)[0] = CHARACTER_DEVICE;
      return put64(result + 8, RIGHTS);
    },
    fd_filestat_get(descriptor: number, result: number) {
      if (!isOpen(descriptor)) return BAD_DESCRIPTOR;
      bytesAt(result, 64).fill(0)[16] = CHARACTER_DEVICE;
      return SUCCESS;
    },
    fd_fdstat_set_flags: (descriptor: number) => (isOpen(descriptor) ? SUCCESS : BAD_DESCRIPTOR),
    fd_seek: (descriptor: number, _offset: bigint, _whence: number, result: number) =>
      descriptor === PIPE ? put64(result, BigInt(pipe.inbox.length)) : NOT_SUPPORTED,
    fd_read(descriptor: number, vectors: number, count: number, result: number) {
      if (descriptor !== PIPE) return BAD_DESCRIPTOR;
      const { inbox } = pipe;
      const target = firstVector(memory(), vectors, count);
      const length = Math.min(target.length, inbox.length);
      target.set(length < inbox.length ? inbox.subarray(0, length) : inbox);
      pipe.inbox = length < inbox.length ? inbox.subarray(length) : EMPTY;
      return put32(result, length);
    },
    fd_write(descriptor: number, vectors: number, count: number, result: number) {
      if (!isOpen(descriptor)) return BAD_DESCRIPTOR;
      const bytes = firstVector(memory(), vectors, count);
      const length = descriptor === PIPE ? bytes.length : Math.min(bytes.length, OUTPUT_PIECE_SIZE);
      if (descriptor === PIPE) pipe.receive(bytes);
      else output.write(descriptor === STDOUT ? "stdout" : "stderr", bytes.subarray(0, length));
      return put32(result, length);
    },
    poll_oneoff(subscriptions: number, events: number, count: number, result: number) {
      if (count === 0) return INVALID;
      const subscription = Buffer.from(bytesAt(subscriptions, 48));
      const isClock = subscription[8] === 0;
      if (count > 1 || !isClock) return NOT_SUPPORTED;
      const isAbsolute = (subscription.readUInt16LE(40) & 1) === 1;
      const from = isAbsolute ? timeOn(subscription.readUInt32LE(16)) : 0n;
      environment.sleep(Number(subscription.readBigUInt64LE(24) - from) / 1e6);
      subscription.copy(bytesAt(events, 32).fill(0), 0, 0, 8);
      return put32(result, 1);
    },
    proc_exit(status: number) {
      throw new Error(`Ruby exited with status ${status}`);
    },
  };
}
