"""What spi raises for input that it cannot use."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One fault in a file, with its place and its likely mend. Lines and columns count from 1."""

    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    width: int = 1
    source_line: str | None = None
    mend: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        rows = [f"{place}: {self.message}" if place else self.message]
        if self.source_line is not None:
            gutter = str(self.line or "")
            rows.append(f"  {gutter} | {self.source_line}")
            if self.column is not None:
                mark = " " * (self.column - 1) + "^" * max(1, self.width)
                rows.append(f"  {' ' * len(gutter)} | {mark}")
        if self.mend:
            rows.append(f"  {self.mend}")
        return "\n".join(rows)


class InputError(Exception):
    """Bad input or usage. `problems` holds every fault that was found."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.problems))
