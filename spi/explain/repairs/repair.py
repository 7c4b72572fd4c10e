"""Looks for the mildest change under which an infeasible scenario has a timetable."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal

from spi.compiler.requirements import Elastic
from spi.compiler.rollout import Compiled
from spi.explain.amendments.amend import Needs
from spi.explain.amendments.files import reading_with, with_own_text
from spi.explain.amendments.variants import held_in, timetable_in, wholly_divided
from spi.explain.exceptions.freeing import freed
from spi.explain.exceptions.releasing import with_trains_released
from spi.explain.owing import Owing
from spi.explain.proofs.overload import crowding_runs
from spi.explain.repairs import drafts
from spi.explain.repairs.few_ranges import with_few_ranges_widened
from spi.explain.repairs.headways import with_published_headways
from spi.explain.repairs.leaving_out import remainder
from spi.explain.repairs.verify import Repair, rewritten, verified
from spi.explain.trial import FEW_RUNS, Subject, Trials
from spi.local.home import Timetable, is_published, is_worth_mending
from spi.pesp.extras import is_present
from spi.pesp.network import Ints
from spi.pesp.wishes import wished_times
from spi.scenario.dates.variants import variants_of
from spi.scenario.model import Scenario, Seconds
from spi.solver.settings import Outcome
from spi.timetable.patterns import patterns_of

# How far a range may give, in turn. A near limit keeps the model small, and most repairs are.
_NEAR, _FAR = (180, 900), (3600, 4 * 3600)
_MOVE, _LONG_MOVE = 15 * 60, 30 * 60  # that a suggested exception allows
_FEW_CHANGES = 3  # beyond so many, exceptions may be the shorter repair
_FEW_TRAINS = 4  # of a run, such as the extras of one peak

# Shares of the time that is left. What a step leaves goes to the blunter ones after it.
_FOR_FREEING = 0.85
_FOR_MOVING, _MOVING_SECONDS = 0.6, 15.0  # where lower headways would do; and seconds at most
_FOR_RELEASING = 0.3
_FOR_RANGES = 0.75
_FOR_RANGES_IN_A_CROWD = 0.5  # there, leaving runs out is the likelier repair
_FOR_A_DRAFT = 0.4  # one solve among several, of a draft or a reach
_FOR_CONCEDING = 0.6
_FOR_ALL_RUNS = 0.7  # the last try at a widening
_FOR_RESTORING = 0.8  # runs that were left out in haste


def has_its_times(scenario: Scenario) -> bool:
    """Whether it is a day that runs already, rather than a pattern in the making."""
    if any(run.slack is not None for run in scenario.runs.values()):
        return True
    return len(scenario.whole_runs.runs) > FEW_RUNS and is_published(scenario)


@reading_with()
def find_repair(
    subject: Subject, suspects: Collection[str], trials: Trials, hint: Timetable | None = None
) -> Repair | None:
    """The suspects alone have no timetable. The hint is a day that is nearly valid."""
    if not trials.time_left:
        return None
    scenario, has_own_text = with_own_text(subject.scenario)
    divided = wholly_divided(scenario)
    held = held_in(divided, scenario, subject.held)
    suspects = variants_of(divided, (scenario.runs[key].name for key in suspects))
    hint = hint and _hint_in(divided, scenario, hint)
    repair = _RepairSearch(Subject(divided, held), suspects, trials).mildest(hint)
    if repair and not has_own_text:  # its lines are those of no file that the planner has
        changes = tuple(change._replace(line=None) for change in repair.changes)
        return repair._replace(changes=changes)
    return repair


def _hint_in(divided: Scenario, scenario: Scenario, hint: Timetable) -> Timetable:
    trains, patterns = timetable_in(divided, scenario, [*hint.trains.values()], hint.patterns)
    return Timetable({train.key: train for train in trains}, patterns)


class _RepairSearch:
    """Tries ever larger concessions, until one gives a timetable."""

    def __init__(self, subject: Subject, suspects: Collection[str], trials: Trials) -> None:
        self.scenario, self.held, self.trials = subject.scenario, subject.held, trials
        self.owing = Owing(self.scenario)
        self.conflict = suspects
        self.tried: list[Scenario] = []  # drafts, as they are
        self.is_small = len(self.scenario.whole_runs.runs) <= FEW_RUNS

    @cached_property
    def crowd(self) -> set[str]:
        return crowding_runs(self.scenario, self.owing)

    @cached_property
    def suspects(self) -> set[str]:
        return set(self.scenario.runs if self.is_small else self.conflict) | self.crowd

    def mildest(self, hint: Timetable | None) -> Repair | None:
        """A day that has its times gets exceptions. A pattern does where that saves many edits."""
        is_edited = any(run.lineage for run in self.scenario.runs.values())
        is_local = is_edited or has_its_times(self.scenario)
        if is_worth_mending(self.scenario) and not is_edited and (repair := self._for_a_feed(hint)):
            return repair
        if is_local and (repair := self._freeing(self.scenario, hint, may_cancel=True)):
            return repair
        if is_local and (repair := self._releasing()):
            return repair
        repair = next(filter(None, self._repairs()), None)
        if repair and len(repair.changes) > _FEW_CHANGES and not is_local and self._is_brief():
            patterns = patterns_of(repair.scenario, repair.trains, repair.patterns)
            hint = _hint_in(self.scenario, repair.scenario, Timetable({}, patterns))
            other = self._freeing(self.scenario, hint, may_cancel=False)
            if other and len(other.changes) < len(repair.changes):
                return other
        return repair

    def _for_a_feed(self, hint: Timetable | None) -> Repair | None:
        """Where only headways stand against the published day, that day is a repair at hand.

        Moving trains comes first, as the planner has asked for those headways.
        """
        published = with_published_headways(Subject(self.scenario, self.held))
        if published is None:
            return None
        share = min(_FOR_MOVING, _MOVING_SECONDS / max(self.trials.time_left, _MOVING_SECONDS))
        moving = self._freeing(self.scenario, hint, may_cancel=False, share=share)
        needs = Needs(published.draft, (), (), published.patterns)
        return moving or verified(self.scenario, needs, published.trains)

    def _is_brief(self) -> bool:
        """Whether the trouble may last only some hours. Or else exceptions would free the day."""
        trains = (len(self.scenario.runs[key].running) for key in self.conflict)
        return self.is_small or self._meets_closure() or min(trains, default=0) <= _FEW_TRAINS

    def _freeing(
        self,
        draft: Scenario,
        hint: Timetable | None,
        *,
        may_cancel: bool,
        share: float = _FOR_FREEING,
    ) -> Repair | None:
        if not self.trials.time_left:
            return None
        subject, trials = Subject(draft, self.held), self.trials.part(share)
        found = freed(subject, trials, may_cancel=may_cancel, hint=hint)
        if found is None:
            return None
        return verified(self.scenario, Needs(found.draft, (), (), found.patterns), found.trains)

    def _releasing(self) -> Repair | None:
        """A link that stands in the planner's own file had better be widened."""
        draft = with_trains_released(
            Subject(self.scenario, self.held), self.trials.part(_FOR_RELEASING)
        )
        if draft is None:
            return None
        links = zip(self.scenario.links, draft.links, strict=True)
        changed = [link for link, own in links if link is not own]
        ends = {key for link in changed for key in link.runs}
        if not any(self.scenario.runs[key].lineage for key in ends):
            repair = self._widening(self.scenario, _NEAR, self.trials.part(0.5))
            if repair and len(repair.changes) <= max(len(changed), _FEW_CHANGES):
                return repair
        return self._freeing(draft, None, may_cancel=True)

    def _repairs(self) -> Iterator[Repair | None]:
        """The mildest first."""
        draft = drafts.with_servable_links(self.scenario)
        if self.is_small or not (
            self.crowd and crowding_runs(self.scenario, self.owing, _NEAR[-1])
        ):
            share = _FOR_RANGES_IN_A_CROWD if self.crowd else _FOR_RANGES
            yield from self._with_all_trains(draft, self.trials.part(share))
        subject = Subject(draft, self.held)
        if self.is_small:
            yield self._conceding(drafts.with_optional_runs(subject, self.suspects))
        yield self._leaving_out(subject)

    def _with_all_trains(self, draft: Scenario, for_ranges: Trials) -> Iterator[Repair | None]:
        """Or, round a closure, with all that fit."""
        thinned = drafts.with_thinned_links(draft, self.suspects, to_one=False)
        skips_partners = thinned != draft and any(
            self.scenario.runs[link.target.run].skip for link in draft.links
        )
        if self._meets_closure() or skips_partners:
            # Better to spare a few trains than to shift a whole pattern by hours.
            yield self._widening(draft, _NEAR, for_ranges.part(0.5))
            if self._meets_closure():
                yield self._freeing_trains(Subject(thinned, self.held))
            if thinned != draft:
                yield self._widening(thinned, _NEAR, for_ranges)
            yield self._widening(draft, _FAR, for_ranges)
        else:
            yield self._widening(draft, _NEAR + _FAR, for_ranges)
        barest = drafts.with_thinned_links(draft, self.suspects, to_one=True)
        if barest != draft:
            yield self._widening(barest, _NEAR + _FAR, for_ranges)
        for runs in dict.fromkeys(map(frozenset, (self.conflict, self.suspects))):
            for unlinked in drafts.without_links(barest, runs):
                yield self._widening(unlinked, _NEAR[1:], for_ranges)

    def _meets_closure(self) -> bool:
        stops = (stop for key in self.suspects for stop in self.scenario.runs[key].stops)
        used = {section for stop in stops for section in stop.possible_sections}
        return any(closure.section in used for closure in self.scenario.closures)

    def _widening(
        self, draft: Scenario, reaches: Sequence[Seconds], trials: Trials
    ) -> Repair | None:
        """The suspects alone show how little may do. They are all runs, if those are few."""
        found = None
        if draft != self.scenario and not self.crowd and (found := self._as_it_is(draft, trials)):
            return found
        for reach in reaches:
            if not trials.time_left:
                break
            if self.crowd and crowding_runs(self.scenario, self.owing, reach):
                continue
            if not self.is_small and (quick := self._few_ranges(draft, reach, trials)) is not None:
                if quick:
                    return quick
                continue
            elastic = Elastic(self.suspects, reach)
            compiled = Subject(draft, self.held).compile(self.suspects, elastic=elastic)
            outcome = self._least_widened(compiled, trials)
            if outcome.times is None:
                continue
            if self.is_small:
                repair = self._verified(draft, compiled, outcome.times)
            else:
                repair = self._with_all_runs(draft, compiled, outcome.times, reach, trials)
            if repair is None:
                continue
            # No cheaper repair can need a longer reach than this one's whole cost.
            steps = reach / self.scenario.resolution
            is_least = outcome.status == "optimal" and (outcome.cost or 0) <= steps + 1
            found = repair._replace(smallest=is_least and self._is_priced_exactly(draft))
            if is_least or outcome.status != "optimal" or not self.is_small:
                break
        return found

    def _least_widened(self, compiled: Compiled, trials: Trials) -> Outcome:
        """In a large scenario no repair is proven smallest, so a quick one will do."""
        if not self.is_small:
            outcome = with_few_ranges_widened(compiled, trials.part(_FOR_A_DRAFT))
            if outcome.status != "unknown":
                return outcome
        return _improved(compiled, trials.solve(compiled, _FOR_A_DRAFT), trials.part(0.5))

    def _few_ranges(
        self, draft: Scenario, reach: Seconds, trials: Trials
    ) -> Repair | Literal[False] | None:
        """With all runs in one formula. False where no widening so far helps; None if unknown."""
        if is_worth_mending(draft):
            return None
        for runs in (self.suspects, draft.runs):
            compiled = Subject(draft, self.held).compile(elastic=Elastic(runs, reach))
            outcome = with_few_ranges_widened(compiled, trials.part(_FOR_A_DRAFT))
            if outcome.times is not None:
                return self._verified(draft, compiled, outcome.times)
            if outcome.status != "infeasible":
                return None
        return False

    def _as_it_is(self, draft: Scenario, trials: Trials) -> Repair | None:
        """What the draft concedes may do, and that is far easier to find than a least widening."""
        if draft in self.tried or not trials.time_left:
            return None
        self.tried.append(draft)
        subject = Subject(draft, self.held)
        if not self.is_small and trials.is_feasible(subject, self.suspects) is False:
            return None
        compiled = subject.compile()
        times = trials.find(compiled, _FOR_A_DRAFT).times
        return None if times is None else self._verified(draft, compiled, times)

    def _with_all_runs(
        self, draft: Scenario, part: Compiled, times: Ints, reach: Seconds, trials: Trials
    ) -> Repair | None:
        """What suffices for the suspects may do for all. If not, every run may give."""
        needs = _needs(draft, part, times)._replace(patterns={})
        text, _ = rewritten(self.scenario, needs)
        if text:
            widened = wholly_divided(text.scenario, like=self.scenario)
            if is_worth_mending(widened):
                return self._mended(needs, widened, trials)
            whole = Subject(widened, self.held).compile()
            outcome = trials.find(whole, 0.5)
            if outcome.times is not None:
                found = _needs(draft, whole, outcome.times)
                needs = found._replace(ranges=needs.ranges, pairs={*found.pairs} or needs.pairs)
                if repair := verified(self.scenario, needs, whole.roll_out(outcome.times)):
                    return repair
        if not trials.time_left:
            return None
        whole = Subject(draft, self.held).compile(elastic=Elastic(draft.runs, reach))
        # From a start, the search first moves only the runs that are in conflict.
        outcome = trials.solve(whole, _FOR_ALL_RUNS, start=wished_times(whole.network))
        outcome = _improved(whole, outcome, trials)
        return None if outcome.times is None else self._verified(draft, whole, outcome.times)

    def _mended(self, needs: Needs, widened: Scenario, trials: Trials) -> Repair | None:
        """What else the day needs then, it gets as exceptions."""
        found = freed(Subject(widened, self.held), trials, may_cancel=False)
        if found is None:
            return None
        added = found.draft.exceptions[len(widened.exceptions) :]
        draft = replace(needs.draft, exceptions=(*needs.draft.exceptions, *added))
        return verified(
            self.scenario, needs._replace(draft=draft, patterns=found.patterns), found.trains
        )

    def _conceding(self, draft: Scenario) -> Repair | None:
        """As few trains as the time allows to find are cancelled or left out."""
        if not self.trials.time_left:
            return None
        compiled = Subject(draft, self.held).compile(costs="value")
        times = self.trials.solve(compiled, _FOR_CONCEDING).times
        return None if times is None else self._with_few_concessions(draft, compiled, times)

    def _freeing_trains(self, subject: Subject) -> Repair | None:
        """Where a track stays open, a longer wait may save the trains that would be cancelled."""
        repair = self._conceding(drafts.with_exceptions(subject, _MOVE))
        if repair and any(closure.single_track for closure in self.scenario.closures):
            added = repair.scenario.exceptions[len(self.scenario.exceptions) :]
            if any(entry.cancel for entry in added):
                other = self._conceding(drafts.with_exceptions(subject, _LONG_MOVE))
                if other and _trains_a_day(other) > _trains_a_day(repair):
                    return other
        return repair

    def _leaving_out(self, subject: Subject) -> Repair | None:
        found = remainder(subject, self.conflict, self.trials)
        if found is None:
            return None
        gone, compiled, times, is_lavish = found
        draft = drafts.with_optional_runs(subject, gone)
        repair = self._with_few_concessions(draft, compiled, times)
        if repair and is_lavish and self.trials.time_left:
            whole = Subject(draft, self.held).compile(costs="value")
            start = whole.times_of(
                *timetable_in(draft, repair.scenario, repair.trains, repair.patterns)
            )
            if (fuller := self.trials.solve(whole, _FOR_RESTORING, start=start).times) is not None:
                return self._with_few_concessions(draft, whole, fuller) or repair
        return repair

    def _with_few_concessions(
        self, draft: Scenario, compiled: Compiled, times: Ints
    ) -> Repair | None:
        needs, trains = _needs(draft, compiled, times), compiled.roll_out(times)
        modest = drafts.without_unused_freedom(draft, self.scenario, trains, needs.patterns)
        repair = verified(self.scenario, needs._replace(draft=modest), trains)
        return repair or verified(self.scenario, needs, trains)

    def _verified(self, draft: Scenario, compiled: Compiled, times: Ints) -> Repair | None:
        return verified(self.scenario, _needs(draft, compiled, times), compiled.roll_out(times))

    def _is_priced_exactly(self, draft: Scenario) -> bool:
        """Whether the elastic model has every widening, at its true number of minutes."""
        scenario = self.scenario
        if not self.is_small or draft != scenario or scenario.exceptions or scenario.shared:
            return False
        for link in scenario.links:
            source, target = self.owing.ends(link)
            station = scenario.stations[scenario.station_of(link.source)]
            if link.holds_track and (station.platforms or station.tracks):
                return False
            # All its waits move together, which is exact if they are equal.
            gaps = {k * source.periodicity % target.periodicity for k in self.owing.owed(link)}
            if len(gaps) > 1 or target.skip:
                return False
        return True


def _trains_a_day(repair: Repair) -> float:
    runs, calendar = repair.scenario.runs, repair.scenario.calendar
    return sum(calendar.share(runs[train.run].days) for train in repair.trains)


def _improved(compiled: Compiled, outcome: Outcome, trials: Trials) -> Outcome:
    """A trial ends soon after its first solution, which may widen dozens of ranges in vain."""
    while outcome.status == "feasible" and trials.time_left:
        again = trials.solve(compiled, 1.0, start=outcome.times)
        if again.cost is None or (again.status == "feasible" and again.cost == outcome.cost):
            break
        outcome = again
    return outcome


def _needs(draft: Scenario, compiled: Compiled, times: Ints) -> Needs:
    ranges = [
        (stated, wider)
        for requirement, wider in compiled.widened(times).items()
        if (stated := requirement.stated(compiled.scenario))
    ]
    pairs = {pair for pair, event in compiled.switches.items() if is_present(times[event])}
    patterns = patterns_of(compiled.scenario, compiled.roll_out(times), compiled.patterns(times))
    return Needs(draft, ranges, pairs, patterns)
