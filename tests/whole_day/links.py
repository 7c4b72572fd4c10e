"""Links, shared turnarounds, turns and symmetries."""

from collections import defaultdict
from itertools import chain, permutations, product
from math import gcd

from tests.whole_day.bounds import can_hold, window
from tests.whole_day.choices import require_same
from tests.whole_day.dates import DAY, DatedTrain
from tests.whole_day.model import FAR


def add_links(day):
    scenario = day.scenario
    for link in scenario.links:
        _add_link(day, link, [])
    for shared in scenario.shared:
        for link in (*shared.pairs, *shared.unowed):
            flag = day.pairs[link.source.run, link.target.run] = day.flag()
            _add_link(day, link, [flag])
    for shared in scenario.shared:
        rows = [[day.pairs.get((a, b), 0) for b in shared.targets] for a in shared.sources]
        day.model.add(sum(map(sum, rows)) == min(len(shared.sources), len(shared.targets)))
        for line in (*rows, *zip(*rows, strict=True)):
            day.model.add(sum(line) <= 1)
        if shared.reverses is not None:
            out = scenario.shared[shared.reverses]
            for (i, a), (j, b) in product(enumerate(out.sources), enumerate(out.targets)):
                day.model.add(day.pairs.get((a, b), 0) == rows[j][i])
    for index, shared in enumerate(scenario.shared):
        if shared.reverses is None:
            _forbid_evasion(day, shared, *(s for s in scenario.shared if s.reverses == index))


def _forbid_evasion(day, out, back=None):
    """No two placed runs are free, and no pairing at all would have more owed pairs."""
    links = {(k.source.run, k.target.run): k for s in (out, back) if s for k in s.pairs + s.unowed}
    taken, is_owed, in_force = {}, {}, {}
    for (i, a), (j, b) in product(enumerate(out.sources), enumerate(out.targets)):
        pairs = [(a, b), (back.sources[j], back.targets[i])] if back else [(a, b)]
        placed = [day.every([day.placed[run] for run in pair]) for pair in pairs]
        taken[i, j], in_force[i, j] = day.pairs[a, b], ~day.every([~each for each in placed])
        if all(_counts_as_owed(day, links[pair]) for pair in pairs):
            is_owed[i, j] = day.every(placed)
    binding = {cell: day.every([taken[cell], in_force[cell]]) for cell in taken}
    for (i, j), could_bind in in_force.items():
        busy = [flag for cell, flag in binding.items() if cell[0] == i or cell[1] == j]
        day.model.add_bool_or(busy).only_enforce_if(could_bind)
    count = sum(day.every([taken[cell], flag]) for cell, flag in is_owed.items())
    for order in permutations(range(max(len(out.sources), len(out.targets)))):
        day.model.add(count >= sum(is_owed.get(cell, 0) for cell in enumerate(order)))


def _counts_as_owed(day, link):
    return day.dates.of_link(day.scenario, link) and (link.recurrences == 0 or _owed(day, link))


def _event(end):
    return 2 * end.stop - 1 if end.kind == "arrival" else 2 * end.stop


def _owed(day, link):
    scenario = day.scenario
    source, target = (scenario.runs[end.run] for end in (link.source, link.target))
    if not all(can_hold(run, scenario.resolution) for run in (source, target)):
        return []  # that run is never placed
    start = source.first_recurrence if link.first_recurrence is None else link.first_recurrence
    end = FAR if link.last_recurrence is None else link.last_recurrence
    nominal = range(start, end + 1, link.periodicity or source.periodicity)[: link.recurrences]
    owed = named = [k for k in source.running if source.nominal(k) in set(nominal) - link.skip]
    early, late = window(source, _event(link.source), scenario.resolution)
    soonest, latest = window(target, _event(link.target), scenario.resolution)
    lead = {k: k * source.periodicity + link.stated_time.least - link.next_day * DAY for k in named}
    if link.recurrences is None and link.last_recurrence is None:
        last = soonest + target.running[-1] * target.periodicity
        owed = [k for k in owed if late + lead[k] <= last]
    if link.first_recurrence is None:
        before = latest + (target.running[0] - 1) * target.periodicity
        owed = [k for k in owed if early + lead[k] > before]
    return named if len(named) == 1 else owed


def _add_link(day, link, chosen):
    alike = defaultdict(list)
    for date in day.dates.of_link(day.scenario, link):
        ends = zip(link.runs, (date, date + link.next_day), strict=True)
        alike[tuple(day.pattern_key(*end) for end in ends)].append(date)
    for dates in alike.values():
        _add_dated_link(day, link, chosen, dates)


def _add_dated_link(day, link, chosen, dates):
    """On dates that have the same two patterns."""
    source, target = (day.scenario.runs[run] for run in link.runs)
    binds = [*chosen, day.placed[source.id], day.placed[target.id]]
    owed = _owed(day, link)
    partners = {k: _partners(day, link, k, dates[0]) for k in owed}
    for k in owed:
        day.model.add_bool_or(partners[k].values()).only_enforce_if(binds)
        if not chosen and (m := _published_partner(day.scenario, link, k)) is not None:
            day.require(partners[k][m] == 1, binds)
        for m, is_partner in partners[k].items():
            for one, other in _on_each_date(day, link, k, m, dates):
                if one.date in day.dates.own:
                    served = [*binds, is_partner, day.runs[one], day.runs[other]]
                    day.pay(link.weight, _wait(day, link, one, other, served), served)
    if link.kind == "turnaround":
        for m in target.running if owed else ():
            day.require(sum(partners[k][m] for k in owed) <= 1, binds)
    if link.holds_track:
        _add_turns(day, link, partners, binds, dates)


def _on_each_date(day, link, recurrence, partner, dates):
    for date in dates:
        other = DatedTrain(link.target.run, partner, date + link.next_day)
        if other in day.times:
            yield DatedTrain(link.source.run, recurrence, date), other


def _wait(day, link, one, other, conditions):
    """Holds the real time between two partners to the link's range."""
    gap = day.times[other][_event(link.target)] - day.times[one][_event(link.source)]
    least, most = link.stated_time
    day.between(gap, least, most + max(day.move(one), day.move(other)), conditions)
    return gap - least


def _add_turns(day, link, partners, binds, dates):
    source, target = (day.scenario.runs[run] for run in link.runs)
    station = day.scenario.stations[target.stops[0].at]
    if station.rotation == 1:
        require_same(day, *(day.pattern_tracks[end.run, end.stop, 0] for end in link.events), binds)
    if not (station.tracks or station.platforms or link.through):
        return
    partners = partners | {
        k: _partners(day, link, k, dates[0]) for k in source.running if k not in partners
    }
    for m in target.running:
        not_taken = []
        for k in partners:  # the owed first, then the earlier
            for one, other in _on_each_date(day, link, k, m, dates):
                turns = [*binds, partners[k][m], *not_taken, day.runs[one], day.runs[other]]
                day.turns.append((one, other, day.every(turns)))
                require_same(day, day.tracks[one][-1], day.tracks[other][0], turns)
                if link.through:
                    _wait(day, link, one, other, turns)
            not_taken.append(~partners[k][m])


def _published_partner(scenario, link, recurrence):
    """Where both runs have slack, the train of `to` that serves this one at the stated times."""
    source, target = (scenario.runs[end.run] for end in (link.source, link.target))
    ready, onward = (
        getattr(run.stops[end.stop], f"preferred_{end.kind}")
        for run, end in ((source, link.source), (target, link.target))
    )
    if None in (source.slack, target.slack, ready, onward):
        return None
    ready += recurrence * source.periodicity
    gaps = {m: onward + m * target.periodicity - ready for m in target.running}
    return next((m for m, gap in gaps.items() if link.time.least <= gap <= link.time.most), None)


def _partners(day, link, recurrence, date):
    """By the pattern: whether each train of `to` is the first late enough, and comes in time."""
    source, target = (day.scenario.runs[run] for run in link.runs)
    time = day.pattern(source.id, date)[_event(link.source)] + recurrence * source.periodicity
    onward = day.pattern(target.id, date + link.next_day)[_event(link.target)] + link.next_day * DAY
    least, most = link.stated_time
    partners, none_before = {}, []
    for m in target.running:
        gap = onward + m * target.periodicity - time
        late_enough = day.truth(gap - least)
        partners[m] = day.every([late_enough, day.truth(most - gap), *none_before])
        none_before = [~late_enough]
    return partners


def add_symmetries(day):
    for symmetry in day.scenario.symmetries:
        one, other = (day.scenario.runs[key] for key in symmetry.runs)
        both = [day.placed[one.id], day.placed[other.id]]
        there, back = (
            [times for (key, _), times in day.patterns.items() if key == run]
            for run in symmetry.runs
        )
        pairs = (zip(out, home[::-1], strict=True) for out, home in product(there, back))
        for time, mirrored in chain.from_iterable(pairs):
            laps = gcd(one.periodicity, other.periodicity) * day.model.new_int_var(-99, 1000, "")
            rest = time + mirrored - 2 * symmetry.minute - laps
            day.between(rest, -symmetry.tolerance, symmetry.tolerance, both)
