"""DISPLIB, the library of train dispatching problems: its instances and its solutions."""
