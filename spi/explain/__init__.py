"""Says why a scenario has no timetable, and finds a repair."""
