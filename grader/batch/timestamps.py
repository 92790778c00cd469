"""Reading and comparing submission times, as forms and platforms write them.

A time keeps every reading that its text allows. One time is before another only if that is true of
all their readings.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from itertools import product

from generator.languages import sections
from generator.tables.headers import folded, translated
from generator.tables.table import Date

_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = _ORDERS = ("dmy", "mdy", "ymd")
_UTC = "UTC"
_BETWEEN_ZONES = timedelta(hours=26)
_CLOCK = re.compile(r"(?<!\d)(\d\d?)(?::| ?h ?)(\d\d)(?::(\d\d)(?:[.,]\d+)?)?")
_DOTTED_CLOCK = re.compile(r"(?<= )(\d\d?)\.(\d\d)(?:\.(\d\d))?(?![\d.])")
_OFFSET = re.compile(r"(?:GMT|UTC)?\s?([-+−])(\d\d?):?(\d\d)?|GMT|UTC|Z$")
_ZONE_NAME = re.compile(r"\b[A-Z]{2,4}[TZ]\b")
_SERIAL_NUMBER = re.compile(r"[45]\d{4}[.,]\d+")  # a spreadsheet's count of days


@dataclass(frozen=True)
class Span:
    """The interval that a written time may stand for: `9:05` is a whole minute."""

    start: datetime
    length: timedelta


@dataclass(frozen=True)
class Time:
    """A submission time, with every reading that its text allows."""

    spans: Mapping[str, Span]  # for each order of day, month and year that is possible
    zone: str  # UTC, a zone's name, a zip's path or empty; equal zones mean the same clock
    column: str = ""  # the times of one column have their days and months in the same order

    def is_before(self, other: "Time") -> bool:
        """Whether this time is the earlier one, however the two are read."""
        pairs: Iterable[tuple[Span, Span]] = product(self.spans.values(), other.spans.values())
        if self.column and self.column == other.column:
            pairs = [(span, other.spans[order]) for order, span in self.spans.items()]
        margin = timedelta() if self.zone == other.zone else _BETWEEN_ZONES
        return all(late.start - early.start >= early.length + margin for early, late in pairs)


def times_in(cells: Iterable[str], table: str) -> dict[str, Time]:
    """The readable times of a table's column, by their text.

    One date such as 28/2/2026 settles the order of day and month for the whole column.
    """
    times = {cell: time for cell in dict.fromkeys(cells) if (time := _parse_time(cell))}
    if any(not isinstance(cell, Date) for cell in times):
        # A spreadsheet that took only some of the cells for dates may have swapped day and month.
        swapped = {cell: _or_swapped(x) for cell, x in times.items() if isinstance(cell, Date)}
        if swapped:
            return times | swapped
    orders = [order for order in _ORDERS if all(order in x.spans for x in times.values())]
    if not orders:
        return times
    return {
        cell: replace(time, spans={order: time.spans[order] for order in orders}, column=table)
        for cell, time in times.items()
    }


def time_in_zip(saved: datetime, archive: str) -> Time:
    """The submission time of a file that a zip records as saved at `saved`.

    Some programs stamp each file as they pack it, so a gap of under a minute proves no order.
    """
    return Time({_YEAR_FIRST: Span(saved, timedelta(minutes=1))}, archive)


def _or_swapped(time: Time) -> Time:
    """The time with a second reading that swaps day and month, if that is a valid date."""
    span = time.spans[_YEAR_FIRST]
    if span.start.day > 12:
        return time
    start = span.start.replace(month=span.start.day, day=span.start.month)
    return replace(time, spans={_DAY_FIRST: span, _MONTH_FIRST: replace(span, start=start)})


def _parse_time(text: str) -> Time | None:
    """The time that the text stands for, or None if it cannot be read."""
    text = " ".join(text[:80].split())
    if _SERIAL_NUMBER.fullmatch(text):
        start = datetime(1899, 12, 30) + timedelta(days=float(text.replace(",", ".")))
        return Time(dict.fromkeys(_ORDERS, Span(start, timedelta(seconds=1))), "")
    clock = _CLOCK.search(text) or _DOTTED_CLOCK.search(text)
    if not clock:
        spans = {order: Span(day, timedelta(days=1)) for order, day in _days(text).items()}
        return Time(spans, "") if spans else None
    zone, offset, after = _zone(text[clock.end() :])
    rest = f"{text[: clock.start()].removesuffix('T')} {after}"
    since_midnight, length = _time_of_day(clock, rest)
    spans = {x: Span(day + since_midnight - offset, length) for x, day in _days(rest).items()}
    return Time(spans, zone) if spans else None


def _zone(text: str) -> tuple[str, timedelta, str]:
    """The zone in what follows a clock time, how far it is ahead of UTC, and the other text."""
    if found := _OFFSET.search(text):
        sign, hours, minutes = found.groups()
        ahead = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
        return _UTC, ahead if sign == "+" else -ahead, text.replace(found[0], " ")
    if found := _ZONE_NAME.search(text):  # such names are not unique, so they give no offset
        return found[0], timedelta(), text.replace(found[0], " ")
    return "", timedelta(), text


def _time_of_day(clock: re.Match[str], rest: str) -> tuple[timedelta, timedelta]:
    """How long after midnight the span starts, and its length."""
    hour, minute, second = (int(x or 0) for x in clock.groups())
    length = timedelta(seconds=1 if clock[3] else 60)
    words = set(_words(re.sub(r"(?i)\b([ap])\.? ?m\b", r"\1m", rest)))
    morning, afternoon = translated("dates.morning"), translated("dates.afternoon")
    if words & (morning | afternoon) and hour <= 12:
        hour = hour % 12 + 12 * bool(words & afternoon)
    elif words - translated("dates.other") - _months().keys() and 1 <= hour <= 12:
        # The unknown word may mean either half of the day.
        hour, length = hour % 12, length + timedelta(hours=12)
    return timedelta(hours=hour, minutes=minute, seconds=second), length


def _days(text: str) -> dict[str, datetime]:
    """The date under each order of day, month and year that makes one."""
    numbers = re.findall(r"\d+", text)
    named = [_months()[word] for word in _words(text) if word in _months()]
    if len(numbers) == 2 and named:
        # The last name, as a weekday may be short like a month: "mar., 2 juin".
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        readings = dict.fromkeys(_ORDERS, (year, named[-1], day))
    elif len(numbers) == 3:
        a, b, c = numbers
        if len(a) == 4:
            readings = dict.fromkeys(_ORDERS, (a, b, c))
        elif re.search(r"\d\. ?\d+\. ?\d", text):  # nobody writes the month first with full stops
            readings = dict.fromkeys(_ORDERS, (c, b, a))
        else:
            readings = {_DAY_FIRST: (c, b, a), _MONTH_FIRST: (c, a, b)}
            if re.search(r"\d\d-\d\d-\d\d(?!\d)", text):
                readings[_YEAR_FIRST] = (a, b, c)
    else:
        return {}
    return {order: date for order, reading in readings.items() if (date := _date(*reading))}


def _date(year: str, month: str, day: str) -> datetime | None:
    full_year = int(year) + 2000 * (len(year) == 2)
    if not (1900 < full_year < 3000 and len(month) <= 2 and len(day) <= 2):
        return None
    try:
        return datetime(full_year, int(month), int(day))
    except ValueError:  # there is no such day
        return None


def _words(text: str) -> list[str]:
    return [folded(word) for word in re.findall(r"[^\W\d_]+", text)]


@cache
def _months() -> dict[str, str]:
    months = sections("platforms.months")
    return {folded(name): number for number, names in months.items() for name in names}
