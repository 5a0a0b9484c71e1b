// Exact arithmetic on a decimal's text, in linear time however many digits it has.

/** The number is `sign` times 0.`digits` times ten to the `exponent`. Zero has no digits. */
export function normalizedDecimal(text: string): { sign: number; digits: string; exponent: number } {
  const [mantissa = "", power = "0"] = text.toLowerCase().split("e");
  const [whole = "", fraction = ""] = mantissa.replace(/^[+-]/, "").split(".");
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start < 0) return { sign: 0, digits: "", exponent: 0 };
  let end = all.length;
  while (all[end - 1] === "0") end--;
  const exponent = whole.length - start + Number(power);
  return { sign: text.startsWith("-") ? -1 : 1, digits: all.slice(start, end), exponent };
}

export function compareDecimals(one: string, other: string): number {
  const [a, b] = [normalizedDecimal(one), normalizedDecimal(other)];
  if (a.sign !== b.sign) return a.sign - b.sign;
  return a.sign * (a.exponent - b.exponent || Number(a.digits > b.digits) - Number(a.digits < b.digits));
}

/** As XML Schema counts them: 0.050 has two of each. */
export function digitCounts(text: string): { total: number; fraction: number } {
  const { digits, exponent } = normalizedDecimal(text);
  const fraction = Math.max(0, digits.length - exponent);
  return { total: Math.max(0, exponent) + fraction, fraction };
}
