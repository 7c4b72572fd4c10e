"""The kernels of the dispatching search."""
