"""Chooses upgrades above the model: each set of them is a scenario, and more never hurts."""
