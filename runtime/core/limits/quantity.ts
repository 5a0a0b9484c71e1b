const SIZE_UNITS = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };
const DURATION_UNITS = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };

export interface Quantity {
  /** What a valid text looks like, for messages. */
  readonly expected: string;
  /** Undefined unless the amount is positive and well formed. */
  parse(amount: unknown): number | undefined;
  format(amount: number): string;
}

function parser(units: Readonly<Record<string, number>>): Quantity["parse"] {
  const factors = new Map(Object.entries(units));
  return (amount) => {
    let value = amount;
    if (typeof amount === "string") {
      const [, digits, unit = ""] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(amount.trim().toLowerCase()) ?? [];
      value = Number(digits) * (factors.get(unit) ?? NaN);
    }
    return typeof value === "number" && value > 0 && value <= Number.MAX_SAFE_INTEGER
      ? Math.ceil(value)
      : undefined;
  };
}

export const SIZE: Quantity = {
  expected: 'a size with a unit, such as "64MiB"',
  parse: parser(SIZE_UNITS),
  format(bytes) {
    const units = [
      ["GiB", 2 ** 30],
      ["MiB", 2 ** 20],
      ["KiB", 2 ** 10],
    ] as const;
    const [unit, factor] = units.find(([, size]) => bytes % size === 0) ?? ["bytes", 1];
    return `${bytes / factor} ${unit}`;
  },
};

export const DURATION: Quantity = {
  expected: 'a duration with a unit, such as "2s" or "500ms"',
  parse: parser(DURATION_UNITS),
  format: (ms) => (ms % 1000 === 0 ? `${ms / 1000} s` : `${ms} ms`),
};

export const COUNT: Quantity = {
  expected: "a whole number above zero",
  parse: (amount) => (Number.isInteger(Number(amount)) ? parser({ "": 1 })(amount) : undefined),
  format: String,
};
