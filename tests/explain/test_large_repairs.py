"""Conflicts, cures and repairs of scenarios that SCIP is too slow for."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import spi
from spi.compiler.requirements import Elastic
from spi.explain import diagnose
from spi.explain.aside import aside
from spi.explain.exceptions.freeing import freed
from spi.explain.repairs import repair
from spi.explain.repairs.few_ranges import with_few_ranges_widened
from spi.explain.trial import Subject, Trials
from spi.planning.stages import solving
from spi.scenario.read.document import parse_scenario
from spi.solver.settings import Settings
from spi.timetable.check.verdict import check
from tests.explain.test_suspects import crowded_halt
from tests.support import ROOT

TRIALS = Trials(Settings(workers=1), deadline=1e12)
with_fork = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    for seconds in (
        "planning.stages.reasons._GLANCE_SECONDS",
        "explain.trial._FOR_CLAUSES",
        "explain.repairs.few_ranges._POLISHING",
        "explain.repairs.repair._MOVING_SECONDS",
    ):
        monkeypatch.setattr(f"spi.{seconds}", 1e6)


def test_a_crowded_station_is_refuted_cured_and_repaired_with_no_search(monkeypatch):
    monkeypatch.setattr(solving, "solve", None)
    result = spi.compile(crowded_halt(15), workers=1, time_limit=10_000)
    why = result.explanation
    assert (result.status, why.minimal) == ("infeasible", True)
    assert [each.message.split(",")[0] for each in why.cures] == ["loop at B"]
    assert why.repair


def test_only_the_ranges_of_the_conflict_give_and_no_further_than_they_must():
    scenario = crowded_halt(15)
    compiled = Subject(scenario).compile(elastic=Elastic(scenario.runs, 180))
    widened = compiled.widened(with_few_ranges_widened(compiled, TRIALS).times)
    assert {(each.run[0], each.key) for each in widened} == {("r", "dwell")}
    # Four trains an hour keep the track for 16 minutes each, which is 4 too many.
    assert sum(900 - each.least for each in widened.values()) == 240


def convoys():
    """Every half hour, three trains leave 90 s apart, and none may move."""
    run = (
        "  - {id: r%d, first_recurrence: '05:0%s', periodicity: 30, recurrences: 35, slack: 0,"
        " stops: [{at: A, departure: '05:0%s'}, {at: B, trip: 5}]}\n"
    )
    runs = "".join(run % (n, t, t) for n, t in enumerate(("0:00", "1:30", "3:00")))
    track = "stations: {A: {}, B: {}}\nsections:\n  - {between: [A, B], headway: 2}\n"
    return parse_scenario(f"spi: 1\n{track}runs:\n{runs}")


def test_the_published_headway_is_the_repair_where_no_moves_are_found(monkeypatch):
    monkeypatch.setattr(repair, "freed", lambda *_, **__: None)
    found = repair.find_repair(Subject(convoys()), ["r0", "r1"], TRIALS)
    assert [each.message for each in found.changes] == [
        "lower the headway on A-B from 2 min to 1 min 30 s, as the published times keep it"
    ]
    assert found.scenario.sections[0].headway == 90
    assert len(found.trains) == 105
    assert not check(found.scenario, found.trains, found.patterns).violations


def test_moving_trains_comes_before_lowering_a_headway():
    found = repair.find_repair(Subject(convoys()), ["r0", "r1"], TRIALS)
    assert found.scenario.sections[0].headway == 120
    assert {(each.move, each.cancel) for each in found.scenario.exceptions} == {(60, False)}


@pytest.mark.parametrize(
    ("runs", "turns"),
    [
        (  # a run's only train moves within its slot
            [
                (1, ["08:01", "08:03"]),
                (1, ["08:08", "08:09"]),
                (1, ["08:01", "08:02"]),
                (1, "08:09"),
            ],
            {("r0", "r1"): [3, 4]},
        ),
        (  # the first of a run's two trains does
            [(1, "08:01"), (1, "08:09"), (2, ["08:01", "08:04"]), (1, ["08:08", "08:09"])],
            {("r0", "r1"): [3, 5], ("r2", "r3"): [1, 6]},
        ),
        (  # a train that moves takes its partner along
            [(2, "08:02"), (1, "08:09"), (2, "08:02"), (1, "08:10")],
            {("r0", "r1"): [1, 4], ("r2", "r3"): [1, 4]},
        ),
    ],
)
def test_the_exceptions_cover_every_train_that_has_left_its_pattern(runs, turns):
    def run(number, trains, departure):
        start, end = "BA" if number % 2 else "AB"
        stops = [{"at": start, "departure": departure}, {"at": end, "trip": 5}]
        timing = {"first_recurrence": "08:00", "periodicity": 60, "recurrences": trains}
        return {"id": f"r{number}", **timing, "stops": stops}

    day = {"spi": 1, "stations": {"A": {}, "B": {}}}
    day["sections"] = [{"between": ["A", "B"], "headway": 3}]
    day["runs"] = [run(number, *each) for number, each in enumerate(runs)]
    day["turnarounds"] = [{"from": a, "to": b, "time": time} for (a, b), time in turns.items()]
    found = freed(Subject(spi.load(day)), TRIALS, may_cancel=False)
    assert len(found.trains) == sum(trains for trains, _ in runs)
    assert not check(found.draft, found.trains, found.patterns).violations


@with_fork
def test_work_aside_gives_its_result_or_none_and_leaves_no_process():
    with aside(os.getpid) as result:
        child = result(1000)
    assert child != os.getpid()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)
    with aside(lambda: 1 / 0) as result:
        assert result(1000) is None


@with_fork
def test_work_aside_ends_with_a_parent_that_is_killed():
    """The output is at its end only once both are gone."""
    script = (
        "import os, threading; from spi.explain.aside import aside\n"
        "with aside(threading.Event().wait): os.kill(os.getpid(), 9)"
    )
    ended = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert ended.returncode == -signal.SIGKILL


@with_fork
def test_work_is_done_here_where_no_copy_can_be_made(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    with aside(os.getpid) as result:
        assert result(0) == os.getpid()


def test_a_conflict_that_was_shrunk_aside_outlasts_ctrl_c_in_the_repair(monkeypatch):
    @contextmanager
    def at_once(work):
        found = work()
        yield lambda _: found

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(diagnose, "aside", at_once)
    monkeypatch.setattr(diagnose, "can_work_aside", lambda _: True)
    monkeypatch.setattr(diagnose, "find_repair", interrupt)
    trains = {(run, k) for run in ("r0", "r1") for k in range(20)}
    reason, why, _ = diagnose.diagnose(
        convoys(), None, TRIALS, suspects=["r0", "r1"], trains=trains
    )
    assert (reason, why.minimal) == ("the demands on r0 and r1 cannot all hold", True)
