"""The service intention: its data, and reading, validating and writing it."""
