"""Changes some rows of a table, and leaves every other byte as it is."""

import csv
import io
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import IO, Final, NamedTuple

from spi.exchange.gtfs.write.archive import one_line
from spi.files.separators import likeliest_separator
from spi.files.text import decode_text
from spi.scenario.model import Row

Opener = Callable[[], IO[bytes]]

_DECODED_WHOLE = 32_000_000  # bytes; as for an import, a larger table is in UTF-8
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1252")
_MARK = "\ufeff"
_LINES_ABOVE = 50  # the header, at most
# Without these, a row would say something false. Any other column that a table lacks is left out.
_NEEDED = {
    "pickup_type", "drop_off_type", "exact_times", "parent_station", "location_type",
    "from_stop_id", "to_stop_id", "from_trip_id", "to_trip_id", "min_transfer_time",
}  # fmt: skip


class Record(NamedTuple):
    number: int  # among the table's rows
    row: Row


class Table:
    """One that the feed lacks is empty, and takes the columns of its new rows."""

    def __init__(self, file: str, key: str, size: int = 0, opened: Opener = io.BytesIO) -> None:
        """The header is the first line that has the `key` column."""
        self._opened, self._encoding = opened, "utf-8"
        if size <= _DECODED_WHOLE:
            with opened() as stream:
                self._encoding = _encoding_of(stream.read(), file)
        with self._text() as text:
            top = list(islice(text, _LINES_ABOVE))
        found = (n for n, line in enumerate(top, 1) if key in line.lower())
        self._top = top[: next(found, 0)]
        header = self._top[-1].lstrip(_MARK) if self._top else "\n"
        self._separator = likeliest_separator(header, ",;\t") or ","
        self._line_end = header[len(header.rstrip("\r\n")) :] or "\n"
        self._quotes_all = header.startswith('"')
        self.titles = [title.strip().lower() for title in next(self._reader([header]))]
        self._replaced: dict[int, list[Row]] = {}
        self._added: list[Row] = []

    def holds(self, title: str) -> bool:
        return title in self.titles or title in _NEEDED or not self.titles

    def find(self, title: str, values: Container[str] | None = None) -> Iterator[Record]:
        """The rows with one of these values in a column, or with any."""
        if title not in self.titles:
            return
        place = self.titles.index(title)
        for number, (_, cells) in enumerate(self._records()):
            value = _plain(cells[place]) if place < len(cells) else ""
            if value and (values is None or value in values):
                yield Record(number, self._row(cells))

    def replace(self, old: Sequence[Record], rows: Iterable[Row] = ()) -> None:
        """The new rows take the old ones' places, or come last."""
        rows = list(rows)
        for index, record in enumerate(old):
            own = rows[index:] if record is old[-1] else rows[index : index + 1]
            self._replaced[record.number] = own
            if len(own) == 1 and self._is_same(own[0], record.row):
                del self._replaced[record.number]
        if not old:
            self._added += rows

    def add(self, rows: Iterable[Row]) -> None:
        self._added += rows

    @property
    def is_changed(self) -> bool:
        return bool(self._replaced or self._added)

    def write(self, output: IO[bytes]) -> None:
        new = [*chain(*self._replaced.values()), *self._added]
        used = {title for row in new for title, cell in row.items() if cell and self.holds(title)}
        more = [t for t in dict.fromkeys(chain(*new)) if t in used and t not in self.titles]
        letters = "".join({cell for row in new for cell in row.values()})
        fits = (
            self._top and letters.encode(self._encoding, "ignore").decode(self._encoding) == letters
        )
        text = io.TextIOWrapper(output, self._encoding if fits else "utf-8", "replace", newline="")
        text.writelines(self._lines(more))
        text.detach()

    def _lines(self, more: Sequence[str]) -> Iterator[str]:
        """Only a new column changes the other rows: each gets an empty cell."""
        last = ""
        for line in self._changed_lines(more):
            if last and not last.endswith(("\n", "\r")):
                yield self._line_end
            yield (last := line)

    def _changed_lines(self, more: Sequence[str]) -> Iterator[str]:
        titles = [*self.titles, *more]
        yield from self._top[:-1]
        yield self._widened(self._top[-1], more) if self._top else self._line(more)
        blank: list[str] = []  # lines, which stay below the new rows if they end the file
        for number, (text, cells) in enumerate(self._records()):
            if not "".join(cells).strip(" \t\x1a"):
                blank.append(text)
                continue
            yield from blank
            blank = []
            as_it_is = self._widened(text, [""] * (len(titles) - len(cells))) if more else text
            if number not in self._replaced:
                yield as_it_is
                continue
            for row in self._replaced[number]:
                is_same = self._is_same(row, self._row(cells))
                yield as_it_is if is_same else self._line(row.get(title, "") for title in titles)
        yield from (self._line(row.get(title, "") for title in titles) for row in self._added)
        yield from blank

    def _is_same(self, new: Row, old: Row) -> bool:
        return all(new.get(t, "") == old.get(t, "") for t in {*new, *old} if self.holds(t))

    def _widened(self, text: str, cells: Sequence[str]) -> str:
        body = text.rstrip("\r\n")
        return self._separator.join([body, *cells]) + text[len(body) :]

    def _line(self, cells: Iterable[str]) -> str:
        text = io.StringIO()
        quoting: Final = csv.QUOTE_ALL if self._quotes_all else csv.QUOTE_MINIMAL
        writer = csv.writer(text, delimiter=self._separator, quoting=quoting)
        writer.writerow(map(one_line, cells))
        return text.getvalue().removesuffix("\r\n") + self._line_end

    def _records(self) -> Iterator[tuple[str, list[str]]]:
        """Each row's text, which may have several lines, and its cells."""
        taken: list[str] = []

        def lines(text: IO[str]) -> Iterator[str]:
            for line in islice(text, len(self._top), None) if self._top else ():
                taken.append(line)
                yield line

        with self._text() as text:
            for cells in self._reader(lines(text)):
                yield "".join(taken), cells
                taken.clear()

    def _row(self, cells: Sequence[str]) -> Row:
        return dict(zip_longest(self.titles, map(_plain, cells[: len(self.titles)]), fillvalue=""))

    def _reader(self, lines: Iterable[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True)

    def _text(self) -> IO[str]:
        return io.TextIOWrapper(self._opened(), self._encoding, newline="")


def _encoding_of(data: bytes, file: str) -> str:
    """One that leaves a byte-order mark in the text."""
    text = decode_text(data, file, tidy=False)
    for encoding in _ENCODINGS:
        if data in (text.encode(encoding, "ignore"), (_MARK + text).encode(encoding, "ignore")):
            return encoding
    return "utf-8"


def _plain(cell: str) -> str:
    """As an import reads it."""
    return unicodedata.normalize("NFC", cell.strip())
