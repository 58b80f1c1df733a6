"""Catch, effort and indices of abundance, from files as people keep them."""

from littoral.formats.catch.clean import clean_table
from littoral.formats.catch.options import ReadOptions
from littoral.formats.catch.read import read_catch
from littoral.formats.catch.results import Reading, Unusable

__all__ = ["ReadOptions", "Reading", "Unusable", "clean_table", "read_catch"]
