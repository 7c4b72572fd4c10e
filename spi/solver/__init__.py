"""Solves event networks with SCIP and a tree search."""
