"""Littoral: how much can be harvested, by which rule, and where.

The names in `__all__` are the public API. Each is loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from littoral.core.errors import InputError

if TYPE_CHECKING:
    from littoral.api.assessing import assess
    from littoral.api.output import save

__all__ = ["InputError", "assess", "save"]

_HOMES = {
    "assess": "assessing",
    "save": "output",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'littoral' has no attribute {name!r}")
    return getattr(import_module(f"littoral.api.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
