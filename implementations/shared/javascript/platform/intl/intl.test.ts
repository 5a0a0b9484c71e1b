import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { itIsAsInNode } from "../../../../../test/support/as-in-node.js";
import { ROOT } from "../../../../../test/support/child.js";
import { component, source } from "../../../../../test/support/domain.js";
import { loadScript } from "../../../../../test/support/javascript-instance.js";
import { standIn } from "./locale-info.js";

const DATE = "new Date(Date.UTC(2024, 0, 31, 23, 30, 5, 120))";
const DATE_OPTIONS = `[{}, { era: "long" }, { weekday: "long" }, { hour: "2-digit" }, { month: "long" }, { dayPeriod: "long" },
  { timeZoneName: "long" }, { fractionalSecondDigits: 2 }, { hour12: false }, { dateStyle: "full" }, { timeStyle: "long" },
  { dateStyle: "short", timeStyle: "short" }, { dateStyle: "short", day: "numeric" }, { calendar: "japanese" }]`;

/** What an expression gives in a sandbox and in its host, which has this environment. */
const onHost = (probe, env) =>
  JSON.parse(
    execFileSync(
      process.execPath,
      [
        "--input-type=module",
        "--eval",
        `import { SCADomain } from "pienza";
            const domain = await SCADomain.newInstance({ files: ${JSON.stringify(source([component("C", "c.js")], { "c.js": `const probe = () => ${probe};` }).files)} });
            console.log(JSON.stringify({ guest: await domain.getService("C").probe(), host: ${probe} }));
            await domain.close();`,
      ],
      { cwd: ROOT, env, encoding: "utf8" },
    ),
  );

describe("Intl", () => {
  itIsAsInNode([
    ...["String", "DateString", "TimeString"].map(
      (method) => `["en-US", "en-GB", "ar-EG"].flatMap((locale) => ${DATE_OPTIONS}.map((options) => {
        try { return ${DATE}.toLocale${method}(locale, { timeZone: "Asia/Tokyo", ...options }); } catch (error) { return error.name; }
      }))`,
    ),
    `new Date(NaN).toLocaleString("de")`,
    `((f) => [f.format(${DATE}), f.formatToParts(0), f.formatRange(0, ${DATE}), f.formatRangeToParts(0, 9e7), f.resolvedOptions()])(
      Intl.DateTimeFormat("de", Object.create({ timeZone: "Europe/Paris", dateStyle: "long" })))`,
    `new Intl.DateTimeFormat("en", { timeZone: "Mars/Olympus" })`,
    `new Intl.DateTimeFormat("en", { timeZone: null })`,
    `new Intl.DateTimeFormat("en").format(NaN)`,
    `[1234.5, -0, NaN, 10n ** 30n, "0.12345678901234567890123", null, undefined, { valueOf: () => 2n }].map(
      new Intl.NumberFormat("en-IN", { maximumFractionDigits: 20 }).format)`,
    `((f) => [f.formatToParts(5), f.formatRange(3, 5), f.format === f.format])(Intl.NumberFormat("fr", { style: "currency", currency: "EUR" }))`,
    `new Intl.NumberFormat("en", { maximumFractionDigits: NaN })`,
    `[(1234.5).toLocaleString("de"), (10n ** 20n).toLocaleString("hi"), [1e3, null, [2e3]].toLocaleString("de"), Float64Array.of(1e3, 0.5).toLocaleString("fr")]`,
    `(1).toLocaleString("en_US")`,
    `(1).toLocaleString([5])`,
    `["Zoë", "adam", "Émile", "ärlig", "a10", "a2"].sort((a, b) => a.localeCompare(b, "en"))`,
    `["Zoë", "adam", "Émile", "ärlig", "a10", "a2"].sort(new Intl.Collator("sv", { numeric: true }).compare)`,
    `["I".toLocaleLowerCase("tr"), "i".toLocaleUpperCase(["tr", "en"]), "i".toLocaleUpperCase(["xx", "tr"])]`,
    `((p) => [p.select(2), p.selectRange(1, 2), p.resolvedOptions()])(new Intl.PluralRules("en", { type: "ordinal" }))`,
    `((f) => [f.format(-1, "day"), f.formatToParts(3, "weeks")])(new Intl.RelativeTimeFormat("es", { numeric: "auto" }))`,
    `((f) => [f.format(new Set("abc")), f.format(), f.formatToParts(["a", "b"]), f.resolvedOptions()])(new Intl.ListFormat("en", { type: "disjunction" }))`,
    `new Intl.ListFormat("en").format([1])`,
    `((n) => [n.of("de-AT"), n.of("xx"), n.resolvedOptions()])(new Intl.DisplayNames("fr", { type: "language", fallback: "none" }))`,
    `((l) => [String(l), l.baseName, l.hourCycle, l.numeric, l.maximize().script, l.weekInfo, (1e3).toLocaleString(l)])(new Intl.Locale("de-ch", { hourCycle: "h12" }))`,
    `Intl.Locale("en")`,
    `["fr-US", "ar-Latn", "az-Arab", "ar-Arab-EG", "zh-Hant-US", "de-DE-1996-u-hc-h11-ca-coptic", "en-TH", "und-EG"].map((name) => new Intl.Locale(name)).map(
      (l) => [l.calendars, l.collations, l.hourCycles, l.numberingSystems, l.textInfo, l.weekInfo])`,
    `["grapheme", "word", "sentence"].map((granularity) =>
      [...new Intl.Segmenter("en", { granularity }).segment("Hi 👩‍👩‍👧🇫🇷🇩🇪. 今日は晴れです。 It's 3.5! ".repeat(15))].map(({ input, ...rest }) => rest))`,
    `[-1, 0, 2, 9, undefined].map((index) => new Intl.Segmenter("en").segment("a😀b").containing(index))`,
    `[Intl.getCanonicalLocales(["EN-us", "iw"]), Intl.Collator.supportedLocalesOf(["xx", "de"]), Intl.supportedValuesOf("calendar")]`,
    `((Own) => [new Own("de").format(1e3), new Own() instanceof Own, String(new Own()), Object.keys(new Own())])(class extends Intl.NumberFormat {})`,
    `Object.getOwnPropertyNames(Intl).sort().map((name) =>
      [name, Intl[name].length, Object.getOwnPropertyNames(Intl[name].prototype ?? {}).sort(), "supportedLocalesOf" in Intl[name]])`,
    `Intl.PluralRules.prototype.select.call(new Intl.Collator(), 1)`,
  ]);

  it("uses en-US and UTC, whatever the host does", () => {
    const probe = `[
      ...["Collator", "DateTimeFormat", "ListFormat", "NumberFormat", "PluralRules", "RelativeTimeFormat", "Segmenter"].flatMap(
        (name) => [undefined, [], "xx", "und"].map((locales) => new Intl[name](locales).resolvedOptions())),
      new Date(0).toLocaleString(), new Date(0).toLocaleTimeString("xx", { timeZone: undefined, timeZoneName: "long" }),
      (1234.5).toLocaleString(), "i".toLocaleUpperCase(), "i".toLocaleUpperCase([]), "ı".localeCompare("i"),
      new Intl.DisplayNames([], { type: "region" }).of("DE"), String(new Date(0)), Date.parse("March 7, 2020"),
    ]`;
    const env = { LC_ALL: "en_US.UTF-8", TZ: "UTC" };
    const expected = JSON.parse(execFileSync(process.execPath, ["-p", `JSON.stringify(${probe})`], { env }));
    const { guest, host } = onHost(probe, { LC_ALL: "tr_TR.UTF-8", TZ: "Asia/Tokyo" });
    expect(host).not.toEqual(expected);
    expect(guest).toEqual(expected);
  });

  it("does not describe the host's language in place of one that it lacks", () => {
    const probe = `["tlh-US", "ak"].map((name) => new Intl.Locale(name)).map((l) => [l.collations, l.numberingSystems, l.textInfo.direction])`;
    const { guest, host } = onHost(probe, { LC_ALL: "ar_EG.UTF-8" });
    expect(host[0][2]).toBe("rtl");
    expect(guest).toEqual(Array(2).fill([["emoji", "eor"], ["latn"], "ltr"]));
  });

  it("asks ICU about no name that a guest made up, as ICU would keep each for good", () => {
    const asked = (key) =>
      new Set(
        ["en-US-abcde", "en-Abcd-US", "abcde-US", "abcdf-US"].map(
          (name) => `${standIn(new Intl.Locale(name), key)}`,
        ),
      );
    for (const key of ["collations", "numberingSystems", "getCollations"])
      expect(asked(key)).toEqual(new Set(["en-US"]));
    for (const key of ["calendars", "hourCycles", "weekInfo", "getWeekInfo"])
      expect(asked(key)).toEqual(new Set(["en-US", "de-US"]));
  });

  it.each([
    ["gd", { year: "numeric", month: "long" }],
    ["de-CH", { era: "short", year: "numeric", month: "numeric", day: "numeric", weekday: "short" }],
    ["my-u-ca-coptic", {}],
    ["gl", { calendar: "persian", dateStyle: "full" }],
  ])("does not split a date for %s with %j, which would abort V8", async (locale, options) => {
    const guest = await loadScript(
      "const run = (method, ...args) => new Intl.DateTimeFormat(...args)[method](0, 1e12);",
    );
    for (const method of ["formatToParts", "formatRangeToParts"])
      expect(() => guest.call("run", method, locale, options)).toThrow(/can crash Node/);
    const settings = [locale, { ...options, timeZone: "UTC" }];
    expect(guest.call("run", "format", ...settings)).toBe(new Intl.DateTimeFormat(...settings).format(0));
  });

  it("refuses work past its limits", async () => {
    const guest = await loadScript("const run = (expression) => void eval(expression);");
    for (const expression of [
      `"a".repeat(2 ** 20 + 1).localeCompare("b")`,
      String.raw`"\u0301\u0316".repeat(501).localeCompare("b")`,
      String.raw`("a" + "\u0f73".repeat(1000)).repeat(11).localeCompare("b")`,
      `[...new Intl.Segmenter().segment("a".repeat(2 ** 20 + 1))]`,
      `new Intl.NumberFormat().format("1e999999999")`,
      `new Intl.NumberFormat().format("1".repeat(2001))`,
      `(1n << 8000n).toLocaleString()`,
      `new Intl.ListFormat().format(Array(10001).fill("a"))`,
      `new Intl.Collator(Array(1000).fill("en"))`,
    ])
      expect(() => guest.call("run", expression), expression).toThrow(/A sandbox allows/);
  });
});
