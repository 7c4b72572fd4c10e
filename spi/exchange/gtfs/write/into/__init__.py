"""Writes the feed that a scenario was imported from again, with only its changes."""
