"""A day that has no timetable, drawn as it was asked for. None of it is ever published."""
