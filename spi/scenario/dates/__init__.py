"""Dates as people type and say them, and what a calendar makes of a scenario's runs."""
