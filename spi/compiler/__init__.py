"""Projects a scenario to a periodic event network, and rolls a solution out again."""
