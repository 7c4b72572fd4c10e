"""The figures side by side, and what a reader must know to judge them."""

import re
from collections.abc import Callable, Iterator
from statistics import fmean
from typing import NamedTuple

from spi.analysis.differences import Comparison
from spi.analysis.passengers import Balance, Gain
from spi.report.comparison.figures import MOST_STATIONS, NOTICEABLE, Outcome, Study
from spi.scenario.dates.words import date_name, in_words
from spi.scenario.text import listing
from spi.timetable.words import counted

_OTHER_HOURS = 30  # minutes, between the first journey and the last
_TRAIN_NAMES = re.compile(r": ([\d,]+ trains?) \((.*)\)$", re.DOTALL)
_MOST_NAMED = 30  # letters


class Cell(NamedTuple):
    """A figure, with a smaller one beside it."""

    text: str = ""
    aside: str = ""
    tone: str = ""  # "gain", "loss", or "same" for no difference


class Row(NamedTuple):
    """With a cell for each variant that has a timetable, by its number."""

    title: str
    cells: dict[int, Cell]


_NO_CHANGE = Cell("no change", tone="same")
_NONE = Cell("none", tone="same")


def amount(value: float) -> str:
    return f"{value:,.{0 if abs(value) >= 1000 else 1}f}".removesuffix(".0")


def signed(value: float) -> str:
    size = amount(abs(value))
    return size if size == "0" else f"{'+' if value > 0 else '−'}{size}"


def _minutes(value: float) -> str:
    return f"{amount(round(abs(value), 0 if abs(value) >= 10 else 1))} min"


def in_short(change: str) -> str:
    """A few trains keep their names, and many are only counted."""
    return _TRAIN_NAMES.sub(
        lambda found: found[0] if len(found[2]) <= _MOST_NAMED else f" ({found[1]})", change
    )


def groups(study: Study) -> dict[str, list[Row]]:
    """By heading. A row is left out if no variant has anything to say in it."""
    found = {"What it costs": _costs(study), "What it brings": _benefits(study)}
    if study.base.totals:
        dates = counted(study.calendar.count(study.dates.shared), "date")
        found[f"Over all {dates}" if study.calendar.first else "Over the week"] = _totals(study)
    return {
        heading: [row for row in rows if any(cell.text for cell in row.cells.values())]
        for heading, rows in found.items()
    }


def _measured(study: Study, title: str, value: Callable[[Outcome], float | None]) -> Row:
    before = value(study.base)

    def cell(outcome: Outcome) -> Cell:
        now = value(outcome)
        if now is None:
            return Cell(aside="not known")
        if outcome is study.base:
            return Cell(amount(now))
        if before is None:
            return Cell(amount(now), "in all; not known for the base")
        if signed(now - before) == "0":
            return _NO_CHANGE
        share = signed(100 * (now - before) / before) if before else "0"
        return Cell(
            signed(now - before), f"to {amount(now)}" + (f", {share} %" if share != "0" else "")
        )

    return Row(title, {number: cell(each) for number, each in study.outcomes.items()})


def _whole(kilometres: float | None) -> int | None:
    return None if kilometres is None else round(kilometres)


def _against(study: Study, title: str, cell: Callable[[Outcome], Cell]) -> Row:
    return Row(title, {n: cell(each) if n else Cell() for n, each in study.outcomes.items()})


def _costs(study: Study) -> Iterator[Row]:
    outcomes = study.outcomes.values()
    yield _measured(study, "Trains", lambda own: own.volume.trains)
    yield _measured(study, "Train-kilometres", lambda own: _whole(own.volume.kilometres))
    yield _measured(study, "Train-hours", lambda own: round(own.volume.hours, 1))
    yield _measured(study, "Train units", lambda own: own.units)
    if any(each.volume.buses for each in outcomes):
        yield _measured(study, "Bus trips", lambda own: own.volume.buses)
    if any(each.whole.result.upgrades is not None for each in outcomes):
        yield _upgrades(study)
    yield _against(study, "Other trains affected", _affected)


def _upgrades(study: Study) -> Row:
    row = _measured(study, "Cost of upgrades", lambda own: own.whole.result.upgrade_cost or 0)
    for number, outcome in study.outcomes.items():
        if number and (built := outcome.whole.result.upgrades):
            row.cells[number] = row.cells[number]._replace(aside=f"builds {listing(built, 3)}")
    return row


def _affected(outcome: Outcome) -> Cell:
    cancelled = sum(map(len, outcome.trains.cancelled.values()))
    counts = {"moved": outcome.gave_way, "cancelled": cancelled}
    counts["left out"] = sum(each.trains for each in outcome.dated.result.left_out)
    text = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    return Cell(text) if text else _NONE


def _benefits(study: Study) -> Iterator[Row]:
    def of_passengers(title: str, cell: Callable[[Balance], Cell]) -> Row:
        return _against(
            study, title, lambda own: cell(own.passengers) if own.passengers else Cell()
        )

    yield of_passengers("Passengers' time", _time_saved)
    yield of_passengers("Passengers on routes that gain", lambda own: _side(winners(own), "gain"))
    yield of_passengers("Passengers on routes that lose", lambda own: _side(losers(own), "loss"))
    balances = [each.passengers for each in study.outcomes.values() if each.passengers]
    if any(own.newly_served >= 0.5 for own in balances):
        yield of_passengers("Newly able to travel", lambda own: _count(own.newly_served, "gain"))
    if any(own.newly_stranded >= 0.5 for own in balances):
        yield of_passengers("Left with no journey", lambda own: _count(own.newly_stranded, "loss"))
    yield _journeys(study, "Quicker journeys", "average", -NOTICEABLE, "gain")
    yield _journeys(study, "Slower journeys", "average", NOTICEABLE, "loss")
    for title, least, tone in (
        ("Longer", _OTHER_HOURS, "gain"),
        ("Shorter", -_OTHER_HOURS, "loss"),
    ):
        if any(each.growth("span", least) for each in study.outcomes.values()):
            yield _journeys(study, f"{title} service hours", "span", least, tone)
    if any(each.pairs_cut_off for each in study.outcomes.values()):
        yield _against(study, "Impossible journeys", lambda own: _pairs(own.pairs_cut_off, "loss"))
    yield _calls(study)
    if len({frozenset(each.volume.calls) for each in study.outcomes.values()}) > 1:
        yield _stations(study)


def winners(own: Balance) -> list[Gain]:
    return [each for each in own.gains if each.minutes >= NOTICEABLE]


def losers(own: Balance) -> list[Gain]:
    return [each for each in reversed(own.gains) if each.minutes <= -NOTICEABLE]


def _time_saved(own: Balance) -> Cell:
    hours = own.minutes_saved / 60
    if amount(abs(hours)) == "0":
        return _NO_CHANGE
    word, tone = ("saved", "gain") if hours > 0 else ("lost", "loss")
    return Cell(f"{amount(abs(hours))} h {word}", "in all", tone)


def _side(gains: list[Gain], tone: str) -> Cell:
    passengers = sum(each.passengers for each in gains)
    if passengers < 0.5:
        return _NONE
    minutes = abs(sum(each.passengers * each.minutes for each in gains)) / passengers
    return Cell(f"{passengers:,.0f}", f"{_minutes(minutes)}, averaged over the day", tone)


def _count(count: float, tone: str) -> Cell:
    return Cell(f"{count:,.0f}", "passengers", tone) if count >= 0.5 else _NONE


def _pairs(count: int, tone: str) -> Cell:
    return (
        Cell(f"{count:,}", f"pair{'s' if count > 1 else ''} of stations", tone) if count else _NONE
    )


def _journeys(study: Study, title: str, measure: str, least: float, tone: str) -> Row:
    def cell(outcome: Outcome) -> Cell:
        changes = outcome.growth(measure, least)
        found = _pairs(len(changes), tone)
        by = f", by {_minutes(fmean(changes))}" if changes else ""
        return found._replace(aside=found.aside + by)

    return _against(study, title, cell)


def _calls(study: Study) -> Row:
    before = study.base.volume.calls

    def cell(outcome: Outcome) -> Cell:
        now = outcome.volume.calls
        gained, lost = (now - before).total(), (before - now).total()
        if not (gained or lost):
            return _NO_CHANGE
        tone = "" if gained == lost else "gain" if gained > lost else "loss"
        return Cell(signed(gained - lost), f"{gained:,} gained, {lost:,} lost", tone)

    row = _against(study, "Calls at stations", cell)
    return Row(row.title, row.cells | {0: Cell(f"{before.total():,}")})


def _stations(study: Study) -> Row:
    before = study.base.volume.calls.keys()

    def cell(outcome: Outcome) -> Cell:
        now = outcome.volume.calls.keys()
        sides = {"with": now - before, "without": before - now}
        names = {word: sorted(study.stations[at].name for at in own) for word, own in sides.items()}
        aside = "; ".join(f"{word} {listing(own, 2)}" for word, own in names.items() if own)
        tone = "loss" if sides["without"] else "gain"
        return Cell(signed(len(now) - len(before)), aside, tone) if aside else _NO_CHANGE

    row = _against(study, "Stations with trains", cell)
    return Row(row.title, row.cells | {0: Cell(f"{len(before):,}")})


def _totals(study: Study) -> Iterator[Row]:
    def dates(own: Outcome) -> Cell:
        days = own.differs_on & study.dates.shared
        count = study.calendar.count(days)
        return Cell(f"{count:,}", in_words(study.calendar, days)) if count else _NONE

    def most_units(own: Outcome) -> int | None:
        return own.whole.result.vehicles.total if own.whole.result.vehicles else None

    yield _against(study, "Dates that differ", dates)
    yield _measured(study, "Trains", lambda own: own.totals.trains if own.totals else None)
    yield _measured(
        study, "Train-kilometres", lambda o: _whole(o.totals.kilometres) if o.totals else None
    )
    yield _measured(study, "Train-hours", lambda own: own.totals.hours if own.totals else None)
    yield _measured(study, "Calls at stations", lambda o: o.totals.calls if o.totals else None)
    yield _measured(study, "Most train units", most_units)


def cautions(study: Study) -> Iterator[str]:
    outcomes = list(study.outcomes.values())
    if any(each.demand and each.demand.assumed for each in outcomes):
        yield "The passengers are assumed, not counted. They show tendencies, and are no forecast."
    if any(each.whole.is_retimed for each in outcomes):
        yield "The variants were timed anew, so a part of a gain may be possible in the base too."
    if any(k.assumed for k in study.base.whole.scenario.possible_turnarounds):
        yield "The train units rest on assumed turnarounds."
    if len(study.served) > MOST_STATIONS:
        yield f"Journeys are compared between {MOST_STATIONS} of {len(study.served):,} stations."
    if not study.dates.shared:
        yield "The calendars have no date in common, so there are no totals."
    for outcome in outcomes:
        yield from (f"{outcome.whole.name}: {words}" for words in _cautions(study, outcome))


def _cautions(study: Study, outcome: Outcome) -> Iterator[str]:
    variant, own = outcome.whole, outcome.whole.scenario
    if outcome.volume.kilometres is not None and outcome.volume.unmeasured:
        sections = counted(outcome.volume.unmeasured, "section")
        yield f"the train-kilometres leave out {sections} with no length."
    if own.calendar.first and own.calendar.date(outcome.date) != study.calendar.date(study.date):
        yield f"it lacks this date, so {date_name(own.calendar, outcome.date)} stands for it."
    if variant.result.status == "relaxed":
        yield "its timetable holds only with a repair of its scenario."
    if outcome is study.base:
        if own.demand and own.calendar.is_stated and not _is_like_demand_date(outcome):
            meant = date_name(own.calendar, own.demand_date)
            yield f"the demand is that of {meant}, a day with other trains."
        return
    if variant.is_given:
        yield "its timetable was planned separately, so it may differ by more than its changes."
    if not variant.is_given and not variant.is_retimed and _is_same(study, outcome):
        yield "no train has to change for it, and none was retimed to profit from it (--retime)."
    if outcome.demand and (new := outcome.volume.calls.keys() - study.base.volume.calls.keys()):
        new -= {at for flow in outcome.demand.flows for at in flow[:2]}
        if names := listing(sorted(study.stations[at].name for at in new)):
            yield f"the demand has no passengers at {names}, so nobody is counted as gaining there."
    usual = study.base.dated.scenario.demand
    if outcome.demand and usual and outcome.demand != usual:
        yield "it has its own demand, which is used for both sides of its comparison."


def _is_same(study: Study, outcome: Outcome) -> bool:
    """On every date, although something else is asked."""
    is_same = outcome.trains == Comparison(unchanged=outcome.trains.unchanged)
    is_asked = any(study.changes[n] for n, each in study.outcomes.items() if each is outcome)
    return is_same and is_asked and not outcome.differs_on


def _is_like_demand_date(outcome: Outcome) -> bool:
    own = outcome.whole.scenario
    both = 1 << outcome.date | 1 << own.demand_date
    return all(run.days & both in (0, both) for run in own.whole_runs.runs.values())
