"""Gives an import its calendar: the holidays, plain dates for links, and names for shared sets."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from spi.scenario.dates.compact import compact
from spi.scenario.dates.typed import DateError, parse_term
from spi.scenario.dates.words import MONTHS
from spi.scenario.identity import free_name
from spi.scenario.model import EVERY_DAY, WEEK, Calendar, Days, Link, Scenario
from spi.scenario.write.days import HOLIDAYS, DaysWriter, weekday_terms

_WORKDAYS, _SUNDAY = (0, 1, 2, 3, 4), 6
_HOLIDAY_SHARE = 2 / 3  # of the trains that do not run on Sundays, those that a holiday lacks
_PLAIN_LENGTH = 40  # characters, up to which a set is read at a glance
_MANY_USES = 20  # from which even a short set is named
_WORDS = re.compile(r"[^\W\d_]{3,}([ _-][^\W_]+){0,2}")  # a service id that a person has chosen
_USUAL_NAMES = {
    _WORKDAYS: "workdays",
    (5, 6): "weekends",
    (0, 1, 2, 3, 4, 5, 6): "daily",
}


def as_one_day(scenario: Scenario) -> Scenario:
    return replace(
        scenario,
        runs={key: replace(run, days=EVERY_DAY) for key, run in scenario.runs.items()},
        links=tuple(replace(link, days=EVERY_DAY) for link in scenario.links),
    )


def with_calendar(scenario: Scenario, calendar: Calendar, services: Mapping[str, Days]) -> Scenario:
    """`services` has the dates of the feed's own, whose ids may serve as names."""
    if holidays := _holidays(scenario, calendar):
        calendar = replace(calendar, names={HOLIDAYS: holidays})
    runs = {
        key: replace(run, days=EVERY_DAY) if run.days == calendar.every else run
        for key, run in scenario.runs.items()
    }
    scenario = replace(scenario, runs=runs, calendar=calendar)
    writer = DaysWriter(calendar)
    links = tuple(_with_plain_days(link, scenario, writer) for link in scenario.links)
    uses = Counter(each.days for own in (runs.values(), links) for each in own)
    uses.update(each.days for each in scenario.gtfs.trips)
    names = {**calendar.names, **dict(sorted(_names(uses, calendar, services, writer)))}
    return replace(scenario, links=links, calendar=replace(calendar, names=names))


def _holidays(scenario: Scenario, calendar: Calendar) -> Days:
    """The dates that lack most of their weekday's trains, of those that never run on Sundays."""
    usual, lacking = Counter[int](), Counter[int]()
    trains: Counter[Days] = Counter()
    for run in scenario.runs.values():
        trains[run.days] += len(run.running)
    sundays, served = calendar.of_weekdays([_SUNDAY]), 0
    for days, count in trains.items():
        served |= days
        if days & sundays:
            continue
        weeks = [calendar.later(days, WEEK * by) for by in (-2, -1, 1, 2)]
        expected = (weeks[0] | weeks[1]) & (weeks[2] | weeks[3])  # both before and after
        usual.update(dict.fromkeys(calendar.indices(expected), count))
        lacking.update(dict.fromkeys(calendar.indices(expected & ~days), count))
    busiest = max(usual.values(), default=0)
    found = (
        i for i, count in lacking.items() if count > _HOLIDAY_SHARE * max(usual[i], busiest / 4)
    )
    return sum(1 << index for index in found) & served


def _with_plain_days(link: Link, scenario: Scenario, writer: DaysWriter) -> Link:
    """A link need not leave out the dates on which one of its runs does not run."""
    calendar, days = scenario.calendar, link.days
    possible = scenario.days_of(replace(link, days=EVERY_DAY))
    if days == possible:
        return replace(link, days=EVERY_DAY)
    weekdays = calendar.of_weekdays({calendar.weekday(index) for index in calendar.indices(days)})
    span = calendar.between(calendar.earliest(days), days.bit_length() - 1)
    lacking = possible & ~days
    ways = (days, *(own & ~lacking for own in (weekdays, span, weekdays & span, calendar.every)))
    return replace(link, days=min(ways, key=lambda own: len(writer.spelled_out(own))))


def _names(
    uses: Counter[Days], calendar: Calendar, services: Mapping[str, Days], writer: DaysWriter
) -> Iterator[tuple[str, Days]]:
    """A name that spi makes up has a number, which keeps it out of printed timetables."""
    own_names = {days: key for key, days in services.items() if _is_sensible(key, calendar)}
    taken, numbers = set(calendar.names), Counter[str]()
    workdays = calendar.of_weekdays(_WORKDAYS) & ~calendar.names.get(HOLIDAYS, 0)
    own_names.setdefault(workdays, "workdays")
    for days, count in uses.most_common():
        if days == EVERY_DAY or count < 2 or days in calendar.names.values():
            continue
        spelled = writer.spelled_out(days)
        is_plain = "{" not in spelled and len(spelled) <= _PLAIN_LENGTH
        if days in own_names and (not is_plain or any(map(str.isdigit, spelled))):
            yield free_name(own_names[days], taken), days
        elif not is_plain and (len(spelled) > _PLAIN_LENGTH or count >= _MANY_USES):
            stem = _made_name(calendar, days)
            numbers[stem] += 1
            yield free_name(f"{stem}-{numbers[stem]}", taken), days


def _is_sensible(name: str, calendar: Calendar) -> bool:
    is_words = bool(_WORDS.fullmatch(name)) and len(name) <= _PLAIN_LENGTH
    return is_words and not name.isupper() and not _is_term(name, calendar)


def _is_term(name: str, calendar: Calendar) -> bool:
    try:
        return parse_term(name, calendar) is not None
    except DateError:
        return True


def _made_name(calendar: Calendar, days: Days) -> str:
    """Such as `workdays`, or `mostly-weekends-Mar-to-Jun`."""
    weekdays, first, last, added, removed = compact(calendar, days)
    stem = _USUAL_NAMES.get(weekdays) or "-".join(weekday_terms(weekdays))
    if not weekdays:
        stem = "some-days"
    elif (added | removed) & ~calendar.names.get(HOLIDAYS, 0):
        stem = f"mostly-{stem}"
    if first < WEEK and last >= calendar.length - WEEK:
        return stem
    months = dict.fromkeys(MONTHS[calendar.date(end).month - 1][:3] for end in (first, last))
    return f"{stem}-{'-to-'.join(months)}"
