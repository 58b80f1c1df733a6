"""Fits to catch and effort, with their diagnostics and projections."""
