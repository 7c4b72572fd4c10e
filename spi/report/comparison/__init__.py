"""The page that compares variants with a base."""
