"""spi compiles a day of railway service intention into a conflict-free timetable."""
