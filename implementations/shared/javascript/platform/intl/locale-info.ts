// What an Intl.Locale knows of its language and region. For a language that it lacks, ICU answers for the host's own.
// It also remembers each name that it was asked about, for as long as the process lives. So it is asked only about
// names from a bounded set: the locales that it has, and one language in each region.
import { DEFAULT_LOCALE, formatterOf } from "./formatters.js";

/** Getters, or in later versions of Node methods. */
const OF_LANGUAGE = /collations|numberingSystems|textInfo/i;
const OF_REGION = /calendars|hourCycles|weekInfo/i;

/** The name under which ICU has the nearest locale. */
function known(service: string, ...subtags: (string | undefined)[]): string {
  const format = formatterOf(service, JSON.stringify([[subtags.filter(Boolean).join("-")], {}]));
  return (format as unknown as Intl.NumberFormat).resolvedOptions().locale;
}

/** Some versions of Node give no `language` for "und". */
const languageOf = (locale: Intl.Locale) => locale.toString().split("-")[0] as string;

function knownInRegion(locale: Intl.Locale): string {
  const { region = "001" } = locale.region === undefined ? locale.maximize() : locale;
  const name = `${languageOf(locale.maximize())}-${region}`;
  // Unlike English, German follows the habits of whichever region it is given.
  return known("NumberFormat", name) === name ? name : `de-${region}`;
}

/** ICU takes nothing from a language for a script that is foreign to it. */
function knownInScript(service: string, locale: Intl.Locale): string {
  const [language, { script, region }] = [languageOf(locale), locale];
  const isUsual = script === undefined || script === new Intl.Locale(language).maximize().script;
  const full = known(service, language, script, region);
  if (script !== undefined && full.includes(script)) return full;
  return isUsual ? known(service, language, region) : DEFAULT_LOCALE;
}

/** Later versions of Node tell the direction of text from the script, and look up no locale for it. */
function goesByScript(): boolean {
  type Info = { direction: string };
  const directionOf = (name: string) => {
    const probe = new Intl.Locale(name) as { textInfo?: Info; getTextInfo?: () => Info };
    return (probe.getTextInfo?.() ?? probe.textInfo)?.direction;
  };
  // Earlier ones give the host's direction for both.
  return directionOf("en-Arab") !== directionOf("ar-Latn");
}

/** A locale that has the same answer for `key`, and is safe to ask. */
export function standIn(locale: Intl.Locale, key: string): Intl.Locale {
  const isOfRegion = OF_REGION.test(key);
  if (!isOfRegion && !OF_LANGUAGE.test(key)) return locale;
  if (/textInfo/i.test(key) && goesByScript()) return locale;
  const [baseName = ""] = locale.toString().split(/-[a-z\d]-/, 1);
  // Fewer languages have rules for sorting.
  const service = /collations/i.test(key) ? "Collator" : "NumberFormat";
  if (known(service, baseName) === baseName) return locale;
  const extensions = locale.toString().slice(baseName.length);
  return new Intl.Locale((isOfRegion ? knownInRegion(locale) : knownInScript(service, locale)) + extensions);
}
