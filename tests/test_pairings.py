"""Shared turnarounds that cannot be evaded, and through trains that stay whole."""

import random
from dataclasses import replace
from itertools import combinations, permutations, product
from types import SimpleNamespace

import pytest

import spi
from spi.compiler.compile import compile_scenario
from spi.compiler.evasions import PairTable, ban_evasions
from spi.pesp.evaluate import evaluate
from spi.pesp.extras import present
from spi.pesp.presolve import presolve
from spi.planning.plan import STAGES
from spi.planning.stages.starting import plan_full_lists
from spi.scenario.matchings import FROM, TO, members_of, possible_cells
from spi.scenario.read.document import parse_scenario
from spi.solver.heuristics.search import Search
from spi.solver.portfolio.coordinator import solve
from spi.solver.settings import Settings
from spi.timetable.check.verdict import check
from spi.timetable.day import Day
from spi.timetable.linking.through import lone_portions
from spi.timetable.model import Call, Train
from tests.agreement import checked
from tests.oracle import best_timetable
from tests.random_pairings import scenario_of, shared_draft, shuffled, through_draft

LINE = """spi: 1
stations: {A: {}, B: {%s}, C: {}}
sections: [{between: [A, B], headway: 2}, {between: [B, C], headway: 2}]
runs:
"""


def run(name, route, start, departure, more=""):
    stops = f"[{{at: {route[0]}, departure: {departure}}}, {{at: {route[1]}, trip: 10}}]"
    hours = f"first_recurrence: {start:02}:00, periodicity: 60"
    return f"  - {{id: {name}, {hours}, stops: {stops}, {more}}}\n"


def on_the_line(*rows, b=""):
    return parse_scenario(LINE % b + "".join(rows))


def train(name, route, hour, minute, recurrence=0, turns_into=None):
    time = 3600 * hour + 60 * minute
    calls = Call(route[0], None, time), Call(route[1], time + 600, None)
    return Train(name, recurrence, calls, turns_into)


def kinds(scenario, trains, patterns=None):
    return [violation.kind for violation in check(scenario, trains, patterns or {}).violations]


def proven(scenario):
    """The value lost and the objective of SCIP's optimum; None if there is no timetable."""
    compiled = compile_scenario(scenario, period=60)
    outcome = solve(compiled.network, Settings(method="mip", workers=1))
    assert outcome.status in ("optimal", "infeasible")
    if outcome.times is None:
        return None
    found = checked(scenario, compiled.roll_out(outcome.times), compiled.patterns(outcome.times))
    assert found
    return pytest.approx(found, abs=1e-5)


def assert_exact(scenario, restated=None):
    best = best_timetable(scenario)
    assert proven(restated or scenario) == (best and best[:2])
    if best:
        assert checked(scenario, best.trains, best.patterns) == pytest.approx(best[:2])


@pytest.mark.parametrize("sources", ["day-in, p, q", "day-in, q, p", "q, p, day-in"])
def test_the_order_of_a_list_means_nothing(sources):
    scenario = on_the_line(
        run("day-in", "AB", 6, 0),
        run("day-out", "BA", 6, 20),
        run("p", "AB", 8, 0),
        run("q", "AB", 8, 5),
        run("late-out", "BA", 8, 20),
        f"turnarounds: [{{from: [{sources}], to: [day-out, late-out], time: [5, 15], "
        "last_recurrence: 07:00}]",
        b="platforms: 1",
    )
    assert proven(scenario) == (0, 0)


def test_a_turnaround_is_not_evaded_by_a_run_that_is_left_out():
    scenario = on_the_line(
        run("in", "AB", 6, 0),
        run("out", "BA", 6, 11),
        run("extra", "BC", 6, 20, "optional: true"),
        "turnarounds: [{from: in, to: [out, extra], time: [5, 15]}]\n",
    )
    assert proven(scenario) == (0, 0)
    closed = "closures: [{between: [B, C], from: 05:00, until: 12:00}]"
    assert proven(parse_scenario(scenario.texts[scenario.file] + closed)) is None
    trains = [train("in", "AB", 6, 0, turns_into="extra"), train("out", "BA", 6, 11)]
    assert kinds(scenario, trains) == ["left-out-pair"]
    assert kinds(scenario, [replace(trains[0], turns_into=None), trains[1]]) == ["left-out-pair"]


def test_it_takes_as_few_unowed_pairs_as_it_can():
    """`long` could serve both `early` and `all-day`, but only `all-day` serves `noon`."""
    scenario = on_the_line(
        run("long", "AB", 6, 0, "recurrences: 8"),
        run("noon", "AB", 12, 5, "recurrences: 2"),
        run("night", "AB", 20, 0, "recurrences: 2"),
        run("early", "BC", 6, 20, "recurrences: 2"),
        run("all-day", "BC", 6, 25, "recurrences: 8"),
        run("dawn", "BC", 3, 20, "recurrences: 2"),
        "turnarounds: [{from: [long, noon, night], to: [early, all-day, dawn], time: [5, 15]}]",
    )
    best = best_timetable(scenario)
    assert {t.run: t.turns_into for t in best.trains if t.turns_into} == {
        "long": "early",
        "noon": "all-day",
        "night": "dawn",
    }
    evading = {"long": "all-day", "noon": "early", "night": "dawn"}
    trains = [replace(t, turns_into=evading.get(t.run)) for t in best.trains]
    assert kinds(scenario, trains) == ["unowed-pair"]


@pytest.mark.parametrize("edits", ["[]", "[{runs: [one, two], from: 07:00, shift: 2}]"])
def test_an_edit_makes_no_unowed_pair_as_good_as_an_owed_one(edits):
    scenario = on_the_line(
        run("one", "AB", 6, 0, "recurrences: 2"),
        run("two", "AB", 6, 5, "recurrences: 2"),
        run("back", "BA", 6, 25, "recurrences: 3"),
        run("noon", "BA", 12, 20, "recurrences: 2"),
        run("late", "BA", 20, 20, "recurrences: 2"),
        "turnarounds: [{from: [one, two], to: [back, noon, late], time: [5, 30], weight: 1}]\n",
        f"edits: {edits}",
    )
    assert proven(scenario) == (0, 10 if edits == "[]" else 8)


def bans_of(table, optional):
    """The bans, and the guards that raise each flag."""

    def presence(*runs):
        return tuple(present(f"run {each.member}") for each in runs if each.member in optional)

    def add_flag():
        flags[name := f"flag {len(flags)}"] = []
        return present(name)

    bans, flags = [], {}
    model = SimpleNamespace(presence=presence, forbid=lambda _, __, guard: bans.append(guard))
    model.builder = SimpleNamespace(add_event=lambda *_: 0)
    model.flags, model.add_flag = flags, add_flag
    ban_evasions(model, table)
    return bans, flags


def is_banned(bans, flags, there):
    """Under any values of the flags: one is raised only where a ban forces it."""

    def is_true(guard):
        return all((each.head in there) != each.negated for each in guard)

    while ban := next(filter(is_true, bans), None):
        lowered = [each.head for each in ban if each.negated and each.head in flags]
        if not lowered:
            return True
        (flag,) = lowered
        assert any(map(is_true, flags[flag]))
        there = there | {flag}
    return () in bans


def test_the_bans_leave_just_the_best_pairings_of_the_placed_runs():
    for seed in range(100):
        rng = random.Random(seed)
        shape = rng.randint(1, 4), rng.randint(2, 4)
        cells = list(product(*map(range, shape)))
        density, chance = rng.choice([0.3, 0.5, 0.8]), rng.choice([0, 0.3, 0.6])
        owed = frozenset(cell for cell in cells if rng.random() < density)
        members = [(side, place) for side in (FROM, TO) for place in range(shape[side])]
        optional = [member for member in members if rng.random() < chance]
        choices = possible_cells(owed, shape, set(optional))
        # Any name serves as an event's number here.
        switches = {cell: str(cell) for cell in sorted(choices)}
        runs = {m: SimpleNamespace(member=m, event=lambda _: None) for m in members}
        table = PairTable(shape, switches, owed & choices, [runs])
        bans, flags = bans_of(table, optional)
        orders = permutations(range(max(shape)))
        pairings = {frozenset(cells).intersection(enumerate(order)) for order in orders}
        pairings = [each for each in pairings if len(each) == min(shape)]
        for gone in (g for n in range(len(optional) + 1) for g in combinations(optional, n)):
            placed = {cell for cell in cells if set(gone).isdisjoint(members_of(cell))}
            merits = {p: (len(p & placed), len(p & placed & owed)) for p in pairings}
            for pairing, merit in merits.items():
                there = {*map(str, pairing), *(f"run {m}" for m in optional if m not in gone)}
                is_best = merit == max(merits.values())
                assert (pairing <= choices and not is_banned(bans, flags, there)) == is_best, seed


def staggered(count, *more):
    """Optional runs, each of which is owed to those of the hours about its own."""
    arriving, leaving = ([f"{name}{i}" for i in range(count)] for name in "we")
    rows = [
        run(name, route, 5 + i // 2, "[0, 50]", "recurrences: 4, optional: true")
        for names, route in ((arriving, "AB"), (leaving, "BA"))
        for i, name in enumerate(names)
    ]
    lists = f"from: [{', '.join(arriving)}], to: [{', '.join(leaving)}]"
    return on_the_line(*rows, f"turnarounds: [{{{lists}, time: [5, 30]}}]\n", *more)


def test_the_longest_lists_of_optional_runs_take_a_few_bans_for_each_pair():
    assert compile_scenario(staggered(30), period=60).network.num_disjunctions < 6 * 30 * 30


@pytest.mark.parametrize(("until", "placed"), [("04:10", 20), ("06:10", 16)])
def test_long_lists_of_optional_runs_are_first_tried_with_all_that_have_room(
    until, placed, monkeypatch
):
    monkeypatch.setattr("spi.planning.plan.STAGES", [s for s in STAGES if plan_full_lists in s])
    closure = f"closures: [{{between: [A, B], from: 04:00, until: {until}}}]"
    result = spi.compile(staggered(10, closure), workers=1)
    assert (len(result.trains), result.objective) == (4 * placed, 0)


def test_a_valid_timetable_gets_the_flags_that_it_needs():
    """`w1` is left over, and its path leads through the pair of `w0` to no free run."""
    compiled = compile_scenario(staggered(3), period=60)
    starts = {"w0": ("AB", 0, "e0"), "w1": ("AB", 5, "e1"), "e0": ("BA", 20, None)}
    trains = [
        train(name, route, 5 + k, minute, k, partner)
        for name, (route, minute, partner) in starts.items()
        for k in range(4)
    ]
    times = compiled.times_of(trains)
    times[compiled.switches["w2", "e2"]] = 0
    compiled.set_flags(times)
    assert evaluate(compiled.network, times).violations == 0
    times[list(compiled.flags)] = 0
    assert evaluate(compiled.network, times).violations > 0


@pytest.mark.parametrize("seed", range(16))
def test_shared_turnarounds_are_exact_in_any_order(seed):
    draft = shared_draft(seed)
    assert_exact(scenario_of(draft), scenario_of(shuffled(draft, seed)))


@pytest.mark.parametrize("seed", [5, 42, 77])
def test_the_search_alone_keeps_the_pairs_one_to_one_among_bans(seed):
    scenario = scenario_of(shared_draft(seed))
    compiled = compile_scenario(scenario, period=60)
    reduction = presolve(compiled.network)
    search = Search(reduction.network, seed)
    for step in range(10):
        search.step(step / 9)
    assert kinds(scenario, compiled.roll_out(reduction.expand(search.best.times))) == []


@pytest.mark.parametrize("seed", range(12))
def test_through_turns_of_moved_trains_are_exact(seed):
    assert_exact(scenario_of(through_draft(seed)))


@pytest.mark.parametrize("hub", [{"platforms": 1}, {"tracks": {"1": {}}}])
@pytest.mark.parametrize("seed", [51, 161, 535])
def test_with_slack_a_train_may_leave_before_a_unit_that_is_not_owed_to_it(seed, hub):
    draft = through_draft(seed)
    draft["stations"]["B"], draft["exceptions"] = hub, []
    draft["runs"] = [each for each in draft["runs"] if each["id"] != "other"]
    draft["turnarounds"][0] |= {"to": "out", "through": False}
    assert_exact(scenario_of(draft))


def delayed_through_train(through="true"):
    return on_the_line(
        run("in", "AB", 6, "[0, 5]", "recurrences: 2"),
        run("out", "BC", 6, "[12, 17]", "recurrences: 2"),
        f"turnarounds: [{{from: in, to: out, time: [2, 4], through: {through}}}]\n",
        "closures: [{between: [A, B], from: 06:50, until: 07:20}]\n",
        "exceptions: [{from: 07:00, until: 08:00, move: 20}]",
    )


def test_a_through_train_stays_whole_though_its_turn_is_not_owed():
    """Waiting out the closure would move both halves by 15 minutes, so one goes 20 earlier."""
    assert proven(delayed_through_train()) == (0, 40)
    assert proven(delayed_through_train("false")) == (0, 30)


@pytest.mark.parametrize(
    ("arriving", "leaving", "is_valid"),
    [(20, 17, False), (20, 31, False), (20, 32, True), (0, 34, True), (0, 35, False)],
)
def test_the_checker_holds_such_a_turn_to_its_range_and_the_move(arriving, leaving, is_valid):
    trains = [train("in", "AB", 6, 5), train("out", "BC", 6, 17)]
    trains += train("in", "AB", 7, arriving, 1), train("out", "BC", 7, leaving, 1)
    patterns = {each.run: (each.stops[0].departure, each.stops[1].arrival) for each in trains[:2]}
    scenario = replace(delayed_through_train(), closures=())
    assert kinds(scenario, trains, patterns) == ([] if is_valid else ["through-turn"])


def test_the_portions_of_a_cancelled_trunk_are_warned_of():
    scenario = on_the_line(
        run("trunk", "AB", 6, 0, "units: 2"),
        run("front", "BC", 6, 13),
        run("rear", "BA", 6, 15),
        "turnarounds:\n",
        "  - {from: trunk, to: front, time: [3, 6], through: true}\n",
        "  - {from: trunk, to: rear, time: [3, 6], through: true}\n",
        "exceptions: [{from: 06:00, until: 07:00, cancel: true}]",
    )
    trains = [train("trunk", "AB", 6, 0), train("front", "BC", 6, 13), train("rear", "BA", 6, 15)]
    patterns = {each.run: (each.stops[0].departure, each.stops[1].arrival) for each in trains}
    assert lone_portions(Day(scenario, trains[1:], patterns)) == [
        "Warning: through trains run only in part: front of 06:00 runs without trunk of "
        "06:00, rear of 06:00 runs without trunk of 06:00."
    ]
    assert lone_portions(Day(scenario, trains, patterns)) == []
    assert lone_portions(Day(scenario, [], patterns)) == []


@pytest.mark.parametrize(("removed", "is_coupled"), [(["w2"], False), (["w2", "w2-back"], True)])
def test_removing_one_direction_of_a_line_warns_that_the_return_is_uncoupled(
    removed, is_coupled, tmp_path
):
    rows = [
        run(name + ending, way, 6, minute + 3 * int(name[1]))
        for names, route, out, back in (
            (("w0", "w1", "w2"), "AB", 0, 50),
            (("e0", "e1"), "BC", 20, 30),
        )
        for name in names
        for ending, way, minute in (("", route, out), ("-back", route[::-1], back))
    ]
    (tmp_path / "day.yaml").write_text(
        LINE % "" + "".join(rows) + "turnarounds:\n"
        "  - {from: [w0, w1, w2], to: [e0, e1], time: [1, 30],\n"
        "     return: {from: [e0-back, e1-back], to: [w0-back, w1-back, w2-back]}}\n"
    )
    removals = ", ".join(f"{{id: {name}, remove: true}}" for name in removed)
    text = f"spi: 1\ninclude: [day.yaml]\nruns: [{removals}]"
    scenario = parse_scenario(text, str(tmp_path / "less.yaml"))
    assert (scenario.shared[1].reverses == 0) == is_coupled
    assert len(scenario.warnings) == (0 if is_coupled else 1)
    assert all("day.yaml:17: 'w2' is removed" in each for each in scenario.warnings)
