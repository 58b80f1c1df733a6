"""Littoral: how much can be harvested, by which rule, and where.

The names in `__all__` are the public API. Each is loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from littoral.core.errors import InputError

if TYPE_CHECKING:
    from littoral.api.assessing import assess
    from littoral.api.exporting import export
    from littoral.api.loading import copy_example, list_examples, load
    from littoral.api.output import save
    from littoral.api.questions import (
        balance,
        calibrate,
        compare,
        control,
        msy,
        optimize,
        run,
        sample,
        sweep,
    )

__all__ = [
    "InputError",
    "assess",
    "balance",
    "calibrate",
    "compare",
    "control",
    "copy_example",
    "export",
    "list_examples",
    "load",
    "msy",
    "optimize",
    "run",
    "sample",
    "save",
    "sweep",
]

_HOMES = {
    "assess": "assessing",
    "save": "output",
    **dict.fromkeys(("copy_example", "list_examples", "load"), "loading"),
    "export": "exporting",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'littoral' has no attribute {name!r}")
    return getattr(import_module(f"littoral.api.{_HOMES.get(name, 'questions')}"), name)


def __dir__() -> list[str]:
    return __all__
