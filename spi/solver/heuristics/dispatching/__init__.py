"""The dispatching search: it decides orders and choices, and all is as early as they allow."""
