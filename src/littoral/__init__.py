"""Littoral: how much can be harvested, by which rule, and where."""
