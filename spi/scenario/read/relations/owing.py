"""Finds links that are owed to no train, which would otherwise be ignored unseen."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import compress
from operator import or_

from spi.scenario.matchings import Cell, members_of, most_pairs, possible_cells
from spi.scenario.model import DAY, Days, Link, Range, Run, RunEvent, Scenario, SharedTurnaround
from spi.scenario.owed import Obligations, named_trains, owed_to, surely_served
from spi.scenario.read.calendar import may_lapse, says_when
from spi.scenario.read.parsing import Fields
from spi.scenario.read.trains.recurrences import describe_nominal
from spi.scenario.text import quote
from spi.scenario.times import format_clock

_IF_MEANT = "If that is meant, write `recurrences: 0`."


class LinkReview(Obligations):
    """Checks each link as it is read, and fits it to the published times of runs with slack."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario.runs, scenario.resolution)
        self._calendar, self._days_of = scenario.calendar, scenario.days_of

    def _as_published(self, link: Link) -> Link:
        """Slack costs no train the partner that it has at the published times."""
        source, target = self.ends(link)
        ready, onward = self._published(link.source), self._published(link.target)
        if not ((source.is_loose or target.is_loose) and ready and onward):
            return link
        owed = self.owed(link)
        reach = Range(onward.least - ready.most, onward.most - ready.least)
        served = surely_served(link, source, target, owed, reach)
        if not link.through:
            served = sorted(set(named_trains(link, source)).intersection(served))
        return link if len(served) == len(owed) else owed_to(link, source, served)

    def _still_served(self, link: Link) -> Link:
        """An import assumed it from the published times, so it lapses where a hand changed them."""
        source, target = self.ends(link)
        ready, onward = self._published(link.source), self._published(link.target)
        if not (ready and onward):
            return link
        offered = [onward.least + k * target.periodicity for k in target.running]
        owed, served = self.owed(link), {}
        for recurrence in owed:
            time = ready.least + recurrence * source.periodicity
            place = bisect_left(offered, time + link.time.least)
            if place < len(offered) and offered[place] - time <= link.time.most:
                served[place if link.kind == "turnaround" else recurrence] = recurrence
        is_whole = owed and len(served) == len(owed)
        return link if is_whole else owed_to(link, source, [*served.values()])

    def _published(self, event: RunEvent) -> Range | None:
        run = self.runs[event.run]
        stop = run.stops[event.stop]
        time = stop.preferred_arrival if event.kind == "arrival" else stop.preferred_departure
        if run.slack is not None and time is not None:
            return Range(time, time)
        return self.window(event) if self.windows(run.id) else None

    def checked(self, fields: Fields, link: Link) -> list[Link]:
        """It lapses where others have taken its dates away."""
        if self._days_of(link):
            return [self._fitted(fields, link)]
        if not link.assumed:
            self._report_dateless(fields, link)
        return []

    def _report_dateless(self, fields: Fields, link: Link) -> None:
        if not link.days or may_lapse(fields):
            return
        runs = " and ".join(says_when(self._calendar, run.id, run.days) for run in self.ends(link))
        mend = "Change the `days` of a run"
        mend += ", or of the link." if "days" in fields else "."
        if not link.next_day and self._days_of(replace(link, next_day=True)):
            mend += " If the partners are the following date's, write `next_day: true`."
        fields.reading.fault(
            fields.place("days"), f"this {link.kind} holds on no date: {runs}", mend
        )

    def _fitted(self, fields: Fields, link: Link) -> Link:
        source, target = self.ends(link)
        if link.assumed and source.slack is not None and target.slack is not None:
            return self._still_served(link)
        self._check_skips(fields, link)
        link = self._as_published(link)
        if link.recurrences != 0 and not self.owed(link):
            self._report_unowed(fields, link)
        return link

    def _check_skips(self, fields: Fields, link: Link) -> None:
        source = self.runs[link.source.run]
        for time in sorted(link.skip):
            if time not in _nominal_times(source):
                message = f"{format_clock(time)} is no nominal time of {quote(source.id)}"
                fields.reading.warn(fields.keys["skip"], f"{message}, so skipping it does nothing")

    def _report_unowed(self, fields: Fields, link: Link) -> None:
        source = self.runs[link.source.run]
        if named_trains(link, source):
            place = fields.node
            message = (
                f"this {link.kind} is owed to no train: none of {quote(source.id)} falls in the "
                f"hours in which {quote(link.target.run)} surely runs"
            )
        else:
            place = fields.place("first_recurrence")
            message = f"this {link.kind} names no train of {quote(source.id)}"
        mend = "Name the trains with the link's `first_recurrence` and `recurrences`."
        if self._calendar.is_stated and not link.next_day and self._is_for_next_day(link):
            mend = f"If the partners are the following date's, write `next_day: true`. {mend}"
        if link.kind == "turnaround":
            fields.reading.warn(place, f"{message}, so it only hands units over. {_IF_MEANT}")
        else:
            times = describe_nominal(_nominal_times(source))
            fields.reading.fault(place, message, f"{mend} {times}")

    def _is_for_next_day(self, link: Link) -> bool:
        return bool(self.owed(replace(link, time=link.time.later(-DAY))))

    def narrowed(
        self, fields: Fields, directions: Sequence[SharedTurnaround]
    ) -> list[SharedTurnaround]:
        """A turnaround and perhaps its return, with only the pairs that may be chosen.

        A pair that is owed to no train binds nothing, so the solver would prefer it.
        """
        there = directions[0]
        if not any(map(self._days_of, there.pairs)):
            self._report_dateless(fields, there.pairs[0])
        self._warn_of_unpaired_dates(fields, there)
        places = [_places(each, is_return=each is not there) for each in directions]
        owed, optional = set(places[0]), set()
        for shared, cells in zip(directions, places, strict=True):
            for link, cell in zip(shared.pairs, cells, strict=True):
                if not self._days_of(link) or (link.recurrences != 0 and not self.owed(link)):
                    owed.discard(cell)
                ends = link.events[:: 1 if shared is there else -1]
                members = zip(members_of(cell), ends, strict=True)
                optional |= {member for member, end in members if self.runs[end.run].optional}
        if most_pairs(owed) < there.size:
            fields.reading.warn(
                fields.node,
                "some of these runs have no train in the hours of the others, so their pairs are "
                f"owed to no train and only hand units over. {_IF_MEANT}",
            )
        choices = possible_cells(owed, (len(there.sources), len(there.targets)), optional)
        narrowed = []
        for shared, cells in zip(directions, places, strict=True):
            pairs = tuple(compress(shared.pairs, (cell in choices for cell in cells)))
            unowed = tuple(compress(shared.pairs, (cell not in choices for cell in cells)))
            narrowed.append(replace(shared, pairs=pairs, unowed=unowed))
        return narrowed

    def _warn_of_unpaired_dates(self, fields: Fields, shared: SharedTurnaround) -> None:
        """A run has one partner for all its dates, though on each date it might have another."""
        dates: dict[RunEvent, list[Days]] = defaultdict(list)
        for link in shared.pairs:
            for end in link.events:
                dates[end].append(self._days_of(link))
        lacking = (end.run for end, own in dates.items() if reduce(or_, own) not in own)
        if run := next(lacking, None):
            fields.reading.warn(
                fields.node,
                f"{quote(run)} gets one partner for all its dates, but none runs on all of them, "
                "so on some it does not turn. Write a turnaround for each kind of day.",
            )


def _nominal_times(run: Run) -> range:
    return range(run.nominal(0), run.nominal(run.recurrences), run.periodicity)


def _places(shared: SharedTurnaround, *, is_return: bool) -> list[Cell]:
    """Each pair's places in the lists of the outward turnaround."""
    places = (
        (shared.sources.index(link.source.run), shared.targets.index(link.target.run))
        for link in shared.pairs
    )
    return [(target, source) if is_return else (source, target) for source, target in places]
