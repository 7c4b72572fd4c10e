"""The day's trains, the independent checker, and analyses."""
