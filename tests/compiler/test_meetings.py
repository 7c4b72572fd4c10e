"""Two trains change their order at a station just if their dwells leave time for it."""

import pytest

import spi
from spi.scenario.read.document import parse_scenario


def status(runs, tracks):
    """On A - B - C, where the two sections differ in headway and in clearance."""
    rows = "".join(
        f"  - {{id: {name}, first_recurrence: 06:00, stops: [{{at: {way[0]}, departure: {leaves}}},"
        f" {{at: B, trip: 10, dwell: {dwell}}}, {{at: {way[1]}, trip: 10}}]}}\n"
        for name, (way, leaves, dwell) in zip("xy", runs, strict=True)
    )
    text = (
        "spi: 1\nstations: {A: , B: , C: }\nsections:\n"
        f"  - {{between: [A, B], headway: 2, tracks: {tracks}, clearance: 1}}\n"
        f"  - {{between: [B, C], headway: 3, tracks: {tracks}, clearance: 2}}\nruns:\n{rows}"
    )
    return spi.compile(parse_scenario(text), workers=1).status


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("dwell", "expected"), [(2, "optimal"), (1, "infeasible")])
def test_a_crossing_needs_both_clearances_and_no_more(order, dwell, expected):
    runs = [("AC", 0, dwell), ("CA", [0, 1], 1)]
    assert status(runs[::order], tracks=1) == expected


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("dwell", "expected"), [(6, "optimal"), (5, "infeasible")])
def test_an_overtaking_needs_both_headways_and_no_more(order, dwell, expected):
    runs = [("AC", 0, dwell), ("AC", 2, 1)]
    assert status(runs[::order], tracks=2) == expected


def test_a_calendars_lone_trains_count_as_pairs_only_at_their_own_hours(monkeypatch):
    monkeypatch.setattr("spi.compiler.meetings.MOST_PAIRS", 60)
    stops = "stops: [{at: A, departure: [0, 2]}, {at: B, trip: 10}]"
    hours = (*range(20), 24)  # the last meets the next date's first
    runs = "".join(f"  - {{id: r{h}, first_recurrence: '{h}:00', {stops}}}\n" for h in hours)
    track = "stations: {A: , B: }\nsections: [{between: [A, B], headway: 2}]"
    result = spi.compile(
        parse_scenario(f"spi: 1\ncalendar: {{}}\n{track}\nruns:\n{runs}"), workers=1
    )
    leaves = {train.run: train.stops[0].departure % 3600 for train in result.trains}
    assert {leaves["r0"], leaves["r24"]} == {0, 120}
