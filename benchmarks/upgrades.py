"""Times the choice of upgrades as a user would run it, and verifies each answer by other means.

python -m benchmarks.upgrades SHARED [--jobs cases branch trenord overfull tight]

SHARED holds capacity/, faults/bottleneck/ and data/gtfs/trenord/. A set is verified by planning
the scenario with it built, which uses none of the search for upgrades.
"""

import argparse
import csv
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import spi
from benchmarks.measure import SPI, measure, print_head, print_row
from spi.explain.proofs.causes import cheap_causes
from spi.planning.budget import Budget
from spi.planning.job import Job
from spi.planning.options import Options
from spi.planning.stages.locally import solve_locally
from spi.planning.stages.solving import find_timetable
from spi.scenario.identity import train_ids
from spi.scenario.model import Scenario
from spi.scenario.times import format_clock
from spi.scenario.upgrades.building import cost_of, with_upgrades
from spi.scenario.upgrades.suggesting import with_suggestions
from spi.solver.settings import Settings
from spi.timetable.model import Result

_REGIONAL = Path(__file__).parents[1] / "scenarios/regional.yaml"
_CANDIDATES = 50


def compiled(name: str, file: Path, folder: Path, *options: object) -> tuple[Result, list[object]]:
    """With the first cells of its row. The checker must pass it."""
    run = measure(*SPI, "compile", file, "-o", folder, *options)
    assert run.status == 0, run.output
    result = spi.load_timetable(folder / "timetable.json")
    assert not spi.check(file, result).violations
    figures = len(result.built), result.upgrade_cost, result.upgrade_bound, result.objective
    return result, [name, round(run.seconds, 1), result.status, *figures]


def has_timetable(scenario: Scenario, built: Collection[str], seconds: float) -> bool | None:
    """By the usual stages. None where they cannot tell in that time."""
    fixed = replace(with_upgrades(scenario, built), upgrades={})
    if next(cheap_causes(fixed), None):
        return False
    options = Options(fixed.period // 60, solver=Settings(seconds, enough=0.1))
    job = Job(fixed, options, Budget(options.solver), None)
    if job.is_local:
        solve_locally(job)
    find_timetable(job)
    return True if job.gate.best else False if job.failure.is_refuted else None


def dropping(scenario: Scenario, result: Result, seconds: float) -> str:
    built = set(result.upgrades or ())
    verdicts = Counter(has_timetable(scenario, built - {key}, seconds) for key in built)
    return f"needed: {verdicts[False]}, undecided: {verdicts[None]}, needless: {verdicts[True]}"


def cheaper_sets(scenario: Scenario, cost: float) -> Iterator[list[str]]:
    """Those to which nothing can be added below the cost. Every cheaper set lies within one."""
    keys = sorted(scenario.upgrades, key=lambda key: -scenario.upgrades[key].cost)

    def extended(chosen: list[str], place: int, skipped: float) -> Iterator[list[str]]:
        if cost_of(scenario, [*chosen, *keys[place:]]) + skipped < cost:
            return
        if place == len(keys):
            yield chosen
            return
        if cost_of(scenario, [*chosen, keys[place]]) < cost:
            yield from extended([*chosen, keys[place]], place + 1, skipped)
        yield from extended(chosen, place + 1, scenario.upgrades[keys[place]].cost)

    return extended([], 0, float("inf"))


def every_cheaper_set(scenario: Scenario, cost: float) -> str:
    """Sets that differ only in what costs little are refuted together, with all of that built."""
    small = {key for key, each in scenario.upgrades.items() if each.cost < cost / 4}
    refuted: list[set[str]] = []
    sets = solves = 0
    for chosen in map(set, cheaper_sets(scenario, cost)):
        sets += 1
        if any(chosen <= known for known in refuted):
            continue
        for tried in (chosen | small, chosen):
            solves += 1
            if has_timetable(scenario, tried, 60) is False:
                refuted.append(tried)
                break
        else:
            return f"WRONG: {sorted(chosen)} is cheaper, and is not refuted"
    return f"all {sets:,} largest cheaper sets are refuted, by {solves:,} solves"


def cases(shared: Path, folder: Path) -> None:
    expected = csv.DictReader((shared / "capacity/expected.csv").read_text().splitlines())
    for row in (each for each in expected if each["upgrade_cost"]):
        for period in ("60", "120", "none"):
            file = shared / "capacity" / f"{row['case']}.yaml"
            result, cells = compiled(f"{row['case']}, {period}", file, folder, "--period", period)
            wanted = row["status"], float(row["objective"]), float(row["upgrade_cost"])
            is_right = (result.status, result.objective, result.upgrade_cost) == wanted
            print_row([*cells, "as expected" if is_right else "WRONG"])


def branch(shared: Path, folder: Path) -> None:
    file = shared / "faults/bottleneck/half.yaml"
    result, cells = compiled("bottleneck", file, folder, "--suggest-upgrades")
    print_row(
        [*cells, every_cheaper_set(with_suggestions(spi.load(file)), result.upgrade_cost or 0)]
    )


def trenord(shared: Path, folder: Path) -> None:
    day, file = folder / "day.yaml", folder / "breno.yaml"
    feed = shared / "data/gtfs/trenord"
    measure(*SPI, "import", "gtfs", feed, "--date=2022-01-19", "--slack=2", "-o", day)
    file.write_text(doubled_to_breno(spi.load(day)))
    result, cells = compiled("Trenord", file, folder, "--suggest-upgrades", "--time-limit=55")
    print_row([*cells, dropping(with_suggestions(spi.load(file)), result, 60)])


def doubled_to_breno(day: Scenario) -> str:
    """Single track throughout. Each train of the line gets a copy half an hour later."""
    ways = ([stop.at for stop in run.stops] for run in day.runs.values())
    line = next(way for way in ways if (way[0], way[-1]) == ("BRESCIA", "BRENO"))
    rows = ["spi: 1", "include: [day.yaml]", "sections:"]
    rows += (f"  - {{between: [{a}, {b}], tracks: 1}}" for a, b in pairwise(line))
    rows.append("edits:")
    ids = train_ids(day)
    for run in day.runs.values():
        if any(stop.at in line[1:] for stop in run.stops):
            for recurrence in run.running:
                later = format_clock(run.nominal(recurrence) + 1800)
                rows.append(f"  - {{trains: {ids[run.id][recurrence]}, copy: {later}}}")
    return "\n".join(rows) + "\n"


def overfull(_: Path, folder: Path) -> None:
    """The twelve busiest sections get 4 minutes more, so that counting shows what they need."""
    _regional("regional, 12 sections overfull", with_headways_raised(4, 12), folder)


def tight(_: Path, folder: Path) -> None:
    """With 1 minute more on fifty sections, a timetable is soon found. With 1.5, none is."""
    _regional("regional, 50 sections tight", with_headways_raised(1.5, _CANDIDATES), folder)


def _regional(name: str, text: str, folder: Path) -> None:
    file = folder / "raised.yaml"
    file.write_text(text)
    result, cells = compiled(name, file, folder, "--time-limit=110")
    print_row([*cells, dropping(spi.load(file), result, 20)])


def with_headways_raised(minutes: float, count: int) -> str:
    """On so many of its busiest sections, which can buy the old one back. Others can buy 30 s."""
    scenario, trains = spi.load(_REGIONAL), Counter[int]()
    for run in scenario.runs.values():
        trains.update(dict.fromkeys((s.section or 0 for s in run.stops[1:]), len(run.running)))
    raised, upgrades = [], []
    for rank, (index, _) in enumerate(trains.most_common(_CANDIDATES)):
        section = scenario.sections[index]
        ends, headway = f"between: [{', '.join(section.between)}]", section.headway / 60
        if rank < count:
            terms = f"headway: {headway + minutes}, clearance: {section.clearance}s"
            raised.append(f"  - {{{ends}, {terms}}}")
        shorter = f"{ends}, headway: {headway if rank < count else headway - 0.5}"
        terms = f"cost: {3 + index * 7 % 10}, sections: [{{{shorter}}}]"
        upgrades.append(f"  - {{id: signals {section.name}, {terms}}}")
    head = f"spi: 1\ninclude: [{_REGIONAL}]\nsections:"
    return "\n".join([head, *raised, "upgrades:", *upgrades, ""])


JOBS = {each.__name__: each for each in (cases, branch, trenord, overfull, tight)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    arguments = parser.parse_args()
    print_head("case", "seconds", "status", "built", "cost", "bound", "objective", "verified")
    for job in arguments.jobs:
        with tempfile.TemporaryDirectory() as folder:
            JOBS[job](arguments.shared, Path(folder))


if __name__ == "__main__":
    main()
