"""The ways in which people and programs spell one date or one time of day."""

import re
import unicodedata
from datetime import date

from tauheat.readers.tables.columns import words
from tauheat.readers.tables.limits import FIRST_YEAR, LAST_YEAR

DAY_S = 86400
EPOCH = date(1970, 1, 1).toordinal()
FIRST_S = (date(FIRST_YEAR, 1, 1).toordinal() - EPOCH) * DAY_S
LAST_S = (date(LAST_YEAR + 1, 1, 1).toordinal() - EPOCH) * DAY_S
OUT_OF_RANGE = f"is not between the years {FIRST_YEAR} and {LAST_YEAR}"

# English, German, French, Dutch, Spanish, Italian, Portuguese and Scandinavian.
# The first three or more letters will do.
_MONTH_NAMES = (
    "january januar janner janvier januari enero gennaio janeiro",
    "february februar fevrier februari febrero febbraio fevereiro",
    "march marz maerz mrz mars maart mrt marzo marco marts",
    "april avril abril aprile",
    "may mai mei mayo maggio maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout augustus agosto augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_OFFSETS_H = {
    **dict.fromkeys(("", "z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "bst", "west"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    "eest": 3,
}
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.hu](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr|h)? ?"
    r"\(?(?P<zone>[a-z]{1,4})? ?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?\)?"
    r"(?:\[[\w/]+\])?"
)
_TIGHT_RANGE = re.compile(r"((\d\d?)[:.](\d\d)(?::00)?)-(\d\d?)[:.](\d\d)(?::\d\d)?")
_RANGE = re.compile(r"(?<=\S)\s+(?:[-–]|to|bis|tot|à)\s+(?=\S*\s?\S*\d[:./])|(?<=:\d\d)–")
_CLOCK_BEGINS = re.compile(
    r"(?:(?<=\d)[Tt_]|[\s,]+)(?=\d{1,2}(?::|[hu]\d|\.\d\d(?:\.\d\d)?(?:$| ?[-–])| ?[AaPp]\.?[Mm]))"
)
# In the Nordic countries, "kl." stands before a time of day, or before an hour such as 14-15.
_O_CLOCK = re.compile(r"[\s,]+klo?\.?\s*(?=\d)", re.IGNORECASE)
_HOURS = re.compile(r"(.*\d)[\s,]+(?:klo?\.?\s*)?(\d\d?)\s*[-–]\s*(\d\d?)", re.IGNORECASE)
_NUMBER = re.compile(r"(?!\d{8}$)\d{5,}(?:[.,]\d+)?|\d(?:\.\d+)?[eE]\+?\d\d?", re.ASCII)


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").lower().split())


def clock_s(text: str) -> tuple[int, int | None]:
    """Seconds since midnight, and the offset from UTC if the text has one."""
    parts = _CLOCK.fullmatch(tidy(text))
    if not parts or (parts["zone"] or "") not in _OFFSETS_H:
        raise ValueError("has no time of day that can be read; write it like 2025-01-31 14:00")
    hour, minute = int(parts["hour"]), int(parts["minute"] or 0)
    second = float((parts["second"] or "0").replace(",", "."))
    valid = minute < 60 and second < 60 and (not parts["half"] or 1 <= hour <= 12)
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    since_midnight_s = hour * 3600 + minute * 60 + round(second)
    shift_s = int(parts["hours"] or 0) * 3600 + int(parts["minutes"] or 0) * 60
    if not valid or since_midnight_s > DAY_S or shift_s > 14 * 3600:
        raise ValueError("has a time of day that no clock shows")
    if not parts["zone"] and not parts["sign"]:
        return since_midnight_s, None
    named_s = _OFFSETS_H[parts["zone"] or ""] * 3600
    return since_midnight_s, named_s + (-shift_s if parts["sign"] == "-" else shift_s)


def day_numbers(text: str) -> tuple[int | None, int | None]:
    """Days since 1970, read day first and read month first; None where that gives no date."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bde\b", "", tidy(text))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    numbers = re.findall(r"\d+", text, re.ASCII)
    names = words(re.sub(r"\d+", " ", text))
    month = _month(names[-1]) if names else None
    if len(numbers) == 2 and month:
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        readings = [(year, month, day)] * 2
    elif len(numbers) != 3 or re.search(r"\d.*[a-z].*\d|\d[^\da-z]*[a-z]{2}", text):
        raise ValueError("is no date that can be read; write it like 2025-01-31 14:00")
    elif len(numbers[0]) == 4:
        readings = [(numbers[0], numbers[1], numbers[2])] * 2
    else:
        first, second, year = numbers
        # Nobody who writes dates with points puts the month first.
        readings = [
            (year, second, first),
            (year, *((second, first) if "." in text else numbers[:2])),
        ]
    day_first, month_first = (_day_number(*reading) for reading in readings)
    if day_first is None and month_first is None:
        raise ValueError("is no date in the calendar")
    return day_first, month_first


def _number_s(text: str) -> tuple[int, int | None]:
    """A time that is one number: a spreadsheet's days, or Unix seconds or milliseconds."""
    if re.fullmatch(r"20\d{10}(?:\d\d)?", text):  # 202501311400
        day = day_numbers(text[:8])[0] or 0
        return day * DAY_S + clock_s(f"{text[8:10]}:{text[10:12]}")[0], None
    number = float(text.replace(",", "."))
    if number < 1e5:
        return round((number - 25569) * 1440) * 60, None
    if not number < LAST_S * 1000:
        raise ValueError(OUT_OF_RANGE)
    return round(number / 1000 if number > LAST_S else number), 0


def _month(word: str) -> str | None:
    found = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return str(found[0]) if len(found) == 1 else None


def _day_number(year: str, month: str, day: str) -> int | None:
    try:
        return (
            date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day)).toordinal()
            - EPOCH
        )
    except (ValueError, OverflowError):
        return None


def parse_clock(text: str) -> tuple[int, int | None]:
    """The seconds and the offset from UTC in what `split_time` gives as the time of day."""
    return _number_s(text) if _NUMBER.fullmatch(text) else clock_s(text)


def split_time(cell: str) -> tuple[str, str]:
    """The date and the time of day. A lone number counts as a time since 1970."""
    cell = cell[:200]
    if _NUMBER.fullmatch(cell):
        return "1970-01-01", cell
    if (
        ":" not in cell
        and (hours := _HOURS.fullmatch(cell))
        and (int(hours[3]) - int(hours[2])) % 24 < 3
    ):
        return hours[1], hours[2]
    between = ("k" in cell.lower() and _O_CLOCK.search(cell)) or _CLOCK_BEGINS.search(cell)
    if not between:
        return cell, "0:00"  # spreadsheets leave midnight out
    clock = cell[between.end() :]
    return cell[: between.start()].rstrip(" -"), range_start(clock, "T" not in between[0].upper())


def range_start(clock: str, tight: bool = True) -> str:
    """The first of two times. If `tight`, 14:00-15:00 is a range, and no offset from UTC."""
    until = _RANGE.search(clock)
    if until:
        return clock[: until.start()]
    if tight and (pair := _TIGHT_RANGE.fullmatch(clock)):
        minutes = (int(pair[4]) - int(pair[2])) * 60 + int(pair[5]) - int(pair[3])
        if 0 < minutes % 1440 <= 60 or (int(pair[2]) < 4 and -45 <= minutes <= 120):
            return pair[1]  # the second case is a change of the clocks
    return clock
