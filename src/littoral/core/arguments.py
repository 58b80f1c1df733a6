"""Arguments that may be given in Python's way, or as they are typed after a flag."""

from collections.abc import Iterable, Mapping
from typing import Any

from littoral.core.errors import InputError


def several(given: Any) -> tuple[Any, ...]:
    """The items of a list, or a lone one."""
    if given is None:
        return ()
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


def pairs(given: Any, flag: str) -> list[tuple[str, Any]]:
    """From a mapping, from pairs, or from texts like NAME=VALUE."""
    found = []
    for item in given.items() if isinstance(given, Mapping) else several(given):
        if not (isinstance(item, tuple | list) and len(item) == 2):
            name, _, value = (part.strip() for part in str(item).partition("="))
            if not (name and value):
                remedy = "Put names with spaces in quotes."
                raise InputError(f'"{item}" is not NAME=VALUE.', remedy, flag)
            item = name, value
        found.append((item[0], item[1]))
    return found


def assignments(given: Any, flag: str = "--set") -> dict[str, Any]:
    assigned = {}
    for name, value in pairs(given, flag):
        if name in assigned:
            raise InputError(f'"{name}" is given twice.', "Give it once.", flag)
        assigned[name] = value
    return assigned
