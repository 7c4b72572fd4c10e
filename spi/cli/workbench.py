"""The loop of `spi edit`: that of `--watch`, with the page's changes between two plans."""

import time
from contextlib import suppress
from dataclasses import replace
from math import inf
from pathlib import Path

from spi.cli import common
from spi.cli.watch import OptionsFor, Watch
from spi.errors import InputError
from spi.planning.options import Options
from spi.planning.plan import Plan
from spi.planning.replanning import with_least_change
from spi.report.render import render_live
from spi.scenario.model import Scenario
from spi.workbench.desk import Desk
from spi.workbench.live import Live
from spi.workbench.panel import Shown, offers_of, panel_data
from spi.workbench.server import serving

_PAUSE = 2.0  # seconds without a change, after which the slow files of `-o` are written


def work_on(file: Path, folder: Path | None, options_for: OptionsFor, opens: bool) -> None:
    """Until Ctrl-C."""
    with serving(takes_changes=True) as live:
        bench, address = (
            _Bench(file, folder, options_for, live),
            f"{live.url}?token={live.token}#graph",
        )
        common.say(f"Editing    {file}, at {address}\n           Ctrl-C ends.")
        if opens:
            common.open_in_browser(address, "that address")
        with suppress(KeyboardInterrupt):
            bench.run()
        bench.write_files()


def _is_good(planned: Plan) -> bool:
    return planned.result.status in ("optimal", "feasible")


class _Bench(Watch):
    """A request ends a solve as a save does."""

    def __init__(
        self, file: Path, folder: Path | None, options_for: OptionsFor, live: Live
    ) -> None:
        super().__init__(file, folder, options_for, live)
        self._desk = Desk(file, self._replanner)
        self._unwritten: list[tuple[Scenario, Plan]] = []  # the last timetable, and the last plan

    def write_files(self) -> None:
        while self._unwritten and self._folder:
            self._publish(*self._unwritten.pop(0), self._folder)

    def _options(self, scenario: Scenario) -> Options:
        return with_least_change(scenario, replace(super()._options(scenario), on_checked=None))

    def _wait(self, most: float) -> bool:
        live = self._live
        while not (self._make_changes() or self._is_overtaken):
            pause = _PAUSE if self._unwritten and self._folder else inf
            if self._saves.wait(min(most, pause), live.is_asked):
                common.say(f"{time.strftime('%H:%M:%S')}   saved elsewhere; planning again")
                break
            if live.is_asked.is_set():
                continue
            if most <= pause:
                return False
            try:
                self.write_files()
            except InputError as error:
                self._fail(error, is_saved=True)
            if self._is_ending:  # the writing has held a Ctrl-C off
                return False
        with suppress(InputError):
            self._desk.versions.read()
        self._tell_of_history()
        return True

    def _make_changes(self) -> bool:
        """Returns whether the file has changed."""
        live, has_changed = self._live, False
        if self._saves.has_news():
            self._saves.wait()  # half of a save may be a sound scenario
        live.is_asked.clear()
        while not live.requests.empty():
            asked, answer = live.requests.get()
            refusal = self._desk.change(asked)
            if refusal is None:
                has_changed = True
                live.tell(planning=True)
            self._tell_of_history()
            answer.set_result(refusal)
        return has_changed

    def _tell_of_history(self) -> None:
        versions = self._desk.versions
        self._live.tell(canUndo=versions.can_undo, canRedo=versions.can_redo)

    def _write(self, scenario: Scenario, planned: Plan) -> None:
        result, live = planned.result, self._live
        kept = [each for each in self._unwritten if _is_good(each[1]) and not _is_good(planned)]
        self._unwritten = [*kept, (scenario, planned)]
        offers = offers_of(scenario, result.explanation)
        page = render_live(planned.scenario, result, planned.day, planned.earlier)
        text = scenario.texts[scenario.files[-1]]
        self._desk.shown = Shown(live.news["version"] + 1, text, offers)
        live.show(page, **panel_data(scenario, result, offers))
        said = f"{len(result.trains):,} trains" if result.trains else result.message
        common.say(f"{time.strftime('%H:%M:%S')}   {result.status}: {said}")
