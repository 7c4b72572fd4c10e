"""Upgrades turn a scenario into another, whose track allows more."""
