"""A naive model of the whole day in CP-SAT: every train against every other, no projection."""

from collections import defaultdict
from itertools import combinations, product
from math import gcd

import networkx as nx
from ortools.sat.python import cp_model

FAR = 200 * 3600
LEFT_OUT = 10**8


def optimum(scenario, only_headways=None, with_costs=True):
    """The value of the trains left out, and the objective in minutes; None if infeasible."""
    day = _Day(scenario, only_headways)
    day.model.minimize(sum(day.costs) if with_costs else 0)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(day.model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    if status == cp_model.INFEASIBLE:
        return None
    lost, seconds = divmod(round(solver.objective_value), LEFT_OUT)
    return lost, round(seconds / 60, 6)


def _bounds(run, resolution):
    """(from event, to event, least, most) of recurrence 0; event None is midnight."""
    last, bounds = 2 * len(run.stops) - 3, []
    for i, stop in enumerate(run.stops):
        bounds += [(2 * i - 2, 2 * i - 1, *stop.trip)] if i else []
        bounds += [(2 * i - 1, 2 * i, *stop.dwell)] if 0 < 2 * i < last else []
        bounds += [(None, 2 * i - 1, *stop.arrival)] if stop.arrival else []
        bounds += [(None, 2 * i, *stop.departure)] if stop.departure else []
    if all(start is not None for start, *_ in bounds):
        first = run.first_recurrence
        bounds.append((None, 0, first, first + run.periodicity - resolution))
    return bounds + ([(0, last, *run.travel_time)] if run.travel_time else [])


def _window(run, event, resolution):
    graph = nx.MultiDiGraph()
    for start, end, least, most in _bounds(run, resolution):
        start = "midnight" if start is None else start
        graph.add_weighted_edges_from([(start, end, most), (end, start, -least)])
    length = nx.bellman_ford_path_length
    return -length(graph, event, "midnight"), length(graph, "midnight", event)


def _event(end):
    return 2 * end.stop - (end.kind == "arrival")


class _Day:
    def __init__(self, scenario, only_headways):
        self.only_headways = only_headways
        self.scenario, self.model = scenario, cp_model.CpModel()
        self.costs, self.times, self.runs = [], {}, {}
        self.stays, self.handovers = defaultdict(list), []
        for run in scenario.runs.values():
            self.add_run(run)
        for one, other in combinations(self.times, 2):
            self.separate(one, other)
        for link in scenario.links:
            self.add_link(link, [])
        for shared in scenario.shared:
            self.add_shared(shared)
        for at, stays in self.stays.items():
            if scenario.stations[at].platforms:
                self.limit_stays(stays, scenario.stations[at].platforms)
        for symmetry in scenario.symmetries:
            self.add_symmetry(symmetry)
        self.count_units()

    def flag(self):
        return self.model.new_bool_var("")

    def truth(self, margin):
        """Whether the margin is zero or more."""
        flag = self.flag()
        self.model.add(margin >= 0).only_enforce_if(flag)
        self.model.add(margin < 0).only_enforce_if(~flag)
        return flag

    def pay(self, weight, amount, conditions):
        paid = self.model.new_int_var(0, FAR, "")
        self.model.add(paid >= amount).only_enforce_if(conditions)
        self.costs.append(int(weight) * paid)

    def add_run(self, run):
        model, step = self.model, self.scenario.resolution
        runs = self.runs[run.id] = self.flag() if run.optional else model.new_constant(1)
        self.costs.append(LEFT_OUT * int(run.value) * len(run.running) * (1 - runs))
        base = [step * model.new_int_var(0, FAR // step, "") for _ in range(2 * len(run.stops) - 2)]
        for start, end, least, most in _bounds(run, step):
            value = base[end] - (0 if start is None else base[start])
            model.add_linear_constraint(value, least, most).only_enforce_if(runs)
        quickest = sum(stop.trip.least + stop.dwell.least for stop in run.stops[1:])
        self.pay(run.weight * len(run.running), base[-1] - base[0] - quickest, [runs])
        for k in run.running:
            times = self.times[run.id, k] = [time + k * run.periodicity for time in base]
            for i, stop in enumerate(run.stops):
                if not stop.passes:
                    ends = times[max(2 * i - 1, 0)], times[min(2 * i, len(times) - 1)]
                    self.stays[stop.at].append((*ends, [runs]))

    def separate(self, one, other):
        runs = [self.scenario.runs[train[0]] for train in (one, other)]
        both, a, b = [self.runs[run.id] for run in runs], self.times[one], self.times[other]
        first = {}
        for i, j in product(*(range(1, len(run.stops)) for run in runs)):
            if runs[0].stops[i].section != runs[1].stops[j].section:
                continue
            key = frozenset(run.id for run in runs), runs[0].stops[i].section
            if self.only_headways is not None and key not in self.only_headways:
                continue
            section = self.scenario.sections[runs[0].stops[i].section]
            is_following = runs[0].stops[i].at == runs[1].stops[j].at
            if not is_following and section.tracks == 2:
                continue
            leads = first[i, j] = self.flag()
            spans = a[2 * i - 2 : 2 * i], b[2 * j - 2 : 2 * j]
            for run, (ahead, behind), case in zip(
                runs, (spans, spans[::-1]), (leads, ~leads), strict=True
            ):
                headway = max(section.headway, run.headway)
                margins = [behind[0] - ahead[1] - section.clearance]
                if is_following:
                    margins = [behind[end] - ahead[end] - headway for end in (0, 1)]
                for margin in margins:
                    self.model.add(margin >= 0).only_enforce_if([*both, case])
        for (i, j), onward in product(first, (1, -1)):
            stop = runs[0].stops[i]
            if (i + 1, j + onward) in first and not self.scenario.stations[stop.at].passing:
                is_through = stop.section != runs[0].stops[i + 1].section
                if is_through and runs[1].stops[min(j, j + onward)].at == stop.at:
                    self.model.add(first[i, j] == first[i + 1, j + onward]).only_enforce_if(both)

    def named(self, link):
        run = self.scenario.runs[link.source.run]
        start = run.first_recurrence if link.first_recurrence is None else link.first_recurrence
        end = FAR if link.last_recurrence is None else link.last_recurrence
        nominal = range(start, end + 1, link.periodicity or run.periodicity)[: link.recurrences]
        return [k for k in run.running if run.nominal(k) in set(nominal) - link.skip]

    def owed(self, link):
        source, target = (self.scenario.runs[end.run] for end in (link.source, link.target))
        early, late = _window(source, _event(link.source), self.scenario.resolution)
        soonest, latest = _window(target, _event(link.target), self.scenario.resolution)
        owed = named = self.named(link)
        lead = {k: k * source.periodicity + link.time.least for k in named}
        if link.recurrences is None and link.last_recurrence is None:
            last = soonest + target.running[-1] * target.periodicity
            owed = [k for k in owed if late + lead[k] <= last]
        if link.first_recurrence is None:
            before = latest + (target.running[0] - 1) * target.periodicity
            owed = [k for k in owed if early + lead[k] > before]
        return named if len(named) == 1 else owed

    def add_link(self, link, chosen):
        target = self.scenario.runs[link.target.run]
        binds = [*chosen, self.runs[link.source.run], self.runs[target.id]]
        offered = [self.times[target.id, m][_event(link.target)] for m in target.running]
        takers = defaultdict(list)
        for k in self.owed(link):
            time = self.times[link.source.run, k][_event(link.source)]
            partners = [self.flag() for _ in offered]
            self.model.add_bool_or(partners).only_enforce_if(binds)
            for m, (partner, onward) in enumerate(zip(partners, offered, strict=True)):
                self.model.add_linear_constraint(onward - time, *link.time).only_enforce_if(partner)
                if m:
                    self.model.add(offered[m - 1] - time < link.time.least).only_enforce_if(partner)
                self.pay(link.weight, onward - time - link.time.least, [partner])
                if link.kind == "turnaround":
                    takers[m].append(partner)
                    self.stays[target.stops[0].at].append((time, onward, [partner]))
        for partners in takers.values():
            self.model.add_at_most_one(partners)
        if link.kind == "turnaround" and self.scenario.unit_cost:
            for k, m in product(self.named(link), target.running):
                trains, hands_over = ((link.source.run, k), (target.id, m)), self.flag()
                wait = self.times[trains[1]][0] - self.times[trains[0]][-1]
                self.model.add(wait >= link.time.least).only_enforce_if(hands_over)
                self.model.add_bool_and(binds[-2:]).only_enforce_if(hands_over)
                self.handovers.append((*trains, hands_over))

    def add_shared(self, shared):
        chosen = {link: self.flag() for link in shared.pairs}
        self.model.add(sum(chosen.values()) == min(len(shared.sources), len(shared.targets)))
        for run, end in product({*shared.sources, *shared.targets}, ("source", "target")):
            self.model.add_at_most_one(
                f for link, f in chosen.items() if getattr(link, end).run == run
            )
        for link, flag in chosen.items():
            self.add_link(link, [flag])

    def count_units(self):
        for train, side in product(self.times, (0, 1)):
            self.model.add_at_most_one(each[2] for each in self.handovers if each[side] == train)
        units = sum(self.runs[run] for run, _ in self.times) - sum(
            each[2] for each in self.handovers
        )
        self.costs.append(60 * int(self.scenario.unit_cost) * units)

    def limit_stays(self, stays, platforms):
        """On doubled times, a stay holds the odd moments within it, and an instant its own."""
        for index, (start, end, conditions) in enumerate(stays):
            moment, others = 2 * start + self.truth(end - start - 1), []
            for other_start, other_end, more in stays[:index] + stays[index + 1 :]:
                inside = [
                    self.truth(moment - 2 * other_start - 1),
                    self.truth(2 * other_end - moment - 1),
                ]
                others.append(self.flag())
                self.model.add_bool_or([others[-1]]).only_enforce_if(inside + more)
            self.model.add(sum(others) < platforms).only_enforce_if(conditions)

    def add_symmetry(self, symmetry):
        one, other = (self.scenario.runs[key] for key in symmetry.runs)
        out, back = (self.times[run.id, run.running[0]] for run in (one, other))
        for time, mirrored in zip(out, back[::-1], strict=True):
            turns = gcd(one.periodicity, other.periodicity) * self.model.new_int_var(0, 1000, "")
            self.model.add_linear_constraint(
                time + mirrored - 2 * symmetry.minute - turns,
                -symmetry.tolerance,
                symmetry.tolerance,
            ).only_enforce_if([self.runs[one.id], self.runs[other.id]])
