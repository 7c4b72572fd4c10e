"""Reads, plans and writes, again and again."""

import _thread
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from types import FrameType

from spi.cli import common
from spi.cli.progress import progress
from spi.cli.summary import summarise
from spi.errors import InputError
from spi.files.interrupts import uninterrupted
from spi.files.output import REPORT, ensure_folder
from spi.planning.options import Options
from spi.planning.plan import Plan
from spi.planning.replanning import Replanner, has_preferred_times
from spi.report.publish import publish
from spi.report.render import render_live
from spi.scenario.model import Scenario
from spi.timetable.model import Result
from spi.workbench.live import Live
from spi.workbench.saves import POLL, Saves
from spi.workbench.server import serving

_SOON = 3.0  # seconds of solving after which any timetable will do, where no limit is stated
_SOONER = 1.5  # with preferred times, where a longer solve follows
_RETRY = 1.0  # seconds, at least, between two readings of files with a mistake
_RETRY_READINGS = 10  # or the time of so many readings
_SAVE_SIGNAL = getattr(signal, "SIGUSR1", signal.SIGABRT)  # Windows lacks the first


OptionsFor = Callable[[Scenario], Options]


class _Saved(BaseException):
    """Unlike Ctrl-C, no stage catches this: nobody wants a plan of the old text."""


def plan_on_each_save(
    file: Path, folder: Path, options_for: OptionsFor, open_report: bool, verbose: bool
) -> None:
    """Until Ctrl-C, which still writes the best timetable of a solve that it ends."""
    with serving() as live, suppress(KeyboardInterrupt):
        common.say(f"Watching   {file}; the report at {live.url} follows it. Ctrl-C ends.")
        if open_report:
            common.open_in_browser(live.url, "that address")
        Watch(file, folder, options_for, live, verbose).run()


def _announce(started: float, objective: float) -> None:
    seconds, figure = time.monotonic() - started, common.figure(objective)
    common.say(f"Checked    a plan of objective {figure}, in {seconds:.1f} s; the report follows")


def _may_change_less(scenario: Scenario, result: Result) -> bool:
    """Otherwise a better plan would only move more trains, while the planner reads this one."""
    lacks_trains = bool(result.cancelled or result.left_out)
    return result.status == "feasible" and (lacks_trains or has_preferred_times(scenario))


def _is_better(scenario: Scenario, one: Result, other: Result) -> bool:
    def rank(result: Result) -> tuple[float, float]:
        value = sum(scenario.runs[train.run].value for train in result.trains)
        return -round(value, 9), inf if result.objective is None else result.objective

    return one.status in ("optimal", "feasible") and rank(one) < rank(other)


class Watch:
    """One session of `--watch`, which remembers its files and its last good plan."""

    def __init__(
        self,
        file: Path,
        folder: Path | None,
        options_for: OptionsFor,
        live: Live,
        verbose: bool = False,
    ) -> None:
        self._file, self._folder, self._options_for, self._live = file, folder, options_for, live
        self._verbose = verbose
        self._saves = Saves(str(file))
        self._files: list[str] = [str(file)]
        self._replanner = Replanner()
        self._started = 0.0  # the present round
        self._is_ending = False
        self._is_overtaken = False  # the last round ended before its plan was final

    def run(self) -> None:
        is_saved = True
        while not self._is_ending:
            patience = self._one_round(is_saved)
            is_saved = not self._is_ending and self._wait(patience)

    def _wait(self, most: float) -> bool:
        """Returns whether there is news."""
        if is_saved := self._saves.wait(most):
            common.say(f"\n{time.strftime('%H:%M:%S')}   saved; planning again")
        return is_saved

    def _one_round(self, is_saved: bool) -> float:
        """Returns how long to wait for a save."""
        started, live = time.monotonic(), self._live
        self._started, self._is_overtaken = started, False
        live.tell(planning=is_saved)
        self._saves.begin_reading()
        try:
            scenario = common.read_scenario(self._file, self._replanner.memory)
        except InputError as error:
            named = (each.file for each in error.problems if each.file)
            self._saves.follow({*self._files, *named})
            self._fail(error, is_saved)
            # The mend may lie in a file that is not known yet, such as one that is missing.
            return max(_RETRY, _RETRY_READINGS * (time.monotonic() - started))
        self._files = list(scenario.files)
        self._saves.follow(self._files)
        live.tell(planning=True)
        try:
            if self._folder:
                ensure_folder(self._folder, scenario.files)
            self._plan_and_write(scenario)
        except InputError as error:
            self._fail(error, is_saved=True)
        except _Saved:
            self._is_overtaken = True
        return inf

    def _options(self, scenario: Scenario) -> Options:
        options = self._options_for(scenario)
        if last_good := self._replanner.last_good:
            return replace(options, start=last_good, on_checked=partial(_announce, self._started))
        return options

    def _plan_and_write(self, scenario: Scenario) -> None:
        options = self._options(scenario)
        if not options.start or options.solver.time_limit or options.solver.work_limit:
            self._write(scenario, self._plan(scenario, options))
            return
        enough = _SOONER if has_preferred_times(scenario) else _SOON
        soon = self._plan(scenario, replace(options, solver=replace(options.solver, enough=enough)))
        self._write(scenario, soon)
        if not self._is_ending and _may_change_less(scenario, soon.result):
            common.say("Looking for a plan that changes less, until the next save.")
            later = self._plan(scenario, replace(options, start=soon.result, on_checked=None))
            if _is_better(scenario, later.result, soon.result):
                self._write(scenario, later)
            else:
                common.say("None was found; the plan stays.")

    def _plan(self, scenario: Scenario, options: Options) -> Plan:
        with progress() as tell, self._until_saved():
            planned = self._replanner.plan(scenario, options, tell)
        self._is_ending = self._is_ending or planned.is_interrupted
        return planned

    def _write(self, scenario: Scenario, planned: Plan) -> None:
        """The page comes first, since the files of a large day take seconds."""
        assert self._folder
        if self._live.news["version"] and not self._is_ending:
            self._live.show(render_live(planned.scenario, planned.result, planned.day))
        self._publish(scenario, planned, self._folder, self._live.show)

    def _publish(
        self,
        scenario: Scenario,
        planned: Plan,
        folder: Path,
        show: Callable[[str], None] = lambda _: None,
    ) -> None:
        result, report = planned.result, folder / REPORT
        if self._is_ending and result.status == "unknown":
            return
        with uninterrupted() as interrupt:
            published = publish(
                planned.scenario,
                result,
                planned.projection,
                folder,
                inputs=scenario.files,
                day=planned.day,
            )
            show(published.report)
            summarise(planned, scenario.file, published, report, verbose=self._verbose)
        self._is_ending = self._is_ending or interrupt.is_set()

    def _fail(self, error: InputError, is_saved: bool) -> None:
        is_news = is_saved or str(error) != self._live.news["error"]
        self._live.tell(error=str(error), planning=False)
        if is_news:
            common.say(str(error), error=True)
            stays = "The last plan stays. " if self._live.news["version"] else ""
            common.say(f"{stays}Waiting for the next save.", error=True)

    @contextmanager
    def _until_saved(self) -> Iterator[None]:
        """A save raises _Saved in the main thread, by a signal that only this process sends."""
        done, is_raised = threading.Event(), False

        def on_save(_number: int, _frame: FrameType | None) -> None:
            nonlocal is_raised
            if not done.is_set() and not is_raised and not self._is_ending:
                is_raised = True
                raise _Saved

        def on_end(_number: int, _frame: FrameType | None) -> None:
            self._is_ending = True
            raise KeyboardInterrupt

        def look_out() -> None:
            while not done.wait(POLL):
                if self._saves.has_news() or self._live.is_asked.is_set():
                    _thread.interrupt_main(_SAVE_SIGNAL)
                    return

        handlers = {_SAVE_SIGNAL: on_save, signal.SIGINT: on_end, signal.SIGTERM: on_end}
        previous = {number: signal.signal(number, each) for number, each in handlers.items()}
        lookout = threading.Thread(target=look_out, daemon=True)
        try:
            lookout.start()
            yield
        finally:
            done.set()
            lookout.join()
            for number, handler in previous.items():
                signal.signal(number, handler)
