// V8 aborts the process if it splits a date whose pattern has a field that it does not know. Some locales' data has
// such fields by mistake, and no API shows a pattern. So only what date-parts.interop.ts has tried is let through.

/** Their Gregorian patterns have such a field. So has that of de-CH for a date with an era. */
const FAULTY_LANGUAGES = ["gd", "ksh", "sc"];

/** Any other locale may use the Gregorian calendar, or its own. */
export const WITH_EVERY_CALENDAR = [
  ..."ar ar-EG ar-SA de de-DE en en-GB en-US es es-ES fa fa-AF fa-IR fr fr-FR".split(" "),
  ..."he he-IL hi hi-IN ja ja-JP ko ko-KR th th-TH zh zh-CN zh-TW".split(" "),
];

const vetted = new WeakSet<Intl.DateTimeFormat>();

function isSafe({ locale, calendar, era }: Intl.ResolvedDateTimeFormatOptions): boolean {
  const { baseName, language } = new Intl.Locale(locale);
  if (FAULTY_LANGUAGES.includes(language) || (baseName === "de-CH" && era !== undefined)) return false;
  if (calendar === "gregory" || WITH_EVERY_CALENDAR.includes(baseName)) return true;
  return calendar === new Intl.DateTimeFormat(baseName).resolvedOptions().calendar;
}

export function checkSplitting(format: Intl.DateTimeFormat): void {
  if (vetted.has(format)) return;
  const options = format.resolvedOptions();
  if (!isSafe(options)) {
    throw new RangeError(
      `A sandbox does not split this date into parts for ${options.locale} and the ${options.calendar} calendar, as that can crash Node. Use format, or another locale.`,
    );
  }
  vetted.add(format);
}
