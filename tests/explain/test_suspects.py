"""A few runs that have no timetable are found from the conflicts of an attempt."""

import pytest

import spi
from spi.explain.conflicts.suspects import infeasible_suspects
from spi.explain.trial import Subject, Trials
from spi.planning.stages import solving
from spi.solver.settings import Outcome, Settings
from spi.timetable.check.violation import Violation
from tests.support import hourly, on_a_line


def crowded_halt(dwell):
    """Four runs stand at B's one track, and ten more run in other hours."""
    stops = f"{{at: A}}, {{at: B, trip: 5, dwell: {dwell}}}, {{at: C, trip: 5}}"
    long = [hourly(f"r{n}", stops).replace("recurrences: 3", "recurrences: 8") for n in range(4)]
    lone = "{id: x%d, first_recurrence: '%d:00', stops: [{at: A}, {at: B, trip: 5}]}"
    return on_a_line([*(lone % (n, 16 + n) for n in range(10)), *long], b="{tracks: [1]}")


@pytest.mark.parametrize(("dwell", "expected"), [(15, {"r0", "r1", "r2", "r3"}), (14, set())])
def test_a_conflict_leads_to_the_busiest_runs_at_its_place(dwell, expected):
    clash = Violation("reoccupation", "", runs=("r0", "r1"), place="B")
    subject, trials = Subject(crowded_halt(dwell)), Trials(Settings(workers=1), deadline=1e12)
    assert set(infeasible_suspects(subject, [clash], trials)) == expected


def test_a_solve_that_finds_nothing_at_first_is_not_taken_up_again_once_a_part_is_refuted(
    monkeypatch,
):
    patiences = []

    def in_vain(network, settings, **_):
        patiences.append(settings.patience)
        return Outcome("unknown", attempt=network.earliest)

    monkeypatch.setattr(solving, "solve", in_vain)
    monkeypatch.setattr(solving, "_REFUTING", 1000.0)
    monkeypatch.setattr(solving, "refute_at_once", lambda _: None)
    result = spi.compile(crowded_halt(15), workers=1)
    assert (result.status, patiences) == ("infeasible", [solving._DOUBT])
    assert "r0" in result.message
    assert "x0" not in result.message
