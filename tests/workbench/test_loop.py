"""What `spi edit` does between two plans."""

import signal
from concurrent.futures import Future
from pathlib import Path

import pytest

import spi
from spi.cli import watch, workbench
from spi.files.output import last_timetable
from spi.planning.options import Options
from spi.solver.settings import Settings
from spi.workbench.live import Live, Request
from spi.workbench.saves import Saves

LINE = Path(__file__).with_name("line.yaml").read_text()


@pytest.fixture
def file(tmp_path):
    (own := tmp_path / "line.yaml").write_text(LINE)
    return own


def worked_on(file, monkeypatch, *steps):
    """Each step takes the place of one idle wait. Ctrl-C follows; returns the waits that came."""
    live, waits, real = Live("token"), [], Saves.wait

    def wait(saves, *limits):
        if not limits:
            return real(saves)
        waits.append(limits)
        if len(waits) > len(steps):
            raise KeyboardInterrupt
        return steps[len(waits) - 1](live)

    monkeypatch.setattr(Saves, "wait", wait)
    options = Options(60, solver=Settings(600, workers=1))
    bench = workbench._Bench(file, file.parent / "out", lambda _: options, live)
    try:
        bench.run()
    except KeyboardInterrupt:
        bench.write_files()
    return len(waits)


def asking(edit):
    def step(live):
        live.requests.put(Request({"action": "add", "list": "edits", "entries": [edit]}, Future()))
        live.is_asked.set()
        return False

    return step


def test_ctrl_c_while_the_files_are_written_ends_it(file, monkeypatch):
    publish = watch.publish

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return publish(*arguments, **options)

    monkeypatch.setattr(watch, "publish", interrupted)
    assert worked_on(file, monkeypatch, lambda _: False) == 1
    assert last_timetable(file.parent / "out")


def test_the_last_timetable_is_written_although_a_later_change_does_not_fit(file, monkeypatch):
    fits = {"trains": ["103"], "cancel": True}
    clashes = {"trains": ["101"], "shift": -15, "exact": True}
    worked_on(file, monkeypatch, asking(fits), asking(clashes))
    assert spi.load_timetable(file.parent / "out/timetable.json").status == "infeasible"
    assert len(spi.load_timetable(last_timetable(file.parent / "out")).trains) == 8


def test_a_change_waits_for_the_end_of_a_save(file, monkeypatch):
    with file.open("r+") as editor:

        def half_saved(live):
            editor.write(f"{LINE}# The first half\n")
            editor.flush()
            return asking({"trains": ["103"], "cancel": True})(live)

        def saved(_seconds):
            if not editor.closed:
                editor.write("# The second half\n")
                editor.close()

        monkeypatch.setattr("spi.workbench.saves.time.sleep", saved)
        worked_on(file, monkeypatch, half_saved)
    assert "# The second half\nedits:" in file.read_text()
