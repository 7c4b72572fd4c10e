"""Annealed tree search. It finds and improves solutions, and proves nothing."""

from spi.solver.search.breeding import Attempt, Search

__all__ = ["Attempt", "Search"]
