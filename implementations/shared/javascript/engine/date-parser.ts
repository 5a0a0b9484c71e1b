// Reads dates as V8 does, but in UTC. The host's own Date.parse would read one with no zone in the host's.

const ISO_DAY =
  /^(\d{4}|\+\d{6}|-(?!0{6})\d{6})(?!\d)(?:-(0[1-9]|1[0-2])(?!\d)(?:-(0[1-9]|[12]\d|3[01])(?!\d))?)?/;
const ISO_TIME = /^t(\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:z|([+-])([01]\d|2[0-3]):?([0-5]\d))?$/;
/** The usual form, which no zone can affect. */
const ISO_IN_UTC = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{3})?Z$/;
/** A number, a word, or any other character. Whatever lies above "@" and is no space counts as a letter. */
const TOKEN = /\d+|[^\0-@\s][^\0-@\s]*|\s+|[^]/y;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const ZONES = new Map(
  Object.entries({
    ut: 0,
    utc: 0,
    z: 0,
    gmt: 0,
    edt: -4,
    est: -5,
    cdt: -5,
    cst: -6,
    mdt: -6,
    mst: -7,
    pdt: -7,
    pst: -8,
  }),
);
const MOST_DIGITS = 9;
const CYCLE = { years: 400, milliseconds: 146_097 * 86_400_000 };

const isNumeral = (token = "") => /^\d/.test(token);
const isWord = (token: string) => /^[^\0-@\s]/.test(token);
const isSign = (token?: string) => token === "+" || token === "-";
const isDay = (value: number) => value >= 1 && value <= 31;
const valueOf = (numeral: string) => Number(numeral.replace(/^0+/, "").slice(0, MOST_DIGITS));

function millisecondsOf(numeral: string): number {
  const digits = Math.min(numeral.length, MOST_DIGITS);
  return Math.floor((valueOf(numeral) * 1000) / 10 ** digits);
}

/** Leaves out what is in brackets, but for an empty token. */
function tokensOf(text: string): string[] {
  const tokens: string[] = [];
  let depth = 0;
  for (let token; (token = TOKEN.exec(text)?.[0]);) {
    if (depth === 0) tokens.push(token === "(" ? "" : token);
    if (token === "(") depth++;
    else if (token === ")" && depth > 0) depth--;
  }
  return tokens;
}

/** `offset` is in minutes. */
function timeOf(year: number, month: number, day: number, clock: number[], offset: number): number {
  const [hour = 0, minute = 0, second = 0, millisecond = 0] = clock;
  const isMidnight = hour === 24 && minute + second + millisecond === 0;
  if (month < 1 || month > 12 || !isDay(day)) return NaN;
  if (!isMidnight && (hour > 23 || minute > 59 || second > 59 || millisecond > 999)) return NaN;
  // Date.UTC takes a small year for one of the 1900s.
  const cycles = year >= 0 && year < 100 ? 1 : 0;
  const time = Date.UTC(
    year + cycles * CYCLE.years,
    month - 1,
    day,
    hour,
    minute - offset,
    second,
    millisecond,
  );
  return time - cycles * CYCLE.milliseconds;
}

/** Each number goes to the first of the time, the zone and the day that has a use for it. */
class LooseDate {
  private readonly clock: number[] = [];
  private namedMonth = 0;
  private halfDay: number | undefined;
  private zone: { sign: number; hour: number; minute: number | undefined } | undefined;
  private hasNumber: boolean;
  private next = 0;

  constructor(
    private readonly day: number[],
    private readonly tokens: string[],
  ) {
    this.hasNumber = day.length > 0;
  }

  read(): number {
    for (let token; (token = this.tokens[this.next++]) !== undefined;) {
      if (!this.take(token)) return NaN;
    }
    const [first = NaN, second = 1, third = 1] = this.day;
    let [year, month, day] = isDay(first) ? [third, first, second] : [first, second, third];
    if (this.namedMonth > 0)
      [year, month, day] = isDay(first) ? [second, this.namedMonth, first] : [first, this.namedMonth, second];
    if (year >= 0 && year < 100) year += year < 50 ? 2000 : 1900;
    if (this.halfDay !== undefined) {
      const [hour = 0] = this.clock;
      if (hour > 12) return NaN;
      this.clock[0] = (hour % 12) + this.halfDay;
    }
    const { sign = 0, hour = 0, minute = 0 } = this.zone ?? {};
    return timeOf(year, month, day, this.clock, sign * (hour * 60 + minute));
  }

  private take(token: string): boolean {
    if (isNumeral(token)) return this.takeNumber(valueOf(token));
    if (isWord(token)) return this.takeWord(token);
    const isUtc = this.zone?.hour === 0 && this.zone.minute === 0;
    if (isSign(token) && (isUtc || this.clock.length > 0)) return this.takeOffset(token === "+" ? 1 : -1);
    return !(this.hasNumber && (isSign(token) || token === ")"));
  }

  private takeNumber(value: number): boolean {
    const { clock, zone } = this;
    this.hasNumber = true;
    if (this.skip(":")) {
      if (this.skip(":")) return clock.length === 0 && clock.push(value, 0) > 0;
      this.skip(".");
      return clock.push(value) <= 4;
    }
    const fitsClock = clock.length > 0 && clock.length < 4 && value < (clock.length === 3 ? 1000 : 60);
    if (this.skip(".") && fitsClock) {
      const fraction = this.tokens[this.next++] ?? "";
      this.endClock(value, millisecondsOf(fraction));
      return isNumeral(fraction);
    }
    if (zone && zone.minute === undefined && value < 60) zone.minute = value;
    else if (fitsClock) {
      this.endClock(value);
      const after = this.tokens[this.next];
      return after === undefined || /^(\s|[z+-]$)/.test(after);
    } else {
      this.skip("-");
      return this.day.push(value) <= 3;
    }
    return true;
  }

  private endClock(...values: number[]): void {
    this.clock.push(...values, 0, 0);
    this.clock.length = 4;
  }

  private takeWord(word: string): boolean {
    const month = MONTHS.indexOf(word.slice(0, 3)) + 1;
    const hour = ZONES.get(word);
    if ((word === "am" || word === "pm") && this.clock.length > 0) this.halfDay = word === "am" ? 0 : 12;
    else if (month > 0) {
      this.namedMonth = month;
      this.skip("-");
    } else if (hour !== undefined && this.hasNumber) this.zone = { sign: 1, hour, minute: 0 };
    // Other words may only come first, and apart from any number.
    else return !this.hasNumber && !isNumeral(this.tokens[this.next]);
    return true;
  }

  private takeOffset(sign: number): boolean {
    const numeral = isNumeral(this.tokens[this.next]) ? (this.tokens[this.next++] as string) : "";
    const value = valueOf(numeral);
    this.hasNumber = true;
    if (this.tokens[this.next] === ":") this.zone = { sign, hour: value, minute: undefined };
    else if (numeral.length === 0 || numeral.length > 4) return false;
    else if (numeral.length <= 2) this.zone = { sign, hour: value, minute: 0 };
    else this.zone = { sign, hour: Math.floor(value / 100), minute: value % 100 };
    return true;
  }

  private skip(token: string): boolean {
    const isNext = this.tokens[this.next] === token;
    if (isNext) this.next++;
    return isNext;
  }
}

/** Milliseconds since 1970, or NaN. */
export function parseDate(given: string): number {
  if (ISO_IN_UTC.test(given)) return Date.parse(given);
  const text = (given.split("\0", 1)[0] as string).replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  const iso = ISO_DAY.exec(text);
  if (iso === null) return new LooseDate([], tokensOf(text.replace(/^-0{6}(?!\d)/, "-"))).read();
  const day = iso.slice(1).filter(Boolean).map(Number);
  const rest = text.slice(iso[0].length);
  const [year = 0, month = 1, date = 1] = day;
  if (rest === "") return timeOf(year, month, date, [], 0);
  const time = ISO_TIME.exec(rest);
  if (time === null) {
    // After the year and the month, a hyphen is passed over.
    return new LooseDate(day, tokensOf(day.length < 3 ? rest.replace(/^-/, "") : rest)).read();
  }
  const [, hour, minute, second = "0", fraction = "0", sign, zoneHour = "0", zoneMinute = "0"] = time;
  if (hour === "24" && valueOf(fraction) > 0) return NaN;
  const offset = (sign === "-" ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
  return timeOf(year, month, date, [...[hour, minute, second].map(Number), millisecondsOf(fraction)], offset);
}
