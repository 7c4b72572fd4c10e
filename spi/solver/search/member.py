"""A whole solution, as a search keeps it."""

from typing import NamedTuple

from numpy.typing import NDArray


class Member(NamedTuple):
    rank: tuple[int, float]  # violations, then the cost less a constant
    times: NDArray  # by node in a network with windows, and by event in a classical PESP


def rank_of(member: Member) -> tuple[int, float]:
    return member.rank
