"""Periodic event networks: data, presolve and file formats. Knows nothing of trains."""
