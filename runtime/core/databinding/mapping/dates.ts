import { PreciseDate } from "../../wire/codec/values.js";
import { expected, refuse } from "./mismatch.js";

const DAY_MS = 86_400_000;
const INSTANT =
  /^([+-]?\d{4,6})-(\d\d)-(\d\d)(?:T(\d\d):([0-5]\d):([0-5]\d)(?:\.(\d+))?)?(?:Z|([+-])([01]\d):([0-5]\d))?$/;

export function dateText(value: unknown, isDayOnly: boolean): string {
  const date = value instanceof PreciseDate ? new Date(value.epochMs) : value;
  if (!(date instanceof Date) || Number.isNaN(date.getTime())) return expected("a valid date", value);
  const nanoseconds = value instanceof PreciseDate ? value.nanoseconds : 0;
  // XML Schema writes a far year with no plus sign and no padding.
  const text = date.toISOString().replace(/^(?:\+|(-))0{0,2}/, "$1");
  if (!isDayOnly) {
    if (nanoseconds === 0) return text;
    return `${text.slice(0, -1)}${String(nanoseconds).padStart(6, "0").replace(/0+$/, "")}Z`;
  }
  if (date.getTime() % DAY_MS !== 0 || nanoseconds !== 0) {
    refuse("has a time of day, which an xsd:date cannot hold. Give midnight UTC of that day.");
  }
  return text.slice(0, text.indexOf("T"));
}

/** A day alone is its midnight in UTC, and so is a time with no zone in UTC. */
export function parseDate(text: string, isExact: boolean): Date | PreciseDate {
  const unfit = () => expected("a date, such as 2030-01-31T12:00:00Z", text);
  const [, year, month, day, hours, minutes = 0, seconds = 0, fraction = "", sign, zoneHours, zoneMinutes] =
    INSTANT.exec(text) ?? unfit();
  // The calendar repeats every 400 years, which keeps the first and last days of Date's range within reach.
  const cycles = Math.floor(Number(year) / 400) - 5;
  const midnight = new Date(Date.UTC(Number(year) - cycles * 400, Number(month) - 1, Number(day)));
  const digits = fraction.slice(0, 9).padEnd(9, "0");
  const time =
    ((Number(hours ?? 0) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + Number(digits.slice(0, 3));
  const zone =
    sign && hours ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * 60_000 : 0;
  const date = new Date(midnight.getTime() + cycles * 146_097 * DAY_MS + time - zone);
  if (midnight.getUTCMonth() !== Number(month) - 1 || time > DAY_MS || Number.isNaN(date.getTime())) unfit();
  const nanoseconds = Number(digits.slice(3));
  return isExact && nanoseconds > 0 ? new PreciseDate(date.getTime(), nanoseconds) : date;
}
