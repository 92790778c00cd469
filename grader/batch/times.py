"""The order of one student's submissions, from times as forms and platforms write them."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([ap]m)?\s*(?:(?:gmt|utc)?([+-])(\d\d?):?(\d\d)?)?"
)
_MONTHS = (
    *("jan gen ene", "feb fév", "mar mär", "apr avr abr", "may mai mag", "jun giu juin"),
    *("jul lug juil", "aug ago aoû", "sep set", "oct ott okt", "nov", "dec dic dez déc"),
)


def chronological(times: Sequence[str]) -> list[int] | None:
    """The indices from earliest to latest, unless that hangs on whether 4/2 is in April."""
    orders = []
    for day_first in (True, False):
        instants = [x for text in times if (x := _instant(text.casefold(), day_first))]
        if len(instants) == len(times):
            orders.append(sorted(range(len(times)), key=instants.__getitem__))
    return orders[0] if orders and orders[0] == orders[-1] else None


def _instant(text: str, day_first: bool) -> datetime | None:
    text = re.sub(r"(?<= )(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", text[:80])
    clock = _CLOCK.search(text)
    try:
        day = _day(text[: clock.start()] if clock else text, day_first)
        if not clock:
            return day
        hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups()
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        ahead = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
        local = day + timedelta(hours=hours, minutes=int(minute), seconds=int(second or 0))
        return local + ahead if sign == "-" else local - ahead
    except (ValueError, OverflowError):
        return None


def _day(text: str, day_first: bool) -> datetime:
    numbers = [int(x) for x in re.findall(r"\d+", text)]
    named = [
        month
        for word in re.findall(r"[^\W\d]+", text)
        for month, starts in enumerate(_MONTHS, 1)
        if word.startswith(tuple(starts.split()))
    ]
    if named:  # the last, as a weekday may start like a month
        month, (day, year) = named[-1], numbers
    elif numbers and numbers[0] > 31:
        year, month, day = numbers
    elif day_first:
        day, month, year = numbers
    else:
        month, day, year = numbers
    return datetime(year + 2000 * (year < 100), month, day)
