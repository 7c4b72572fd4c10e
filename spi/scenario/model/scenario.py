"""The whole service intention."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from spi.scenario.model.basics import Item, Seconds
from spi.scenario.model.calendar import ONE_DAY, Calendar, Days
from spi.scenario.model.demand import TravelDemand
from spi.scenario.model.links import Link, RunEvent, SharedTurnaround, Symmetry, Tie
from spi.scenario.model.network import Closure, PairHeadway, Section, Station
from spi.scenario.model.runs import ExceptionEntry, Run
from spi.scenario.model.upgrades import Infrastructure, Upgrade, UpgradePrices

if TYPE_CHECKING:
    from spi.scenario.edits.history import History

Row = Mapping[str, str]  # of a GTFS table, by column
_BY_SLACK = ExceptionEntry(0, 0)


class DatedTrip(NamedTuple):
    """On some dates, these columns replace those of each train with a trip's id."""

    trip_id: str
    days: Days
    columns: Row


@dataclass(frozen=True)
class Gtfs(Item):
    """What a GTFS export needs beyond the timetable. None marks a key that is not stated."""

    agency_name: str | None = None
    agency_url: str | None = None
    timezone: str | None = None
    start_date: date | None = None
    end_date: date | None = None
    tables: Mapping[str, tuple[Row, ...]] = field(default_factory=dict, hash=False)
    trips: tuple[DatedTrip, ...] = field(default=(), hash=False)
    fingerprint: str | None = field(default=None, compare=False)  # of the imported trips

    @cached_property
    def trips_by_id(self) -> Mapping[str, list[DatedTrip]]:
        found: dict[str, list[DatedTrip]] = {}
        for dated in self.trips:
            found.setdefault(dated.trip_id, []).append(dated)
        return found


@dataclass(frozen=True)
class Scenario:
    """All that is asked of a timetable, for one day or for a calendar's dates."""

    name: str
    stations: Mapping[str, Station]
    sections: tuple[Section, ...]
    runs: Mapping[str, Run]
    links: tuple[Link, ...] = ()
    period: Seconds = 3600
    resolution: Seconds = 60
    gtfs: Gtfs = Gtfs()
    shared: tuple[SharedTurnaround, ...] = ()
    symmetries: tuple[Symmetry, ...] = ()
    unit_cost: float = 0.0  # weighted minutes
    file: str | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    closures: tuple[Closure, ...] = ()
    exceptions: tuple[ExceptionEntry, ...] = ()
    files: tuple[str, ...] = field(default=(), compare=False)  # all that were read, its own last
    texts: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)  # by file
    demand: TravelDemand | None = None
    ties: tuple[Tie, ...] = ()
    history: "History | None" = field(default=None, compare=False, repr=False)  # with edits
    headways: tuple[PairHeadway, ...] = ()  # the last that matches raises a section's
    calendar: Calendar = ONE_DAY
    edited_days: tuple[Days, ...] = ()  # the dates of each edit that has its own
    undivided: "Scenario | None" = field(default=None, compare=False, repr=False)  # with variants
    upgrades: Mapping[str, Upgrade] = field(default_factory=dict)
    upgrade_prices: UpgradePrices = field(default_factory=UpgradePrices)
    built: tuple[str, ...] = ()  # the upgrades that its stations and sections have already
    existing: Infrastructure | None = field(default=None, compare=False, repr=False)  # before those
    # Of an excerpt: the extents of the whole scenario's stocks of units. Only those bind.
    whole_stocks: frozenset[tuple[tuple[str, ...], int]] | None = field(default=None, compare=False)

    @property
    def unbuilt(self) -> Infrastructure:
        """Its stations and sections with no upgrade."""
        return self.existing or Infrastructure(self.stations, self.sections)

    @property
    def whole_runs(self) -> "Scenario":
        """Itself, as it was before any run was split into variants."""
        return self.undivided or self

    def days_of(self, link: Link) -> Days:
        """The dates of its `from` trains on which it holds."""
        source, target = (self.runs[key].days for key in link.runs)
        return link.days & source & self.calendar.later(target, -link.next_day)

    @cached_property
    def busiest_date(self) -> int:
        """The earliest with most trains."""
        trains: Counter[Days] = Counter()
        for run in self.runs.values():
            trains[run.days] += len(run.running)
        kinds = self.calendar.kinds(trains)
        busiest = max(kinds, key=lambda kind: sum(n for days, n in trains.items() if days & kind))
        return self.calendar.earliest(busiest)

    @property
    def demand_date(self) -> int:
        """Edits do not move it: the halves and buses of a bridge would make works the busiest."""
        if self.demand and self.demand.date is not None:
            return self.demand.date
        return (self.history.stated if self.history else self).busiest_date

    @property
    def yaml_files(self) -> tuple[str, ...]:
        """The files that were read, without the demand's table."""
        return tuple(file for file in self.files if not self.demand or file != self.demand.file)

    @property
    def prices_passengers(self) -> bool:
        """Whether their journeys are a part of the objective."""
        return bool(self.demand and self.demand.weight and self.demand.flows)

    @property
    def possible_links(self) -> tuple[Link, ...]:
        return (
            *self.links,
            *(link for each in self.shared for link in each.pairs),
            *(link for each in self.shared for _, link in each.followers),
        )

    @property
    def possible_turnarounds(self) -> list[Link]:
        return [link for link in self.possible_links if link.kind == "turnaround"]

    @property
    def listed_turnarounds(self) -> list[Link]:
        """Every pair of runs along which units move within one date."""
        listed = *self.possible_turnarounds, *(link for each in self.shared for link in each.unowed)
        return [link for link in listed if not link.next_day]

    def turnarounds_on(self, kind: Days) -> list[Link]:
        """Those listed ones that hold on one of `kinds_for_units`."""
        return [link for link, days in self._dated_turnarounds if days & kind]

    @cached_property
    def kinds_for_units(self) -> list[Days]:
        """Groups the dates with the same runs and turnarounds."""
        runs = (run.days for run in self.runs.values())
        return self.calendar.kinds([*runs, *(days for _, days in self._dated_turnarounds)])

    @cached_property
    def _dated_turnarounds(self) -> list[tuple[Link, Days]]:
        return [(link, self.days_of(link)) for link in self.listed_turnarounds]

    @property
    def binding_ties(self) -> list[Tie]:
        """Trains with slack keep their own slots, which edits have moved, and follow no pattern."""

        def has_slack(key: str) -> bool:
            return key in self.runs and self.runs[key].slack is not None

        return [tie for tie in self.ties if not all(map(has_slack, tie.runs))]

    def added_parallel_sections(self) -> list[int]:
        """The indices of those that lie beside another file's section with no id."""
        unnamed = {frozenset(each.between): each for each in self.sections if each.id is None}
        return [
            index
            for index, section in enumerate(self.sections)
            if (earlier := unnamed.get(frozenset(section.between)))
            and earlier.origin.file != section.origin.file
        ]

    def turns_on_rails(self, link: Link) -> bool:
        """Whether its trains hold a track or a platform together. A bus holds neither."""
        return link.holds_track and not any(self.runs[key].road for key in link.runs)

    def station_of(self, event: RunEvent) -> str:
        return self.runs[event.run].stops[event.stop].at

    def freed_trains(self, run: Run | str) -> dict[int, ExceptionEntry]:
        """The recurrences that may be moved or cancelled, in order, each with its entry.

        Slack frees every train of its run, with an entry that adds nothing to it.
        """
        if isinstance(run, str):
            run = self.runs[run]
        if not self.exceptions:
            return dict.fromkeys(run.running, _BY_SLACK) if run.slack else {}
        last = {train: entry for entry in self.exceptions for train in entry.trains(run)}
        freed = {train: last[train] for train in sorted(last) if last[train].frees}
        return dict.fromkeys(run.running, _BY_SLACK) | freed if run.is_loose else freed
