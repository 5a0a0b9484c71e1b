import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { parseDate } from "./date-parser.js";

const DAYS = `2020-03-07|2020-3-7|2020/03/07|3/7/20|31/12/2020|07.03.2020|March 7, 2020|Sat, 07 Mar 2020|Sept 7|07-Mar-99|2020-02-30|0000-00-00|0001-01-01|2020-03|2020|7 März 2020|+002020-03-07|-000000-01-01|+275760-09-13|item 5`;
const TIMES = `|T10:20| 10:20:30|t10:20:30.5| 10:20:30.0123456789|, 1:20:30 PM| 1:20pm| 12:00 am| 13:00 PM| at 10:20|T24:00|T25:00|T1:20| 10:20:60|, 1:20\u202fPM`;
const ZONES = `|Z| UTC| GMT+1| GMT+0100|+01:00|-0500|+01| EST| CET| UTC+5:30| (a (b) c)| `;
const PIECES = [
  ..."--::..,/+ ()TZ\n\0é",
  ..."0 1 03 12 24 31 60 99 100 2020 0530 1234567890 may pm gmt pst x".split(" "),
];

it("reads dates as V8 does in UTC", () => {
  let seed = 3;
  const below = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
  const piece = () => PIECES[below(PIECES.length)];
  const usual = DAYS.split("|").flatMap((day) =>
    TIMES.split("|").flatMap((time) => ZONES.split("|").map((zone) => day + time + zone)),
  );
  const damaged = Array.from({ length: 5000 }, () => {
    const text = usual[below(usual.length)];
    const at = below(text.length);
    return text.slice(0, at) + piece() + text.slice(at + below(4));
  });
  const random = Array.from({ length: 5000 }, () => Array.from({ length: 1 + below(7) }, piece).join(""));
  const texts = [...usual, ...damaged, ...random];
  const program = "JSON.parse(fs.readFileSync(0, 'utf8')).map(Date.parse).join()";
  const options = { env: { TZ: "UTC" }, input: JSON.stringify(texts), encoding: "utf8" };
  const times = execFileSync(process.execPath, ["-p", program], options).split(",").map(Number);
  const wrong = texts
    .map((text, index) => [text, parseDate(text), times[index]])
    .filter(([, a, b]) => !Object.is(a, b));
  expect(wrong.slice(0, 20)).toEqual([]);
});
