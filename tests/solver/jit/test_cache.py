import errno
import os
import stat
import tempfile
from pathlib import Path

import pytest

from spi.solver.clock import WITHOUT_COMPILING
from spi.solver.jit import cache, compiling, routines

pytestmark = pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The only place left to write to: the installation and the home lie below a plain file."""
    (tmp_path / "file").touch()
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(cache, "_INSTALLED", tmp_path / "file" / "search")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.setenv("HOME", str(tmp_path / "file" / "home"))
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "tmp"


def folder_of_a_new_process():
    return cache.cache_folder.__wrapped__()


def test_processes_without_a_home_share_one_private_folder(temporary):
    folder = folder_of_a_new_process()
    assert folder == folder_of_a_new_process()
    assert list(temporary.iterdir()) == [folder.parent]
    assert stat.S_IMODE(folder.parent.stat().st_mode) == 0o700


def test_the_users_cache_folder_comes_before_the_temporary_one(temporary, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(temporary.parent / "cache"))
    assert folder_of_a_new_process().parent == temporary.parent / "cache" / "spi"
    assert not list(temporary.iterdir())


@pytest.mark.parametrize("flaw", ["open to all", "a link", "another user's"])
def test_a_folder_that_others_could_fill_is_not_used(temporary, monkeypatch, flaw):
    user = os.getuid() + (flaw == "another user's")
    monkeypatch.setattr(os, "getuid", lambda: user)
    folder = temporary / f"spi-cache-{user}"
    if flaw == "a link":
        (temporary.parent / "elsewhere").mkdir(mode=0o700)
        folder.symlink_to(temporary.parent / "elsewhere")
    else:
        folder.mkdir()
        folder.chmod(0o777 if flaw == "open to all" else 0o700)
    assert folder_of_a_new_process() is None
    assert list(temporary.iterdir()) == [folder]
    assert not list(folder.iterdir())


def test_a_full_folder_gives_way_to_the_next_unless_it_holds_the_kernels(temporary, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(temporary.parent / "chosen"))
    chosen, open_file = folder_of_a_new_process(), tempfile.TemporaryFile
    assert chosen.parent.name == "chosen"

    def open_unless_full(dir):
        if dir == chosen:
            raise OSError(errno.ENOSPC, "No space left on device")
        return open_file(dir=dir)

    monkeypatch.setattr(tempfile, "TemporaryFile", open_unless_full)
    assert folder_of_a_new_process().parent.parent == temporary
    (chosen / "complete").touch()
    assert folder_of_a_new_process() == chosen


def test_each_processor_has_its_own_folder(temporary, monkeypatch):
    own = folder_of_a_new_process()
    monkeypatch.setenv("NUMBA_CPU_NAME", "another")
    assert folder_of_a_new_process() != own


def doubled(number):
    return 2 * number


@pytest.fixture
def is_compiled_anew(tmp_path, monkeypatch):
    """Calls a kernel as a new process would."""
    monkeypatch.setattr(compiling, "cache_folder", lambda _: tmp_path)

    def call():
        kernel = compiling.entry(doubled)
        assert kernel(21) == 42
        return bool(kernel.stats.cache_misses)

    return call


def test_a_damaged_kernel_is_compiled_and_kept_again(is_compiled_anew, tmp_path):
    assert is_compiled_anew()
    (file,) = tmp_path.iterdir()
    whole = file.read_bytes()
    for damaged in (b"", whole[:-9], whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:]):
        assert not is_compiled_anew()
        file.write_bytes(damaged)
        assert is_compiled_anew()


def test_a_kernel_for_another_processor_is_not_loaded(is_compiled_anew, monkeypatch):
    assert is_compiled_anew()
    codegen = compiling.entry(doubled).targetctx.codegen()
    monkeypatch.setattr(codegen, "magic_tuple", lambda: ("another", "processor", ""))
    assert is_compiled_anew()


def test_a_kernel_runs_though_the_disk_fills_up(is_compiled_anew, tmp_path, monkeypatch):
    def write_a_little(file, _content):
        file.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_a_little)
    assert is_compiled_anew()
    assert not list(tmp_path.iterdir())


def test_only_compiling_stops_the_clock_and_not_loading(is_compiled_anew, monkeypatch):
    changes = []
    monkeypatch.setattr(WITHOUT_COMPILING, "on_change", changes.append)
    assert [is_compiled_anew(), is_compiled_anew()] == [True, False]
    assert changes == [True, False]


def test_a_routine_can_be_compiled_at_its_first_call(monkeypatch):
    monkeypatch.setattr(compiling, "cache_folder", lambda _: None)
    monkeypatch.setattr(routines, "ROUTINES", {"windowed": []})

    @routines.routine
    def scaled(count: int, factor: float, is_negative: bool) -> tuple[float, int]:
        return count * factor * (1 - 2 * is_negative), count + 1

    (own,) = routines.ROUTINES["windowed"]
    own.link_when_called({})
    caller = compiling.entry(lambda count: scaled(count, 1.5, True) if count else (0.0, 0))
    assert (caller(0), len(own.kernel.overloads)) == ((0.0, 0), 0)
    assert (caller(4), caller(2**40)) == ((-6.0, 5), (-1.5 * 2**40, 2**40 + 1))
    assert len(own.kernel.overloads) == 1
