"""Random calendars, sets of dates as untidy as those of real feeds, and a reader of their words."""

import re
from datetime import date, timedelta

from spi.scenario.dates.typed import parse_term
from spi.scenario.dates.words import spoken_names
from spi.scenario.model import Calendar


def random_calendar(random):
    if random.random() < 0.1:
        return Calendar(None, 7)
    length = random.choice([1, 5, 30, 90, 150, 364, 371, 800])
    plain = Calendar(date(2027, 1, 1) + timedelta(random.randrange(800)), length)
    holidays = sum(1 << each for each in {random.randrange(length) for _ in range(8)})
    names = {"holidays": holidays, "school": random_days(random, plain)}
    return Calendar(plain.first, length, names)


def random_days(random, calendar):
    days = 0
    for _ in range(random.randint(1, 4)):
        first, last = sorted(random.randint(-40, calendar.length + 40) for _ in range(2))
        weekly = calendar.of_weekdays(random.sample(range(7), random.randint(1, 7)))
        days ^= weekly & calendar.between(first, last)
    for _ in range(random.choice([0, 0, 1, 3, 12])):
        days ^= 1 << random.randrange(calendar.length)
    for own in calendar.names.values():
        days = random.choice([days, days, days | own, days & ~own])
    return days


def meaning(calendar, words):
    if words == "never":
        return 0
    words, _, also = words.partition(", also ")
    words, _, but = words.partition(", not ")
    if not re.match("daily|[A-Z]", words):
        return listed(calendar, words)
    days = 0
    for clause in words.split("; "):
        weekdays, *spans = re.split(r"(?:,| and)? (?=from|until|on)", clause)
        within = sum(span(calendar, each) for each in spans) if spans else calendar.every
        for each in items(weekdays):
            days |= within & (spoken_names(calendar).get(each) or parse_term(each, calendar))
    return days & ~listed(calendar, but) | listed(calendar, also)


def items(text):
    return re.split(", | and ", text) if text else []


def span(calendar, text):
    word, _, rest = text.partition(" ")
    days = listed(calendar, rest)
    if word == "until":
        return 2 * days - 1
    return -days & calendar.every if word == "from" and " to " not in rest else days


def listed(calendar, text):
    """A bare day takes the month that is named next. The reader refuses a date in doubt."""
    days, month = 0, ""
    for item in reversed(items(text)):
        if item in (names := spoken_names(calendar)):
            days |= names[item]
            continue
        ends = []
        for end in reversed(item.split(" to ")):
            day, _, own = end.partition(" ")
            month = own or month
            ends.insert(0, f"{day} {month}")
        days |= parse_term("..".join(ends), calendar)
    return days
