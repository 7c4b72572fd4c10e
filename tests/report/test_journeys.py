"""The Passengers view, whose journeys must be those that the objective counts."""

import random
from collections import Counter
from dataclasses import replace
from itertools import permutations

import pytest

from spi.analysis.passengers import train_loads
from spi.planning.given.saved import projection_of
from spi.report.render import render_report
from spi.scenario.model import Flow
from spi.timetable.day import Day
from spi.timetable.linking.through import through_turns
from spi.timetable.model import Result
from spi.timetable.passengers.latest import Travel
from spi.timetable.passengers.ways import Ways
from tests.random_demands import busy_day
from tests.report.pages import go, table

HOURS = (6 * 3600 - 600, 7 * 3600)
TIMES = (21600, 21630, 22200, 23400)
# Takes the place of the page's start, and asks its router for every pair.
QUESTIONS = f"""
const pairs = stations.flatMap((_, a) => stations.flatMap((_, b) => (a === b ? [] : [[a, b]])));
const legs = ({{ train, first, last }}) => [train.run.id, train.recurrence, first, last];
const brief = (found) => found && [found.departure, found.perceived, found.rides.map(legs)];
return {{
  figures: pairs.map(([a, b]) => travelBetween(a, b, {list(HOURS)})),
  journeys: {list(TIMES)}.map((t) => pairs.map(([a, b]) => brief(journeysBetween(a, b, t)[0]))),
}};
"""


def answers(page, day):
    result = Result("feasible", trains=tuple(day.trains), patterns=day.patterns)
    report = render_report(day, result, projection_of(day.scenario, result))
    data, script = report.split('id="data">')[1].split("</script>\n<script>")
    page.evaluate("(data) => { document.querySelector('#data').textContent = data; }", data)
    start = "setUpPage(JSON.parse(document.getElementById('data').textContent))"
    up_to_start = script[: script.index("\nreturn dayExports")]
    return page.evaluate(f"{up_to_start}{QUESTIONS} }} return setUpDay() }} return {start} }})()")


def with_flows(day, amounts, hours):
    flows = tuple(Flow(*pair, amount, *hours) for pair, amount in amounts.items())
    demand = replace(day.scenario.demand, flows=flows)
    return Day(replace(day.scenario, demand=demand), day.trains, day.patterns)


def compare_figures(day, figures, seed):
    day = with_flows(day, dict.fromkeys(permutations(day.scenario.stations, 2), 1), HOURS)
    pairs, loads = Travel(day, expects_loads=True).with_loads
    charge = day.scenario.demand.no_journey
    stranded = [each["stranded"] if each else 1 for each in figures]
    assert stranded == pytest.approx(pairs.stranded, abs=1e-9), seed

    def totals(key):
        return [(1 - each["stranded"]) * each[key] if each else 0 for each in figures]

    assert totals("perceived") == pytest.approx(
        60 * pairs.minutes - charge * pairs.stranded, abs=1e-6
    ), seed
    assert sum(totals("changes")) == pytest.approx(loads.changing.passengers.sum()), seed
    changing = sum(
        passengers * (loads.hops[boarded].departure - loads.hops[left].arrival)
        for left, boarded, passengers in zip(*loads.changing, strict=True)
    )
    seconds = loads.origin_seconds + loads.seconds_aboard + changing
    assert sum(totals("mean")) == pytest.approx(seconds), seed


def compare_journeys(day, time, journeys, seed):
    """Each pair has its own number of passengers, so equal loads mean equal journeys."""
    rng, demand = random.Random(seed), day.scenario.demand
    amounts = {pair: rng.uniform(1, 2) for pair in permutations(day.scenario.stations, 2)}
    found = Counter()
    for amount, journey in zip(amounts.values(), journeys, strict=True):
        if not journey:
            continue
        departure, perceived, rides = journey
        spare = demand.no_journey - perceived - demand.origin_wait * (departure - time)
        served = min(max(spare / demand.origin_wait, 0), 1) if demand.origin_wait else spare >= 0
        for run, recurrence, first, last in rides:
            for leg in range(first, last):
                found[run, recurrence, leg] += amount * served
    loads = train_loads(with_flows(day, amounts, (time - 1, time)))
    expected = {(*train, leg): n for train, own in loads.items() for leg, n in enumerate(own)}
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-9), seed


def test_the_browser_finds_the_same_journeys_as_python(visit, works):
    page, seen = visit(works), Counter()
    for seed in range(40):
        day = busy_day(seed)
        found = answers(page, day)
        compare_figures(day, found["figures"], seed)
        for time, journeys in zip(TIMES, found["journeys"], strict=True):
            compare_journeys(day, time, journeys, seed)
        seen["changes"] += any(each and each["changes"] for each in found["figures"])
        seen["through"] += bool(through_turns(day))
        seen["circles"] += Ways(day, day.scenario.demand).has_circles
    assert min(seen.values()) >= 3, seen


def test_the_matrix_and_the_map_on_paper(visit, works):
    page = visit(works, "passengers?from=E&start=21600&end=25200")
    assert "The demand is assumed." in page.inner_text("#passengers")
    rows = {(row["From"], row["To"]): row for row in table(page, "Travel times between stations")}
    # All wait for the 07:00, and stay aboard where it divides.
    assert list(rows["Aston", "Dale"].values())[2:] == ["24", "0", "54", "0", "54", "0"]
    # 06:34 to Brook, and from there at 07:16.
    assert (rows["Elm", "Dale"]["Quickest"], rows["Elm", "Dale"]["Its changes"]) == ("50", "1")
    assert rows["Dale", "Aston"]["Share with no journey"] == "1"
    assert not any("Yard" in pair for pair in rows)
    assert "Dale 50′" in page.locator("#passengers svg text").all_text_contents()
    page.locator(".matrix tr", has=page.locator("th[scope=row]", has_text="Elm")).get_by_text(
        "50"
    ).click()
    journey = page.locator(".journey[open]").inner_text()
    assert all(text in journey for text in ("06:34 – 07:24", "Change, 30 min", "Platform 4a"))


def test_loads_transfers_and_those_with_no_journey_on_paper(visit, works):
    page = visit(works, "passengers?part=loads")
    sections = {row["Section"]: row for row in table(page, "Load on each section")}
    assert sections["Aston → Brook"]["Passengers"] == "1050"
    assert sections["Cliff → Elm"]["Passengers"] == "700"
    trains = {row["Train"]: row["Most aboard"] for row in table(page, "Load on each train")}
    assert trains["RE front of 10:00"] == "200"  # it also takes those of the cancelled one
    assert not any("goods" in name for name in trains)
    go(page, "passengers?part=transfers")
    dearest = table(page, "Transfers that cost most")[0]
    assert list(dearest.values())[:3] == ["Brook", "S from Cliff", "Dale line to Dale"]
    go(page, "passengers?part=stranded")
    missing = [list(row.values()) for row in table(page, "Passengers with no journey")]
    assert missing == [
        ["Dale", "Aston", "70", "None all day"],
        ["Elm", "Dale", "8.7", "First at 06:34, last at 12:34"],
        ["Aston", "Yard", "7", "No train serves Yard"],
    ]
    go(page, "graph?from=A&to=E&start=34200&span=3600&loads=1")
    widths = page.locator("#graph .band").evaluate_all(
        "(all) => all.map((band) => +band.getAttribute('stroke-width'))"
    )
    assert widths and max(widths) == 16


@pytest.mark.slow
def test_a_long_wait_for_the_journeys_shows_its_progress(visit, works):
    page = visit(works)
    # Each look at the clock takes 0.4 s.
    page.evaluate("() => { let t = 0; performance.now = () => (t += 400); }")
    first = page.evaluate(
        """() => new Promise((done) => {
          addEventListener("hashchange", () => done(document.querySelector("progress")?.position));
          location.hash = "passengers";
        })"""
    )
    assert 0 < first < 1
    page.evaluate("() => { delete performance.now; }")
    page.locator(".matrix").wait_for()
