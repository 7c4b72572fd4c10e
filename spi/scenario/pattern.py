"""Which runs make up the base pattern, as against peak extras and evening variants."""

from spi.scenario.model import Run, Scenario


def base_runs(scenario: Scenario) -> list[Run]:
    """Those that run for at least half as long as the longest-running one."""

    def hours(run: Run) -> int:
        return len(run.running) * run.periodicity

    longest = max(map(hours, scenario.runs.values()), default=0)
    return [run for run in scenario.runs.values() if 2 * hours(run) >= longest]
