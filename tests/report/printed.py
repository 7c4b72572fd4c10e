"""Reads the printed pages as a passenger would: from each page's own symbols and key."""

import re

from spi.scenario.dates.typed import parse_term
from spi.timetable.day import Day
from tests.scenario.date_sets import meaning

_COLUMNS = """(papers) => papers.flatMap((paper) => {
  const texts = (elements) => [...(elements ?? [])].map((each) => each.textContent);
  const entries = [...paper.querySelectorAll('.key p')];
  const key = Object.fromEntries(entries.map((entry) => texts(entry.children)));
  return [...paper.querySelectorAll('.block')].flatMap((block) => {
    const rows = [...block.querySelectorAll('tbody tr:not(.beyond)')];
    return [...rows[0].cells].slice(2).map((_, n) => {
      const head = (kind) => block.querySelector(`thead .${kind}`)?.cells[n + 1];
      const meant = (kind) => texts(head(kind)?.querySelectorAll('.symbol')).map((s) => key[s]);
      let name;
      const cells = rows.map(({ cells }) =>
        [(name = cells[0].textContent || name), cells[1].textContent, cells[n + 2].textContent]);
      return {
        line: head('line')?.textContent ?? '', number: head('train')?.textContent ?? '',
        among: block.querySelector('h3 span + span')?.textContent ?? 'daily',
        weekdays: head('days')?.textContent ?? '', notes: meant('notes'),
        cells: cells.filter((cell) => cell[2]),
      };
    });
  });
})"""


def printed_columns(page):
    """Of unfolded tables."""
    return page.locator(".paper").evaluate_all(_COLUMNS)


def days_of(calendar, column):
    for note in column["notes"]:
        if found := re.fullmatch(r"Runs (?:on )?(.*)\.", note):
            return meaning(calendar, found[1])
    weekdays = column["weekdays"].split() or ["daily"]
    among = meaning(calendar, column["among"])
    return among & sum(parse_term(each, calendar) for each in weekdays)


def printed_departures(calendar, columns):
    """The dates of each station and minute. The last time of a column is an arrival."""
    found = {}
    for column in columns:
        days = days_of(calendar, column)
        for name, kind, text in column["cells"]:
            if kind == "dep" and re.fullmatch(r"\d\d:\d\d[ux]*", text):
                found[name, text[:5]] = found.get((name, text[:5]), 0) | days
    return found


def planned_departures(scenario, trains):
    found, times = {}, Day(scenario, trains).times
    for train in trains:
        run = scenario.runs[train.run]
        for stop, time in zip(run.stops[:-1], times[train.key][::2], strict=True):
            if run.public and stop.public and stop.boarding and not stop.passes:
                key = (
                    scenario.stations[stop.at].name,
                    f"{time // 3600 % 24:02}:{time // 60 % 60:02}",
                )
                found[key] = found.get(key, 0) | run.days & scenario.calendar.every
    return found
