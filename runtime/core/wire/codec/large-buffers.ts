import { setTimeout } from "node:timers";
import { Bytes } from "./format.js";

const KEEP_MS = 1000;

// Fresh pages cost several times as much as the copy into them, so the buffer that brought one
// large message carries the next one out. What it held is never read: a frame ends at its length.
let kept: Bytes | undefined;
let expiry: NodeJS.Timeout | undefined;

export function recycle(bytes: Bytes): void {
  if (kept && kept.u8.length > bytes.u8.length) return;
  kept = bytes;
  expiry ??= setTimeout(() => (kept = expiry = undefined), KEEP_MS).unref();
}

export function takeLargeBuffer(size: number): Bytes {
  const bytes = kept;
  if (bytes === undefined || bytes.u8.length < size) return Bytes.allocate(size);
  kept = undefined;
  return bytes;
}
