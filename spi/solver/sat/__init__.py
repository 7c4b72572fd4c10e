"""Decides whether a network on a coarse grid has any solution, with a SAT solver."""
