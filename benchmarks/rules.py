"""The rules of what track allows, at full size: each in turn on scenarios/regional.yaml.

python -m benchmarks.rules [plain] [headways] [blocks] [via] [tracks] [rotation] [preference]
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import spi
from benchmarks.measure import print_head
from benchmarks.operations import EXAMPLES, Bench, with_tracks
from spi.scenario.model import PairHeadway, Scenario
from spi.timetable.day import Day
from spi.timetable.model import Train
from spi.timetable.occupation.passages import by_track, too_close

QUADRUPLED = 10  # of the busiest sections


def with_headways(scenario: Scenario, trains: Sequence[Train]) -> Scenario:
    """A local may follow an IR more closely, and stays further ahead of one where these do."""
    sections = []
    for section in scenario.sections:
        closer = PairHeadway("IR", "S", section.headway - scenario.resolution)
        further = PairHeadway("S", "IR", section.headway + 60)
        sections.append(replace(section, headways=(closer, further)))
    return _where_kept(scenario, replace(scenario, sections=tuple(sections)), trains)


def with_blocks(scenario: Scenario, trains: Sequence[Train]) -> Scenario:
    sections = tuple(replace(section, block=True) for section in scenario.sections)
    return _where_kept(scenario, replace(scenario, sections=sections), trains)


def _where_kept(plain: Scenario, strict: Scenario, trains: Sequence[Train]) -> Scenario:
    """With the stricter sections that these trains keep, so that a timetable exists."""
    tracks = by_track(Day(strict, trains))
    broken = {track[0].section for track in tracks if any(too_close(strict, track))}
    sections = (plain if i in broken else strict for i in range(len(plain.sections)))
    return replace(plain, sections=tuple(each.sections[i] for i, each in enumerate(sections)))


def with_choices(scenario: Scenario, _: Sequence[Train]) -> Scenario:
    """The busiest sections get a second pair of tracks, and every run may take either."""
    runs, sections = scenario.runs.values(), list(scenario.sections)
    use = Counter(stop.section for run in runs for stop in run.stops if stop.section is not None)
    vias: dict[int | None, tuple[int, ...]] = {}
    for index, _count in use.most_common(QUADRUPLED):
        vias[index] = index, len(sections)
        sections.append(replace(sections[index], id="fast"))
        sections[index] = replace(sections[index], id="slow")
    choosing = {
        run.id: replace(
            run, stops=tuple(replace(s, via=vias.get(s.section, ())) for s in run.stops)
        )
        for run in runs
    }
    return replace(scenario, sections=tuple(sections), runs=choosing)


def with_rotations(scenario: Scenario, trains: Sequence[Train]) -> Scenario:
    """Every station has tracks, which trains take in turn wherever runs start or end."""
    scenario = with_tracks(scenario, trains)
    termini = {run.stops[end].at for run in scenario.runs.values() for end in (0, -1)}
    rotating = {at: replace(scenario.stations[at], rotation=2) for at in termini}
    return replace(scenario, stations={**scenario.stations, **rotating})


def with_preferences(scenario: Scenario, _: Sequence[Train]) -> Scenario:
    """Each run would like to leave in the middle of its slot, and rather late than early."""
    runs = {}
    for key, run in scenario.runs.items():
        first, *others = run.stops
        middle = sum(first.departure or (run.first_recurrence,) * 2) // 120 * 60
        stops = replace(first, preferred_departure=middle), *others
        runs[key] = replace(run, stops=stops, preference=0.1, early_preference=0.3)
    return replace(scenario, runs=runs)


CASES: dict[str, Callable[[Scenario, Sequence[Train]], Scenario]] = {
    "plain": lambda scenario, _: scenario,
    "headways": with_headways,
    "blocks": with_blocks,
    "via": with_choices,
    "tracks": with_tracks,
    "rotation": with_rotations,
    "preference": with_preferences,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--limit", type=float, default=20, help="seconds for each case")
    options = parser.parse_args()
    regional = spi.load(EXAMPLES / "regional.yaml")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        print_head("case", "status", "first valid, s", "all, s", "objective", "cancelled", "units")
        trains = bench.compile("to build on", regional, "--work-limit", 5, "--workers", 1).trains
        for name in options.cases:
            bench.compile(name, CASES[name](regional, trains), "--time-limit", options.limit)


if __name__ == "__main__":
    main()
