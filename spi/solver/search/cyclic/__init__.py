"""The search for classical PESPs. It finds and improves solutions, and proves nothing."""
