// Dates, zones and locales.
export default {
  luxon: `import { DateTime, Duration } from "luxon";
    const time = DateTime.fromISO("2024-03-31T00:30:00Z").setZone("Europe/Rome").plus({ hours: 1 });
    return [time.toISO(), time.setLocale("fr").toLocaleString(DateTime.DATETIME_FULL), Duration.fromObject({ hours: 2, minutes: 5 }).toHuman(), DateTime.fromMillis(0).zoneName];`,
  moment: `import moment from "moment";
    return [moment.utc("2024-01-15").locale("de").format("D. MMMM YYYY"), moment("2024-01-31").add(1, "month").format(), moment.duration(90, "minutes").humanize()];`,
  "moment-timezone": `import moment from "moment-timezone";
    return [moment.tz("2024-07-01 12:00", "America/New_York").tz("Asia/Tokyo").format("LLL z"), moment.tz.guess()];`,
  dayjs: `import dayjs from "dayjs"; import utc from "dayjs/plugin/utc.js"; import timezone from "dayjs/plugin/timezone.js";
    dayjs.extend(utc); dayjs.extend(timezone);
    return [dayjs("2024-07-01T12:00:00Z").tz("Asia/Kolkata").format(), dayjs("2024-01-31").add(1, "month").format("MMM D")];`,
  "date-fns": `import { addBusinessDays, format, formatDistance, intlFormat, parseISO } from "date-fns"; import { it } from "date-fns/locale/it";
    const day = parseISO("2024-03-01");
    return [format(addBusinessDays(day, 3), "PPPP", { locale: it }), formatDistance(day, new Date(0)), intlFormat(day, { locale: "en-GB" })];`,
  "date-fns-tz": `import { formatInTimeZone, fromZonedTime } from "date-fns-tz";
    return [formatInTimeZone(new Date(1720000000000), "America/Chicago", "yyyy-MM-dd HH:mm zzz"), fromZonedTime("2024-01-01 09:00", "Asia/Tokyo")];`,
  "@js-temporal/polyfill": `import { Temporal } from "@js-temporal/polyfill";
    return Temporal.ZonedDateTime.from("2024-03-09T12:00[America/New_York]").add({ days: 1 }).toString();`,
  "cron-parser": `import { CronExpressionParser } from "cron-parser";
    return CronExpressionParser.parse("0 9 * * MON", { currentDate: "2024-03-01T00:00:00Z", tz: "Europe/London" }).take(2).map((date) => date.toISOString());`,
  "chrono-node": `import { parseDate } from "chrono-node";
    return parseDate("next Friday at 4pm", new Date("2024-03-04T10:00:00Z"));`,
  ms: `import ms from "ms";
    return [ms("2.5 hrs"), ms(60000, { long: true })];`,
  i18next: `import i18next from "i18next";
    const t = await i18next.init({ lng: "pl", showSupportNotice: false, resources: { pl: { translation: { n_one: "plik", n_few: "pliki", n_many: "plików", sum: "{{x, number}}" } } } });
    return [...[1, 3, 5].map((count) => t("n", { count })), t("sum", { x: 12345.6 })];`,
  "intl-messageformat": `import { IntlMessageFormat } from "intl-messageformat";
    return new IntlMessageFormat("{n, plural, one {# Tag} other {# Tage}}, {p, number, ::currency/EUR}, {d, date, long}", "de").format({ n: 1200, p: 3.5, d: 0 });`,
  "pretty-bytes": `import pretty from "pretty-bytes";
    return [pretty(1337), pretty(1337, { locale: "de" })];`,
};
