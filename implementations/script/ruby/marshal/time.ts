import { PreciseDate } from "../../../../runtime/spi.js";
import { Cursor, MalformedMessage } from "./cursor.js";
import { Unfit } from "./unfit.js";

const BASE_YEAR = 1900;

/** Reads what Time#_dump writes: two words of UTC fields, then any years that their 16 bits cannot hold. */
export function readTime(
  bytes: Buffer,
  variables: ReadonlyMap<unknown, unknown>,
): Date | PreciseDate | Unfit {
  if (bytes.length < 8) throw new MalformedMessage();
  const day = bytes.readUInt32LE(0);
  const time = bytes.readUInt32LE(4);
  const years = (day >>> 14) & 0xffff;
  const extension = bytes.length > 8 ? new Cursor(bytes.subarray(8)).run() : Buffer.alloc(0);
  const moreYears = extension.reduceRight((sum, byte) => sum * 256 + byte, 0);
  const microseconds = time & 0xfffff;

  const date = new Date(0);
  date.setUTCFullYear(
    BASE_YEAR + (years === 0 ? -moreYears : years + moreYears),
    (day >>> 10) & 15,
    (day >>> 5) & 31,
  );
  date.setUTCHours(day & 31, time >>> 26, (time >>> 20) & 63, Math.floor(microseconds / 1000));
  if (Number.isNaN(date.getTime())) return new Unfit("a Time outside the range of dates");

  const nanoseconds = (microseconds % 1000) * 1000 + belowMicrosecond(variables);
  return nanoseconds === 0 ? date : new PreciseDate(date.getTime(), nanoseconds);
}

function belowMicrosecond(variables: ReadonlyMap<unknown, unknown>): number {
  const part = (name: string) => {
    const value = variables.get(name);
    return typeof value === "number" || typeof value === "bigint" ? Number(value) : NaN;
  };
  const nanoseconds = Math.floor(part("nano_num") / part("nano_den"));
  return nanoseconds > 0 ? Math.min(nanoseconds, 999) : 0;
}
