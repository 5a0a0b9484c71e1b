const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export const count = (number: number): string => number.toLocaleString("en");
export const rate = (perSecond: number): string => `${short.format(Math.round(perSecond * 10) / 10)}/s`;
export const mebibytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MiB`;

export function duration(ms: number | undefined): string {
  if (ms === undefined) return "–";
  if (ms < 0.9995) return `${short.format(ms * 1000)} µs`;
  return ms < 999.5 ? `${short.format(ms)} ms` : `${short.format(ms / 1000)} s`;
}
