"""All files of a feed, written again as a zip or as a folder."""

import csv
import io
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from spi.errors import InputError, Problem
from spi.exchange.gtfs.write.into.table import Opener, Table
from spi.files.atomic import drafted

# The tables that an export may change, each with a column that it always has.
KEYS = {
    "trips.txt": "trip_id", "stop_times.txt": "trip_id", "frequencies.txt": "trip_id",
    "calendar.txt": "service_id", "calendar_dates.txt": "service_id", "stops.txt": "stop_id",
    "routes.txt": "route_id", "transfers.txt": "transfer_type",
    "attributions.txt": "organization_name", "translations.txt": "table_name",
}  # fmt: skip
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, csv.Error, UnicodeError)
_ELSEWHERE = "Choose another name with -o."


class FeedFiles:
    """Tables that a zip has in a folder come out at the top, as GTFS demands."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._files = dict(_in_folder(path) if path.is_dir() else _in_zip(path))
        self._names = {name.lower(): name for name in self._files}
        self._tables: dict[str, Table] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def others(self) -> list[str]:
        """The tables that no export adds to."""
        return [n for n in self._names if n.endswith(".txt") and "/" not in n and n not in KEYS]

    def table(self, name: str, key: str = "") -> Table:
        own = self._names.get(name, name)
        if own not in self._tables:
            found = self._files.get(own, (0, io.BytesIO))
            self._tables[own] = Table(str(self.path / own), key or KEYS[name], *found)
        return self._tables[own]

    def changed(self) -> list[str]:
        return sorted(name for name, table in self._tables.items() if table.is_changed)

    def write(self, output: Path) -> None:
        """A folder, if that is one already or its name has no ending."""
        names = dict.fromkeys([*self._files, *self.changed()])
        if output.is_dir() or not (output.suffix or output.exists()):
            self._refuse_other_files(output)
            with drafted(output) as draft:
                for name in names:
                    (draft / name).parent.mkdir(parents=True, exist_ok=True)
                    with (draft / name).open("wb") as file:
                        self._copy(name, file)
            return
        with drafted(output) as draft, zipfile.ZipFile(draft, "x") as archive:
            for name in names:
                entry = zipfile.ZipInfo(name)
                entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
                entry.file_size = self._files.get(name, (0,))[0]  # tells whether it needs ZIP64
                with archive.open(entry, "w") as member:
                    self._copy(name, member)

    def _copy(self, name: str, output: IO[bytes]) -> None:
        if name in self._tables and self._tables[name].is_changed:
            self._tables[name].write(output)
        else:
            with self._files[name][1]() as stream:
                shutil.copyfileobj(stream, output)

    def _refuse_other_files(self, output: Path) -> None:
        """A folder is replaced whole, so it may hold nothing but an earlier export."""
        for name, _ in _in_folder(output):
            if name not in self._files and name not in KEYS:
                message = f"this folder holds {name}, which is no file of the feed"
                raise InputError(Problem(message, str(output), mend=_ELSEWHERE))


def protect_feed(feed: Path, output: Path) -> None:
    source, target = feed.resolve(), output.resolve()
    is_same = output.exists() and feed.exists() and output.samefile(feed)
    if is_same or target.is_relative_to(source) or source.is_relative_to(target):
        message = "the output would replace or change the feed that --into reads"
        raise InputError(Problem(message, str(output), mend=_ELSEWHERE))


@contextmanager
def read_errors(feed: Path) -> Iterator[None]:
    """For the files that an import does not read."""
    try:
        yield
    except (*_UNREADABLE, OSError) as error:
        message = f"this cannot be read: {getattr(error, 'strerror', None) or error}"
        mend = "Look for a stray quote, or fetch the feed again."
        raise InputError(Problem(message, str(feed), mend=mend)) from None


def _in_folder(folder: Path) -> Iterator[tuple[str, tuple[int, Opener]]]:
    for file in sorted(filter(Path.is_file, folder.rglob("*"))):
        yield file.relative_to(folder).as_posix(), (file.stat().st_size, partial(_opened, file))


def _opened(file: Path) -> IO[bytes]:
    return file.open("rb")


def _in_zip(path: Path) -> Iterator[tuple[str, tuple[int, Opener]]]:
    archive = zipfile.ZipFile(path)
    files = (entry for entry in archive.infolist() if not entry.is_dir())
    entries = {PurePosixPath(entry.filename.replace("\\", "/")): entry for entry in files}
    top = next(name.parent for name in entries if name.name.lower() == "trips.txt")
    # A table of the feed wins over a file of its name that lies outside the feed's folder.
    for name in sorted(entries, key=lambda each: each.is_relative_to(top)):
        own = name.relative_to(top) if name.is_relative_to(top) else name
        if not own.parts or own.is_absolute() or ".." in own.parts or ":" in own.parts[0]:
            message = f"this zip has a file outside its own folder: {name}"
            raise InputError(Problem(message, str(path), mend="Pack the feed's files again."))
        yield str(own), (entries[name].file_size, partial(archive.open, entries[name]))
