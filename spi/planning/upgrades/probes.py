"""A few runs or trains that have no timetable, and the upgrades of which they need one."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from spi.analysis.upgrades import used_upgrades
from spi.explain.conflicts.minimal import shrink
from spi.explain.owing import Owing
from spi.explain.proofs.overload import crowding_runs
from spi.explain.trial import Subject, Trials
from spi.planning.job import Failure
from spi.planning.upgrades.hitting import Upgrades
from spi.scenario.upgrades.building import refitted, with_upgrades

_FOR_A_TRIAL = 0.1  # of the time left; one that runs out only makes a core larger


def built_subject(subject: Subject, built: Collection[str]) -> Subject:
    scenario = with_upgrades(subject.scenario, built)
    return Subject(scenario, refitted(subject.held, subject.scenario, scenario))


@dataclass
class Probe:
    """A relaxation of the scenario, so small that many sets of upgrades can be tried on it."""

    subject: Subject
    failure: Failure  # its suspects are the runs that are tried
    is_counted: bool = False  # its trains are only counted against the headways, not solved
    enough: list[Upgrades] = field(default_factory=list)  # with these, it was not refuted

    def __post_init__(self) -> None:
        scenario = replace(self.subject.scenario, history=None, undivided=None)
        self.runs = self.failure.suspects or tuple(scenario.runs)
        self.is_part = bool(self.failure.suspects) and not self.is_counted
        self.useful = used_upgrades(scenario, self.runs)
        if self.is_counted:
            runs = {key: scenario.runs[key] for key in self.runs}
            scenario = replace(scenario, runs=runs, links=(), shared=(), symmetries=(), ties=())
        self.subject = Subject(scenario, {} if self.is_counted else self.subject.held)

    def is_refuted(self, built: Upgrades, trials: Trials) -> bool:
        built &= self.useful
        if any(known <= built for known in self.enough):
            return False
        subject = built_subject(self.subject, built)
        if self.is_counted:
            verdict: bool | None = not crowding_runs(subject.scenario, Owing(subject.scenario))
        else:
            verdict = trials.is_feasible(subject, self.runs, share=_FOR_A_TRIAL)
        if verdict is not False:
            self.enough.append(built)
        return verdict is False

    def core(self, built: Upgrades, trials: Trials) -> Upgrades:
        """It has no timetable with these built, nor with all but the core.

        The cheapest are tried first, since a core of dear upgrades says most about the cost.
        """
        upgrades = self.subject.scenario.upgrades
        lacking = sorted(self.useful - built, key=lambda key: (upgrades[key].cost, key))

        def is_feasible(without: list[str]) -> bool:
            return not self.is_refuted(self.useful.difference(without), trials)

        return frozenset(shrink(lacking, is_feasible, trials)[0])
