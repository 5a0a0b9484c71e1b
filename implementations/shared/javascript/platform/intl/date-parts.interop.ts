import { expect, it } from "vitest";
import { checkSplitting, WITH_EVERY_CALENDAR } from "./date-parts.js";

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];
const PAIRS = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
const SCRIPTS = "Adlm Arab Beng Cyrl Deva Guru Hans Hant Latn Nkoo Olck Orya Telu Tfng Vaii".split(" ");
/** The ends of a range differ in the day, the month, the year and the era. */
const SPANS = [1e8, 4e9, 4e10, 9e13];

const OPTIONS = [
  ...["full", "long", "medium", "short"].map((style) => ({ dateStyle: style, timeStyle: style })),
  { hour: "numeric", minute: "numeric" },
  ...[{}, { year: "numeric" }, { year: "numeric", era: "short" }].flatMap((year) => [
    year,
    ...["numeric", "short", "long"].flatMap((month) =>
      [{}, { day: "numeric" }, { day: "numeric", weekday: "short" }].map((day) => ({
        ...year,
        month,
        ...day,
      })),
    ),
  ]),
];

function allLocales() {
  const names = new Intl.DisplayNames("en", { type: "region", fallback: "none" });
  const regions = ["001", "150", "419", ...PAIRS.map((pair) => pair.toUpperCase())].filter((code) =>
    names.of(code),
  );
  const resolve = (tag) => new Intl.NumberFormat(tag).resolvedOptions().locale;
  const refine = (tags, subtags) => [
    ...new Set(
      tags.flatMap((tag) => [
        tag,
        ...subtags
          .map((each) => resolve(`${tag}-${each}`))
          .filter((found) => found.startsWith(`${tag}-`) && subtags.includes(found.split("-").at(-1))),
      ]),
    ),
  ];
  const codes = PAIRS.flatMap((pair) => [pair, ...LETTERS.map((last) => pair + last)]);
  const languages = Intl.DateTimeFormat.supportedLocalesOf(codes).filter((tag) => !tag.includes("-"));
  return refine(refine(languages, SCRIPTS), regions);
}

// If this kills its process, the ICU of this Node has a faulty pattern that date-parts.ts must learn of.
it("V8 survives splitting each kind of date that a sandbox may split", () => {
  const refused = new Set();
  for (const locale of allLocales()) {
    const own = new Intl.DateTimeFormat(locale).resolvedOptions().calendar;
    const calendars = WITH_EVERY_CALENDAR.includes(locale)
      ? Intl.supportedValuesOf("calendar")
      : new Set([own, "gregory"]);
    for (const calendar of calendars) {
      for (const options of OPTIONS) {
        const format = new Intl.DateTimeFormat(locale, { ...options, calendar });
        try {
          checkSplitting(format);
        } catch {
          refused.add(locale);
          continue;
        }
        format.formatToParts(1e12);
        for (const span of SPANS) format.formatRangeToParts(1e12 - span, 1e12);
      }
    }
  }
  expect([...refused].sort()).toEqual(["de-CH", "gd", "gd-GB", "ksh", "ksh-DE", "sc", "sc-IT"]);
}, 900_000);
