"""Ways to see a set of dates as a few weekly patterns, each of which holds for a while."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from spi.scenario.model import WEEK, Calendar, Days

Weekdays = int  # a bit for each, from Monday
DAILY: Weekdays = 0b1111111
_USUAL = (0, DAILY, 0b0011111, 0b1100000)
_MOST_PATTERNS = 5  # besides the usual ones
# In proportion to the words that each takes.
_ODD_DATE, _PAUSE, _NEW_SEASON = 2, 2, 6


class Season(NamedTuple):
    """Some weekdays, from one date to another."""

    weekdays: Weekdays
    first: int
    last: int

    def days(self, calendar: Calendar) -> Days:
        weekly = calendar.of_weekdays(n for n in range(WEEK) if self.weekdays >> n & 1)
        return weekly & calendar.between(self.first, self.last)


def readings(calendar: Calendar, days: Days, settled: Days) -> Iterator[list[Season]]:
    """Each leaves odd dates over. It does not matter what they make of the `settled` ones."""
    patterns = _patterns(calendar, days & ~settled)
    seasons = _cheapest_seasons(calendar, days, settled, patterns)
    for weekdays in patterns[1:]:
        yield [Season(weekdays, 0, calendar.length - 1)]
    for weekdays in dict.fromkeys(season.weekdays for season in seasons):
        own = [season for season in seasons if season.weekdays == weekdays]
        yield [own[0]._replace(last=own[-1].last)]
    yield _without_pauses(seasons)
    yield seasons
    yield []


def _patterns(calendar: Calendar, days: Days) -> list[Weekdays]:
    from_monday = days << calendar.weekday(0)
    weeks = (from_monday >> start & DAILY for start in range(0, calendar.length + WEEK, WEEK))
    common = Counter(week for week in weeks if week not in _USUAL).most_common(_MOST_PATTERNS)
    return [*_USUAL, *(week for week, _ in common)]


def _cheapest_seasons(
    calendar: Calendar, days: Days, settled: Days, patterns: list[Weekdays]
) -> list[Season]:
    """Keeps, date by date, the cheapest way to arrive in each pattern."""
    costs = [_NEW_SEASON // 2 if weekdays else 0 for weekdays in patterns]
    ways: list[tuple[tuple[Weekdays, int], ...]] = [((weekdays, 0),) for weekdays in patterns]
    for date in range(calendar.length):
        least, weekday = min(costs), calendar.weekday(date)
        cheapest = ways[costs.index(least)]
        for n, weekdays in enumerate(patterns):
            changed = least + (_NEW_SEASON if weekdays else _PAUSE)
            if changed < costs[n]:
                costs[n], ways[n] = changed, (*cheapest, (weekdays, date))
            if (weekdays >> weekday ^ days >> date) & ~(settled >> date) & 1:
                costs[n] += _ODD_DATE
    way = ways[costs.index(min(costs))]
    ends = [*(first for _, first in way[1:]), calendar.length]
    return [Season(own, first, end - 1) for (own, first), end in zip(way, ends, strict=True) if own]


def _without_pauses(seasons: list[Season]) -> list[Season]:
    joined: list[Season] = []
    for season in seasons:
        if joined and joined[-1].weekdays == season.weekdays:
            joined[-1] = joined[-1]._replace(last=season.last)
        else:
            joined.append(season)
    return joined
