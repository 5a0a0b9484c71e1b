// Dates, zones and locales.
export default {
  "python-dateutil": `from dateutil import parser, relativedelta, rrule, tz
    noon = parser.parse("March 30, 2024 12:00").replace(tzinfo=tz.gettz("Europe/Rome"))
    later = noon + relativedelta.relativedelta(months=1, days=1)
    fridays = rrule.rrule(rrule.MONTHLY, count=3, byweekday=rrule.FR(-1), dtstart=noon)
    return later.astimezone(tz.gettz("America/New_York")).isoformat(), [day.isoformat() for day in fridays]`,
  pytz: `from datetime import datetime; import pytz
    local = pytz.timezone("America/New_York").localize(datetime(2024, 11, 3, 1, 30), is_dst=False)
    return local.astimezone(pytz.timezone("Asia/Kolkata")).strftime("%F %T %Z%z"), pytz.country_timezones["it"]`,
  arrow: `import arrow
    moment = arrow.get("2024-07-01T12:00:00Z").to("Asia/Tokyo")
    return moment.format("dddd D MMMM YYYY HH:mm ZZ", locale="fr"), moment.shift(hours=-5).humanize(moment)`,
  babel: `from datetime import UTC, datetime; from babel import Locale, dates, numbers
    moment = datetime(2024, 7, 1, 12, tzinfo=UTC)
    return dates.format_datetime(moment, "full", tzinfo=dates.get_timezone("Europe/Rome"), locale="it"), numbers.format_currency(1234567.5, "INR", locale="hi_IN"), Locale("ja").territories["DE"]`,
  phonenumbers: `import phonenumbers; from phonenumbers import timezone
    number = phonenumbers.parse("020 8366 1177", "GB")
    found = phonenumbers.PhoneNumberMatcher("Call 510-748-8230 or +39 0578 749905.", "US")
    return phonenumbers.is_valid_number(number), timezone.time_zones_for_number(number), [phonenumbers.format_number(each.number, phonenumbers.PhoneNumberFormat.INTERNATIONAL) for each in found]`,
  holidays: `import holidays
    return sorted((day.isoformat(), name) for day, name in holidays.country_holidays("DE", subdiv="BY", years=2025, language="de").items())`,
  croniter: `from datetime import datetime; from zoneinfo import ZoneInfo; from croniter import croniter
    times = croniter("30 9 * * mon-fri", datetime(2024, 3, 28, 12, tzinfo=ZoneInfo("Europe/Rome")))
    return [times.get_next(datetime).isoformat() for _ in range(3)]`,
  humanize: `from datetime import timedelta; import humanize
    english = humanize.naturalsize(3_500_000), humanize.intword(1_200_000_000), humanize.precisedelta(timedelta(seconds=3725))
    humanize.activate("de_DE")
    return english, humanize.naturaltime(timedelta(hours=3))`,
};
